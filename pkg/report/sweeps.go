package report

import (
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/study/figure"
)

// The most axes that a table is drawn against, and the most lines that are drawn
// level across a sweep that they take no part in.
const (
	maxSweeps = 4
	maxLevels = 4
)

// sweep is the part of a table that is drawn against one axis, or against none.
type sweep struct {
	x    string
	data *frame
}

// sweeps divides a frame among the axes of its grid. The axis that strings the most
// rows into the longest lines comes first; rows that it leaves go to the next, and the last
// of them to a dot plot.
func sweeps(f *frame, axes []string) []sweep {
	reaches := make([]reach, len(axes))
	for i, name := range axes {
		reaches[i] = reachOf(f, f.column(name))
	}
	covered := make([]bool, f.rows)
	var chosen []reach
	for len(chosen) < maxSweeps {
		var best reach
		most := 0.0
		for _, r := range reaches {
			if gain := r.gain(covered); gain > most {
				best, most = r, gain
			}
		}
		if most == 0 {
			break
		}
		chosen = append(chosen, best)
		for row, length := range best.lengths {
			covered[row] = covered[row] || length > 0
		}
	}
	left := f.filter(func(row int) bool { return !covered[row] })
	_, loose := left.dimensions(nil)
	var all []sweep
	for _, r := range chosen {
		all = append(all, sweep{r.x.Name, f.filter(func(row int) bool {
			return r.lengths[row] > 0 || loose.len() <= maxLevels && !covered[row] && r.x.null(row)
		})})
	}
	if loose.len() > 1 {
		all = append(all, sweep{"", left})
	}
	return all
}

// reach gives the length of the line that each row lies on along an axis, or 0 if
// that is under three points.
type reach struct {
	x       *column
	lengths []int
}

func reachOf(f *frame, x *column) reach {
	if f.partition(x).len() < 3 {
		return reach{}
	}
	_, lines := f.dimensions(x)
	points := make([]int, lines.len())
	for _, row := range lines.split(x).first {
		if !x.null(row) {
			points[lines.part[row]]++
		}
	}
	r := reach{x, make([]int, f.rows)}
	for row, line := range lines.part {
		if points[line] >= 3 && !x.null(row) {
			r.lengths[row] = points[line]
		}
	}
	return r
}

// gain weighs the rows that an axis would add. The link is the usual axis, and wins a near tie.
func (r reach) gain(covered []bool) float64 {
	sum := 0
	for row, length := range r.lengths {
		if !covered[row] {
			sum += min(length, 30)
		}
	}
	if sum > 0 && (r.x.Name == "load" || r.x.Name == "link_bps") {
		return 1.9 * float64(sum)
	}
	return float64(sum)
}

// numericAxes names the columns of a frame that a measure can be drawn against.
func numericAxes(f *frame) []string {
	axes := slices.DeleteFunc(slices.Clone(f.identity), func(name string) bool { return !figure.IsNumber(f.column(name).Column) })
	if slices.Contains(f.identity, figure.BufferColumn) {
		axes = append(axes, figure.BufferPackets, figure.BufferBytes)
	}
	return axes
}

// compares reports whether a measure has more than zeros, flat lines or one lone dot to show.
func (w sweep) compares(y string) bool {
	c := w.data.column(y)
	if !c.informative() {
		return false
	} else if w.x != "" {
		return w.varies(c)
	}
	_, dots := w.data.filter(func(row int) bool { return !c.null(row) }).dimensions(nil)
	return dots.len() > 1
}

// varies reports whether any line moves by more than a figure could show.
func (w sweep) varies(c *column) bool {
	f := w.data.filter(func(row int) bool { return !c.null(row) })
	_, lines := f.dimensions(f.column(w.x))
	values := f.column(c.Name).values
	visible := 0.02 // of a value, or of the figure's range on a log scale
	if least, most := slices.Min(values), slices.Max(values); least > 0 {
		visible *= max(1, math.Log(most/least))
	}
	for row, line := range lines.part {
		if first := values[lines.first[line]]; math.Abs(values[row]-first) > visible*math.Abs(first) {
			return true
		}
	}
	return false
}

// design returns the figure of one measure in a sweep.
func (w sweep) design(s *study, y string) *design {
	d := s.design(w.data, w.x, y)
	if w.data.table != s.cellTable() {
		d.name = strings.TrimSuffix(w.data.table+"_"+d.name, "_")
	}
	return d
}

// design returns a figure with the name and title that follow from its columns.
func (s *study) design(f *frame, x string, y ...string) *design {
	d := &design{data: f, reference: s.Reference, x: x, y: y, name: y[0]}
	d.title = d.measureAxis().Label
	if x != "" {
		d.name += "_vs_" + x
		d.title += " against " + f.column(x).says()
	}
	if f.table == "summary" && len(y) == 1 && f.column("ci_low_"+y[0]) != nil {
		d.low, d.high, d.band = "ci_low_"+y[0], "ci_high_"+y[0], "Bands and bars are 95% intervals of the mean."
	}
	if y[0] == "hurst" && f.column("hurst_low") != nil {
		d.low, d.high, d.band = "hurst_low", "hurst_high", "Bands and bars are 95% intervals for Gaussian noise; bursty traffic strays further."
	}
	return d
}

// withBands adds the columns that hold the bands of some measures.
func withBands(tableName string, measures ...string) []string {
	names := slices.Clone(measures)
	for _, name := range measures {
		if tableName == "summary" {
			names = append(names, "ci_low_"+name, "ci_high_"+name)
		} else if name == "hurst" {
			names = append(names, "hurst_low", "hurst_high")
		}
	}
	return names
}
