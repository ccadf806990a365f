package report

import (
	"cmp"
	"math"
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
)

// gather returns the points of each y in each of the lines that are shown.
func (d *design) gather(f *frame, lines partition, shown map[int]bool, x, along *column) map[int][][]graph.Point {
	type key struct {
		line int
		at   uint64
	}
	var order []key
	replications := map[key][]int{}
	for row, line := range lines.part {
		if k := (key{line: int(line)}); shown[k.line] {
			if along != nil {
				k.at = math.Float64bits(along.values[row])
			}
			if replications[k] == nil {
				order = append(order, k)
			}
			replications[k] = append(replications[k], row)
		}
	}
	slices.SortStableFunc(order, func(a, b key) int { return cmp.Compare(math.Float64frombits(a.at), math.Float64frombits(b.at)) })
	points, most := map[int][][]graph.Point{}, 0
	for _, k := range order {
		if points[k.line] == nil {
			points[k.line] = make([][]graph.Point, len(d.y))
		}
		for i, name := range d.y {
			points[k.line][i] = append(points[k.line][i], d.point(f, replications[k], x, f.column(name)))
		}
		most = max(most, len(replications[k]))
	}
	switch banded := d.low != "" && !slices.Equal(f.column(d.low).values, f.column(d.high).values) && f.column(d.high).informative(); {
	case d.averaged != "":
		d.note("Means over each %s, with their range.", d.averaged)
	case banded && most > 1:
		d.note("Means of %d replications. %s", most, d.band)
	case banded:
		d.note("%s", d.band)
	case most > 1:
		d.note("Means of %d replications, with their range.", most)
	}
	return points
}

func (d *design) point(f *frame, rows []int, x, y *column) (p graph.Point) {
	p.X, _, _ = x.summarise(rows)
	p.Y, p.Low, p.High = y.summarise(rows)
	if d.low != "" {
		p.Low, _, _ = f.column(d.low).summarise(rows)
		p.High, _, _ = f.column(d.high).summarise(rows)
	}
	p.Low = max(p.Low, f.least())
	return p
}

// least returns where a range is cut off. Older summaries have intervals that reach below zero, which no measure does.
func (f *frame) least() float64 {
	if f.table == result.Summary.Name {
		return 0
	}
	return math.Inf(-1)
}

// summarise returns the mean and range of some rows, which are NaN if all are null.
func (c *column) summarise(rows []int) (mean, least, most float64) {
	sum, n := 0.0, 0.0
	least, most = math.Inf(1), math.Inf(-1)
	for _, row := range rows {
		if x := c.values[row]; !c.null(row) {
			sum, n, least, most = sum+x, n+1, min(least, x), max(most, x)
		}
	}
	if n == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	return min(max(sum/n, least), most), least, most
}
