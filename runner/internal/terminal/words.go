package terminal

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"lindley/pkg/experiment"
	"lindley/pkg/table"
)

// clean keeps text from a scenario or trace from moving the cursor or breaking a table.
func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// show writes a value to so many digits, with a prefix to its unit where that helps.
func show(v table.Value, unit string, digits int) string {
	x := v.Float()
	switch {
	case v.IsNull():
		return "-"
	case math.IsNaN(x) || v.Type() == table.Int64 && unit != "B" && unit != "bit/s":
		return clean(v.String())
	}
	round := func(x float64) float64 {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it was just written
		return x
	}
	prefixes, step := map[string][]string{"s": {"", "m", "µ", "n", "p"}, "B": {"", "k", "M", "G", "T"}, "bit/s": {"", "k", "M", "G", "T"}}[unit], 0
	if v.Type() == table.Int64 && math.Abs(x) < 1e5 {
		return v.String() + " " + unit
	} else if x = round(x); prefixes == nil {
		return table.Float(x).String()
	}
	for ; step < len(prefixes)-1 && unit == "s" && x != 0 && math.Abs(x) < 1; step++ {
		x *= 1000
	}
	for ; step < len(prefixes)-1 && unit != "s" && math.Abs(x) >= 1000; step++ {
		x /= 1000
	}
	return table.Float(round(x)).String() + " " + prefixes[step] + unit
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Tally says how many cells a run had, and what became of them.
func Tally(r *experiment.Result) string {
	text := plural(r.Cells, "cell")
	if r.Reused > 0 {
		text += fmt.Sprintf(" (%d computed, %d reused)", r.Cells-r.Reused, r.Reused)
	}
	if r.FailedCells > 0 {
		text += fmt.Sprintf(", %d failed", r.FailedCells)
	}
	return text
}
