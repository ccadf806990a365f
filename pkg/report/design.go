package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/report/internal/graph"
)

// design says what a figure shows. Its chart method decides the rest.
type design struct {
	name, title string
	data        *frame
	reference   string
	// x names a column of numbers, or of text for a dot plot. If it is empty, a dot
	// plot has a row for each line.
	x string
	y []string
	// low and high name the ends of a band, and band says what it is. Without them
	// the band spans the replications.
	low, high, band string
	by, panels      []string
	// xAxis and yAxis override what follows from the columns.
	xAxis, yAxis graph.Axis
	shapes       []graph.Shape // of each y; by default Marked
	// maxLines is the most lines in a panel, and maxPanels the most panels. Zero is the default.
	maxLines, maxPanels int
	notes               []string
	err                 error // why there is nothing to draw
}

const maxCategories = 40

// chart returns the figure, and the sentences of its caption.
func (d *design) chart() (*graph.Chart, []string, error) {
	if d.err != nil {
		return nil, nil, d.err
	}
	if d.data.rows == 0 {
		return nil, nil, fmt.Errorf("no row of %s matches", d.data.table)
	}
	f := d.data.filter(func(row int) bool {
		return slices.ContainsFunc(d.y, func(name string) bool { return !d.data.column(name).null(row) })
	})
	if f.rows == 0 {
		return nil, nil, errors.New(strings.Join(d.y, " and ") + " is null in every row")
	}
	c := &graph.Chart{Title: d.title, Y: d.measureAxis(), Warning: standInWarning(f)}
	x := f.column(d.x)
	var along *column
	if x == nil || !figure.IsNumber(x.Column) {
		f, c.Categories = d.categorise(f)
		x, along = f.column(categoryColumn), f.column(categoryColumn)
	} else {
		c.X, along = axis(x, d.xAxis), d.along(f, x)
	}
	dimensions, lines := f.dimensions(along, slices.Concat(d.by, d.panels)...)
	a := arrange(d, f.take(lines.first), dimensions)
	points := d.gather(f, lines, a.shown(), x, along)
	c.Legend, c.Panels = a.legend(), a.fill(points)
	if n := c.Hidden(); n > 0 && f.table != "distributions" {
		d.note("The log scale hides %s of zero or less.", count(n, "value"))
	}
	if f.cut {
		d.note("Only the first %s were read.", count(maxRows, "row"))
	}
	return c, append(constants(f, along), d.notes...), nil
}

func (d *design) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(d.notes, text) {
		d.notes = append(d.notes, text)
	}
}

func axis(c *column, given graph.Axis) graph.Axis {
	given.Label, given.Unit = cmp.Or(given.Label, capital(c.says())), cmp.Or(given.Unit, c.Unit)
	return given
}

// measureAxis names several measures by the word that they share.
func (d *design) measureAxis() graph.Axis {
	given := d.yAxis
	if len(d.y) > 1 && given.Label == "" {
		given.Label = capital(section(d.y[0]))
		if slices.ContainsFunc(d.y, func(name string) bool { return section(name) != section(d.y[0]) }) {
			given.Label = "Value"
		}
	}
	return axis(d.data.column(d.y[0]), given)
}

// along returns the column that a line runs along. It is x, unless x was measured
// rather than swept: then it is the longest sweep, if there is any.
func (d *design) along(f *frame, x *column) *column {
	if slices.Contains(f.identity, x.Name) || slices.Contains([]string{figure.BufferPackets, figure.BufferBytes, "replication"}, x.Name) {
		return x
	}
	var best *column
	most := 1
	for _, name := range f.identity {
		if c := f.column(name); isOrdered(c) && !slices.Contains(d.by, name) && !slices.Contains(d.panels, name) {
			if n := f.partition(c).len(); n > most {
				best, most = c, n
			}
		}
	}
	return best
}

// categoryColumn holds each row's place in a dot plot.
const categoryColumn = " category"

// categorise returns the rows of a dot plot, with their categories.
func (d *design) categorise(f *frame) (*frame, []string) {
	named := []*column{f.column(d.x)}
	if d.x == "" {
		named, _ = f.dimensions(nil)
		named = slices.DeleteFunc(named, func(c *column) bool { return slices.Contains(d.by, c.Name) || slices.Contains(d.panels, c.Name) })
		if series := slices.IndexFunc(named, func(c *column) bool { return c.Name == "class" || c.Name == "engine" }); series >= 0 && len(named) > 1 {
			named = slices.Delete(named, series, series+1)
		} else if len(named) == 0 {
			named = []*column{f.column("source")}
		}
	}
	p := f.partition(named...)
	shown := d.thin(slices.Clone(p.first), maxCategories, "rows")
	labels := describeAll(named, shown)
	var rows []int
	category := &column{}
	for row, part := range p.part {
		if at := slices.Index(shown, p.first[part]); at >= 0 {
			rows, category.values = append(rows, row), append(category.values, float64(at))
		}
	}
	f = f.take(rows)
	f.columns[categoryColumn] = category
	f.identity = slices.DeleteFunc(slices.Clone(f.identity), func(name string) bool {
		return f.partition(category, f.column(name)).len() == len(shown)
	})
	return f, labels
}

// thin returns at most n items, evenly spread, and says so if it leaves any out.
func (d *design) thin(items []int, n int, things string) []int {
	if len(items) <= n {
		return items
	}
	d.note("It shows %d of the %s %s.", n, readable.Quantity(float64(len(items)), "", 1), things)
	if n == 1 {
		return items[len(items)/2:][:1]
	}
	kept := make([]int, n)
	for i := range kept {
		kept[i] = items[(i*(len(items)-1)+(n-1)/2)/(n-1)]
	}
	return kept
}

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
	switch banded := d.low != "" && f.column(d.low).informative(); {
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
	return p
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

func standInWarning(f *frame) string {
	flags := f.column("stand_in")
	if slices.Contains(flags.words, "true") && f.having("stand_in", "true").rows > 0 {
		return "Stand-in data: synthetic traffic took the place of a missing trace"
	}
	return ""
}

// constants says what all the rows have in common, if that is worth saying.
func constants(f *frame, along *column) []string {
	var parts []string
	for _, name := range f.identity {
		c := f.column(name)
		obvious := name == "quantity" || isName(c) && len(c.words) < 2 || name == figure.BufferColumn && c.word(0) == figure.Unlimited
		if c == along || obvious || c.null(0) || f.partition(c).len() > 1 {
			continue
		}
		if text := c.describe(0, 4); isName(c) {
			parts = append(parts, name+" "+text)
		} else {
			parts = append(parts, text)
		}
	}
	if parts == nil {
		return nil
	}
	return []string{"For " + strings.Join(parts, ", ") + "."}
}
