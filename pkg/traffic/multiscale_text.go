package traffic

import (
	"fmt"
	"strings"
)

// mostText bounds a fitted model's text, and leaves room in 64 kB for a scenario around it.
const mostText = 60_000

// TOML returns the stored keys of a built model, as the lines of a scenario's source table.
func (m Multiscale) TOML() string {
	text := fmt.Appendf(nil, "kind = \"multiscale\"\nversion = %d\nquantum = %v\nblocks = %s\nblock_classes = %s\nlevel = [\n",
		m.Version, m.Quantum, list(m.Blocks), list(m.BlockClasses))
	for _, l := range m.Levels {
		text = fmt.Appendf(text, "{ least = %v, means = %s, spreads = %s", l.Least, list(l.Means), list(l.Spreads))
		if l.Splits != nil {
			text = fmt.Appendf(text, ", splits = %s", rows(l.Splits))
		}
		text = append(text, " },\n"...)
	}
	text = append(text, "]\ngroup = [\n"...)
	for _, g := range m.Groups {
		text = fmt.Appendf(text, "{ sizes = %s, counts = %s, gaps = %s, steps = %s },\n", list(g.Sizes), list(g.Counts), list(g.Gaps), rows(g.Steps))
	}
	return string(text) + "]\n"
}

func list[T any](numbers []T) string { return strings.ReplaceAll(fmt.Sprint(numbers), " ", ",") }

func rows(table [][]int64) string {
	text := "[\n"
	for _, row := range table {
		text += list(row) + ",\n"
	}
	return text + "]"
}
