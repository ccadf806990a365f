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

// clean keeps text from a scenario or trace from moving the cursor, breaking a table
// or reversing what follows it.
func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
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

func percent(share float64) string {
	if share < 0.01 {
		return show(table.Float(100*share), "", 1) + "%"
	}
	return show(table.Float(100*share), "", 2) + "%"
}

// interval writes how far the further end of an interval lies from a mean, or "" if it has no width.
func interval(mean, low, high float64) string {
	switch margin := max(high-mean, mean-low); {
	case !(margin > 1e-9*mean):
		return ""
	case mean == 0:
		return " to " + show(table.Float(high), "", 2)
	default:
		return " ±" + percent(margin/mean)
	}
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
