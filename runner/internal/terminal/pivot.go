package terminal

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strings"

	"lindley/pkg/table"
)

// pivot prints one measure at as many values of an axis as fit, a line for each curve.
func (s *sheet) pivot(w io.Writer, title, axis, measure string, labels []string, show func(table.Row, string) string) {
	var along []table.Row
	seen := map[table.Value]bool{}
	for _, row := range s.rows {
		if v := s.get(row, axis); !v.IsNull() && !seen[v] {
			seen[v], along = true, append(along, row)
		}
	}
	order := func(row table.Row) float64 {
		return cmp.Or(float64(s.get(row, bufferPackets).Int()), float64(s.get(row, bufferBytes).Int()), math.Inf(1))
	}
	if axis != "buffer" {
		order = func(row table.Row) float64 { return s.get(row, axis).Float() }
	}
	slices.SortStableFunc(along, func(a, b table.Row) int { return cmp.Compare(order(a), order(b)) })
	labels = slices.DeleteFunc(slices.Clone(labels), func(name string) bool { return name == axis })
	for n := min(5, len(along)); n > 0; n-- {
		l := &layout{lines: [][]string{slices.Clone(labels)}, labels: len(labels), cut: s.cut}
		places := map[table.Value]int{}
		for i := range n {
			row := along[i*(len(along)-1)/max(1, n-1)]
			places[s.get(row, axis)], l.lines[0] = len(l.lines[0]), append(l.lines[0], s.show(row, axis))
		}
		curves := map[string][]string{}
		for _, row := range s.rows {
			place, shown := places[s.get(row, axis)]
			status := s.get(row, "status").String()
			if !shown || status == "not_applicable" {
				continue
			}
			line := slices.Repeat([]string{"-"}, len(l.lines[0]))
			for i, name := range labels {
				line[i] = s.show(row, name)
			}
			key := strings.Join(line, "\t")
			if curves[key] == nil {
				curves[key], l.lines = line, append(l.lines, line)
			}
			if curves[key][place] = clean(status); status == "" || status == "ok" {
				curves[key][place] = show(row, measure)
			}
		}
		if l.tighten(); n <= 2 || l.fits() {
			l.print(w, title)
			return
		}
	}
}
