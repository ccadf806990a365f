package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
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
	// along names the column that a line runs along, where that is not plain from the grid.
	along string
	// averaged says what rows of one point differ in, if not only in replication.
	averaged string
	// marks returns the rules that go in the panel of a line.
	marks func(lines *frame, line int, style graph.Style) []graph.Mark
	width float64
	wide  bool // whether it takes the whole page, even with one panel
	notes []string
	err   error // why there is nothing to draw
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
	f := d.valued()
	if f.rows == 0 {
		return nil, nil, errors.New(strings.Join(d.y, " and ") + " is null in every row")
	}
	c := &graph.Chart{Title: d.title, Y: d.measureAxis(), Warning: standInWarning(f), Width: d.width}
	if d.wide {
		c.Width = graph.Wide
	}
	x := f.column(d.x)
	var along *column
	if x == nil || !figure.IsNumber(x.Column) {
		f, c.Categories = d.categorise(f)
		x, along = f.column(categoryColumn), f.column(categoryColumn)
	} else {
		c.X, along = axis(x, d.xAxis), d.runsAlong(f, x)
	}
	dimensions, lines := f.dimensions(along, slices.Concat(d.by, d.panels)...)
	a := arrange(d, f.take(lines.first), dimensions)
	points := d.gather(f, lines, a.shown(), x, along)
	c.Legend, c.Panels = a.legend(), a.fill(points)
	if n := c.Hidden(); n > 0 && f.table != "distributions" {
		d.note("The log scale hides %s of zero or less.", count(n, "value"))
	}
	if gone := slices.DeleteFunc(c.Prune(), func(name string) bool { return name == "" }); len(gone) > 0 {
		d.note("There is nothing to draw for %s.", strings.Join(gone, "; "))
	}
	for _, omission := range []struct {
		made bool
		text string
	}{
		{f.cut, "The table is too large, and only its start was read."},
		{f.thinned, "Each line keeps the least and the greatest value in each short stretch."},
		{f.first, "Only the first replication is drawn."},
	} {
		if omission.made {
			d.note("%s", omission.text)
		}
	}
	return c, append(constants(f, along), d.notes...), nil
}

// caveats returns the notes of the rows that are drawn, and of those that have no answer to draw.
func (d *design) caveats() []string {
	f := d.data
	return f.filter(func(row int) bool { return d.has(row) || f.word("status", row) != string(result.OK) }).caveats(2)
}

// has reports whether a row has anything to draw.
func (d *design) has(row int) bool {
	return slices.ContainsFunc(d.y, func(name string) bool { return !d.data.column(name).null(row) })
}

// valued returns the rows that have something to draw. Over time it also keeps the empty
// windows of a line that has, since they are gaps in it.
func (d *design) valued() *frame {
	f := d.data
	if d.x != clocks[f.table] || d.x == "" {
		return f.filter(d.has)
	}
	lines := f.partition(f.all(f.without(d.x).identity)...)
	drawn := make([]bool, lines.len())
	for row, line := range lines.part {
		drawn[line] = drawn[line] || d.has(row)
	}
	return f.filter(func(row int) bool { return drawn[lines.part[row]] })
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

// runsAlong returns the column that a line runs along. It is x, unless x was measured
// rather than swept: then it is the longest sweep, if there is any.
func (d *design) runsAlong(f *frame, x *column) *column {
	if slices.Contains(f.identity, x.Name) || x.Name == d.along || x.Name == clocks[f.table] || x.Name == "index" || slices.Contains([]string{figure.BufferPackets, figure.BufferBytes, "replication"}, x.Name) {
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
	shown := d.choose(named, slices.Clone(p.first), func(row int) int { return row }, maxCategories, "rows")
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
		return f.partition(category, f.column(name)).len() == len(shown) && (name == d.x || f.partition(f.column(name)).len() > 1)
	})
	return f, labels
}

func standInWarning(f *frame) string {
	if slices.Contains(f.column("stand_in").words, "true") && f.having("stand_in", "true").rows > 0 {
		return "Stand-in data: synthetic traffic took the place of a missing trace"
	}
	return ""
}

// constants says what all the rows have in common, if that is worth saying.
func constants(f *frame, along *column) []string {
	var parts []string
	for _, name := range f.identity {
		c := f.column(name)
		obvious := name == "quantity" || name == "replication" || isName(c) && len(c.words) < 2 || name == figure.BufferColumn && c.word(0) == figure.Unlimited
		if c == along || obvious || c.null(0) || f.partition(c).len() > 1 {
			continue
		}
		parts = append(parts, c.labelled(0))
	}
	if parts == nil {
		return nil
	}
	return []string{"For " + strings.Join(parts, ", ") + "."}
}
