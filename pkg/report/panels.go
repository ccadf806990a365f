package report

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"lindley/pkg/report/internal/graph"
)

// colour returns the style of the i-th colour group that is drawn. A source keeps
// its colour from figure to figure, where there are colours enough.
func (a *arrangement) colour(i int) graph.Style {
	g, source := &a.colours, a.lines.column("source")
	before := 0 // whether the reference takes the first place
	if len(source.words) > 0 && source.words[0] == a.design.reference {
		before = 1
	}
	switch code := int(source.values[g.first[g.groups[i]]]) - before; {
	case g.groups[i] == a.reference:
		return graph.Reference
	case a.multiples:
		return graph.Nth(1)
	case g.ordered() && len(g.groups) > 3:
		return graph.Ranked(i, len(g.groups))
	case len(g.columns) == 1 && g.columns[0] == source && len(source.words)-before <= graph.Colours && code >= 0:
		return graph.Nth(code)
	case slices.Contains(g.groups[:i], a.reference):
		return graph.Nth(i - 1)
	}
	return graph.Nth(i)
}

// style returns that of one measure in a line. Measures get the colours if nothing else does.
func (a *arrangement) style(colour, dash, measure int) graph.Style {
	switch by := a.colours.columns; {
	case by == nil && len(a.y) > 1:
		return graph.Nth(measure)
	case len(by) == 1 && by[0].Name == "engine" && a.dashes.columns == nil && len(a.y) == 1 && !a.dotted():
		dash = colour // engines should agree, and would hide each other
	}
	return a.colour(colour).Variant(dash + measure)
}

func (a *arrangement) legend() (entries []graph.Entry) {
	for i, label := range a.colours.labels() {
		if len(a.colours.groups) > 1 && (!a.multiples || a.colours.groups[i] == a.reference) {
			entries = append(entries, graph.Entry{Label: label, Style: a.style(i, 0, 0)})
		}
	}
	variants := a.dashes.labels()
	if len(a.y) > 1 {
		variants = nil
		for _, name := range a.y {
			variants = append(variants, a.lines.column(name).says())
		}
	}
	for i, label := range variants {
		switch {
		case len(variants) == 1:
		case a.colours.columns == nil:
			entries = append(entries, graph.Entry{Label: label, Style: a.style(0, 0, i)})
		default:
			entries = append(entries, graph.Entry{Label: label, Style: graph.Neutral.Variant(i)})
		}
	}
	return entries
}

// fill returns the panels, given the points of the lines that are shown.
func (a *arrangement) fill(points map[int][][]graph.Point) (panels []graph.Panel) {
	order := slices.SortedFunc(maps.Keys(points), func(i, j int) int {
		return cmp.Or(a.colours.place(i)-a.colours.place(j), a.dashes.place(i)-a.dashes.place(j), i-j)
	})
	add := func(title string, window, only int) {
		panel, own := graph.Panel{Title: title}, false
		for _, line := range order {
			group := int(a.colours.part[line])
			if a.belongs(line, window) && (only < 0 || group == only || group == a.reference) {
				strokes := a.strokes(line, points[line])
				panel.Lines, own = append(panel.Lines, strokes...), own || only < 0 || group == only
				a.mark(&panel, line, strokes[0].Style)
			}
		}
		if own {
			panels = append(panels, panel)
		}
	}
	names := a.colours.labels()
	for w, title := range a.windows.labels() {
		if !a.multiples {
			add(title, a.windows.groups[w], -1)
			continue
		}
		for i, group := range a.colours.groups {
			if group != a.reference {
				add(strings.TrimSuffix(names[i]+", "+title, ", "), a.windows.groups[w], group)
			}
		}
	}
	return panels
}

// mark adds a line's rules to its panel, but for those that it has.
func (a *arrangement) mark(panel *graph.Panel, line int, style graph.Style) {
	if a.marks == nil {
		return
	}
	for _, m := range a.marks(a.lines, line, style) {
		if !slices.Contains(panel.Marks, m) {
			panel.Marks = append(panel.Marks, m)
		}
	}
}

// stack makes bars of a line's points, each starting where that of the measure before ends.
func stack(points []graph.Point, before []graph.Line) {
	for k := range points {
		p := &points[k]
		if p.Low = 0; len(before) > 0 {
			p.Low = before[len(before)-1].Points[k].High
		}
		if p.High = p.Low; p.Y > 0 {
			p.High += p.Y
		}
	}
}

// strokes returns a line as it is drawn: once for each measure.
func (a *arrangement) strokes(line int, measures [][]graph.Point) []graph.Line {
	strokes := make([]graph.Line, len(measures))
	for i, points := range measures {
		strokes[i] = graph.Line{Points: points, Style: a.style(a.colours.place(line), a.dashes.place(line), i)}
		if a.shapes != nil {
			strokes[i].Shape = a.shapes[i]
		} else if len(points) > maxMarked {
			strokes[i].Shape = graph.Plain
		}
		switch {
		case strokes[i].Shape == graph.Bar:
			stack(points, strokes[:i])
		case len(points) == 1 && math.IsNaN(points[0].X):
			strokes[i].Shape = graph.Level
		case math.IsNaN(points[0].X):
			a.note("Rows with no %s are left out.", a.lines.column(a.x).says())
			strokes[i].Points = points[1:]
		}
	}
	return strokes
}
