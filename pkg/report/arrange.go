package report

import (
	"cmp"
	"math"
	"slices"

	"lindley/pkg/report/internal/graph"
)

// The limits that keep a figure from becoming a heap.
const (
	maxRamp      = 10 // lines in a panel that differ in a number
	maxColoured  = 12 // lines in a legend
	maxCrossed   = 9  // lines in a panel that differ in both colour and dashes
	maxMarked    = 64 // points in a line with markers
	maxPanels    = 12
	maxMultiples = 20 // panels of one line each
)

// arrangement gives each line of a figure a colour, a dash pattern and a panel.
type arrangement struct {
	*design
	lines                    *frame // a row for each
	colours, dashes, windows grouping
	// reference is the colour group of the reference source, or -1.
	reference int
	// multiples is set where each colour has a panel of its own instead.
	multiples bool
}

// grouping divides the lines by some columns.
type grouping struct {
	columns []*column
	partition
	groups []int // those that are drawn, in order
}

func (a *arrangement) group(columns []*column) grouping {
	g := grouping{columns: columns, partition: a.lines.partition(columns...)}
	for i := range g.len() {
		g.groups = append(g.groups, i)
	}
	slices.SortStableFunc(g.groups, func(i, j int) int {
		for _, c := range columns {
			if order := cmp.Compare(c.values[g.first[i]], c.values[g.first[j]]); order != 0 {
				return order
			}
		}
		return 0
	})
	return g
}

func (g *grouping) labels() []string {
	rows := make([]int, len(g.groups))
	for i, group := range g.groups {
		rows[i] = g.first[group]
	}
	return describeAll(g.columns, rows)
}

func (g *grouping) rowOf(group int) int { return g.first[group] }

// place returns where a line's group comes among those drawn, or -1.
func (g *grouping) place(line int) int { return slices.Index(g.groups, int(g.part[line])) }

func (g *grouping) ordered() bool { return len(g.columns) == 1 && isOrdered(g.columns[0]) }

func arrange(d *design, lines *frame, dimensions []*column) *arrangement {
	a := &arrangement{design: d, lines: lines}
	for i, c := range dimensions {
		dimensions[i] = lines.column(c.Name)
	}
	colours, dashes, windows := a.assign(dimensions)
	a.colours, a.dashes, a.windows = a.group(colours), a.group(dashes), a.group(windows)
	a.findReference()

	others := slices.DeleteFunc(slices.Clone(a.colours.groups), func(group int) bool { return group == a.reference })
	panels := cmp.Or(d.maxPanels, maxPanels)
	limit := cmp.Or(d.maxLines, graph.Colours)
	if d.by == nil && len(d.y)*a.dashes.len() > 1 {
		limit = min(limit, 5)
	}
	counts := a.coloursByWindow()
	switch {
	case a.colours.ordered() && d.maxLines == 0:
		others = d.thin(others, max(maxRamp/(len(d.y)*a.dashes.len()), 5), "values of "+colours[0].says())
	case len(others) > maxColoured || slices.Max(counts) > limit:
		a.multiples = true
		others = d.choose(colours, others, a.colours.rowOf, cmp.Or(d.maxPanels*2, maxMultiples), "lines")
		panels = max(panels/len(others), 1)
	}
	a.colours.groups = slices.DeleteFunc(a.colours.groups, func(group int) bool { return group != a.reference && !slices.Contains(others, group) })
	a.dropEmptyWindows()
	if a.multiples && panels == 1 && len(a.windows.groups) > 1 { // thin keeps the middle one, which should have the most to show
		groups, middle := a.windows.groups, len(a.windows.groups)/2
		if fullest := slices.MaxFunc(groups, func(i, j int) int { return counts[i] - counts[j] }); counts[fullest] > counts[groups[middle]] {
			groups[middle] = fullest
		}
	}
	a.windows.groups = d.choose(windows, a.windows.groups, a.windows.rowOf, panels, "settings of "+phrasesOf(windows))
	return a
}

// dotted reports whether the figure is a dot plot.
func (a *arrangement) dotted() bool { return a.lines.column(categoryColumn) != nil }

// coloursByWindow counts the colours in each panel, besides that of the reference.
func (a *arrangement) coloursByWindow() []int {
	counts := make([]int, a.windows.len())
	for _, line := range a.lines.partition(slices.Concat(a.windows.columns, a.colours.columns)...).first {
		if int(a.colours.part[line]) != a.reference {
			counts[a.windows.part[line]]++
		}
	}
	return counts
}

func phrasesOf(columns []*column) (text string) {
	for i, c := range columns {
		if i > 0 {
			text += " and "
		}
		text += c.says()
	}
	return text
}

// assign shares out the dimensions. The first gets the colours, along with its own
// keys, if they are few or only some of its values have them. The engine, or another short one, gets the dashes.
func (a *arrangement) assign(dimensions []*column) (colours, dashes, windows []*column) {
	levels := func(columns ...*column) int { return a.lines.partition(columns...).len() }
	free := len(a.y) == 1 && !a.dotted()
	var rest []*column
	for _, c := range dimensions {
		switch {
		case slices.Contains(a.panels, c.Name), a.by != nil && !slices.Contains(a.by, c.Name):
			windows = append(windows, c)
		case colours == nil, section(c.Name) == colours[0].Name && (slices.ContainsFunc(c.values, math.IsNaN) || levels(append(colours, c)...) <= graph.Colours):
			colours = append(colours, c)
		case free && levels(c) <= graph.Dashes && (c.Name == "engine" || a.by != nil && c.Name == a.by[len(a.by)-1]):
			dashes, free = []*column{c}, false
		default:
			rest = append(rest, c)
		}
	}
	for _, c := range rest {
		switch {
		case a.by != nil:
			colours = append(colours, c)
		case free && a.maxLines == 0 && levels(c) <= 3 && levels(c)*levels(colours...) <= maxCrossed:
			dashes, free = []*column{c}, false
		default:
			windows = append(windows, c)
		}
	}
	return colours, dashes, windows
}

// findReference looks for one colour group that holds the reference source and no other.
func (a *arrangement) findReference() {
	a.reference = -1
	source := a.lines.column("source")
	if a.dotted() && !slices.Contains(a.colours.columns, source) {
		return // each line of such a dot plot may cross all sources
	}
	own, mixed := map[int]bool{}, map[int]bool{}
	for line, group := range a.colours.part {
		if a.design.reference != "" && source.word(line) == a.design.reference {
			own[int(group)] = true
		} else {
			mixed[int(group)] = true
		}
	}
	for group := range own {
		if len(own) == 1 && !mixed[group] {
			a.reference = group
		}
	}
}

// belongs reports whether a line is drawn in the panel of a group. The reference
// also joins those that differ from its own only in keys that it does not have.
func (a *arrangement) belongs(line, window int) bool {
	if int(a.colours.part[line]) != a.reference {
		return int(a.windows.part[line]) == window
	}
	return !slices.ContainsFunc(a.windows.columns, func(c *column) bool {
		return !c.null(line) && c.values[line] != c.values[a.windows.first[window]]
	})
}

// dropEmptyWindows keeps the panels that have a line besides a reference that is seen elsewhere.
func (a *arrangement) dropEmptyWindows() {
	used := make([]bool, a.windows.len())
	for line, window := range a.windows.part {
		group := int(a.colours.part[line])
		roams := group == a.reference && a.colours.len() > 1 && slices.ContainsFunc(a.windows.columns, func(c *column) bool { return c.null(line) })
		used[window] = used[window] || !roams && slices.Contains(a.colours.groups, group)
	}
	a.windows.groups = slices.DeleteFunc(a.windows.groups, func(window int) bool { return !used[window] })
}

// shown returns the lines that are drawn.
func (a *arrangement) shown() map[int]bool {
	shown := map[int]bool{}
	for line := range a.lines.rows {
		if a.colours.place(line) >= 0 && slices.ContainsFunc(a.windows.groups, func(window int) bool { return a.belongs(line, window) }) {
			shown[line] = true
		}
	}
	return shown
}
