package report

import (
	"math"
	"slices"

	"lindley/pkg/internal/study/figure"
)

// A table that runs along time may have any number of rows. It is thinned whenever
// this many are in memory, to about half as many.
const (
	maxTimedRows = 120_000
	// maxSpans is the most stretches of time into which a line is cut: one for each point of a figure's width.
	maxSpans = 750
)

// clocks names the column of time in each such table.
var clocks = map[string]string{"series": "start_s", "packets": "time_s"}

// thinOut cuts each line into equal stretches of time, and keeps from each the rows
// with the least and the greatest of every measure, so that no peak is lost.
func (f *frame) thinOut() *frame {
	clock := f.column(clocks[f.table])
	var keys, measures []*column
	for name, c := range f.columns {
		switch {
		case c == clock || name == "index":
		case name == "replication" || name == "cell_id" || slices.Contains(f.identity, name):
			keys = append(keys, c)
		case figure.IsNumber(c.Column):
			measures = append(measures, c)
		}
	}
	lines := f.partition(keys...)
	spans := min(max(maxTimedRows/4/(lines.len()*max(len(measures), 1)), 8), maxSpans)
	ends := make([]float64, lines.len())
	for row, line := range lines.part {
		ends[line] = max(ends[line], clock.values[row])
	}
	stretch := &column{values: make([]float64, f.rows)}
	for row, line := range lines.part {
		stretch.values[row] = math.Floor(clock.values[row] / ends[line] * float64(spans))
	}
	stretches := lines.split(stretch)
	keep := make([]bool, f.rows)
	for _, c := range measures {
		least, most := slices.Clone(stretches.first), slices.Clone(stretches.first)
		for row, at := range stretches.part {
			if x := c.values[row]; x < c.values[least[at]] || c.null(least[at]) {
				least[at] = row
			}
			if x := c.values[row]; x > c.values[most[at]] || c.null(most[at]) {
				most[at] = row
			}
		}
		for _, row := range slices.Concat(least, most) {
			keep[row] = true
		}
	}
	return f.filter(func(row int) bool { return keep[row] })
}
