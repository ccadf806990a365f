package graph

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Wide is the width of a page, in points.
const Wide = 750

// Lengths, in points.
const (
	narrow, wide vg.Length = 370, Wide // one column of a page, and both
	edge         vg.Length = 6
	lineHeight   vg.Length = 15
	titleHeight  vg.Length = 11.5
	swatch       vg.Length = 24
	leastPanel   vg.Length = 120
)

// Drawing is a chart that has been laid out.
type Drawing struct {
	*fitted
	width, height        vg.Length
	columns, rows        int
	horizontal, vertical []*ruler
	across, up           string // the labels of the axes
	freeAcross, freeUp   bool
	legend               [][]Entry
	// The lines of the warning, and of the labels below and beside the panels.
	warning, below, beside []string
	// A panel's size, the room at its left, below it and above it, and the room
	// that is taken above all panels.
	panel                       vg.Point
	gutter, footer, title, head vg.Length
	indent                      vg.Length // of the first column
}

// Layout fits the axes to the data and places every part of the chart.
func (c *Chart) Layout() (*Drawing, error) {
	d := &Drawing{fitted: fit(c), freeAcross: c.X.Free, freeUp: c.Y.Free}
	d.divide()
	var err error
	labels := min(max(int(d.width)/d.columns/45, 4), 6)
	if d.horizontal, d.vertical, err = d.rulers(labels, min(labels+1, 6)); err != nil {
		return nil, err
	}
	if c.Categories != nil {
		d.across, d.freeAcross, d.freeUp = label(c.Y.Label, d.horizontal), c.Y.Free, false
	} else {
		d.across, d.up = label(c.X.Label, d.horizontal), label(c.Y.Label, d.vertical)
	}
	d.measure()
	return d, nil
}

// Wide reports whether the drawing needs the whole width of a page.
func (d *Drawing) Wide() bool { return d.width > (narrow+wide)/2 }

// divide chooses the grid of panels.
func (d *Drawing) divide() {
	n := len(d.Panels)
	switch {
	case n <= 4:
		d.columns = max(n, 1)
	case n <= 6 || n == 9:
		d.columns = 3
	default:
		d.columns = 4
	}
	if n == 4 && d.Categories == nil {
		d.columns = 2
	}
	d.width = wide
	if n == 1 && !slices.ContainsFunc(d.Categories, func(s string) bool { return width(s, tickSize) > narrow/2.5 }) {
		d.width = narrow
	}
	if d.Width > 0 {
		d.width = vg.Length(d.Width)
		d.columns = min(d.columns, max(int(d.width/leastPanel), 1))
	}
	d.rows = (n + d.columns - 1) / d.columns
	if d.Categories != nil {
		d.Categories = slices.Clone(d.Categories)
		for i, name := range d.Categories {
			d.Categories[i] = shorten(name, d.width*0.45)
		}
	}
}

func (d *Drawing) measure() {
	var ticks vg.Length
	for _, r := range d.vertical {
		for _, t := range r.ticks {
			ticks = max(ticks, t.width()+7)
		}
	}
	d.panel.Y = min([...]vg.Length{190, 180, 150, 115}[d.columns-1], max(0.62*d.width/vg.Length(d.columns), 90))
	if d.columns == 1 && d.Wide() {
		d.panel.Y = 160
	}
	if d.Categories != nil {
		d.panel.Y = vg.Length(len(d.Categories))*max(19, 6*vg.Length(len(d.Legend))+12) + 6
		if d.Panels[0].Lines[0].Shape == Bar {
			d.panel.Y = vg.Length(len(d.Categories))*22 + 6
		}
	}
	d.indent, d.gutter, d.footer = edge+ticks, 14, 8
	if d.up != "" {
		d.beside = wrap(d.up, labelSize, vg.Length(d.rows)*d.panel.Y+lineHeight, 3)
		d.indent += 5 + titleHeight*vg.Length(len(d.beside))
	}
	d.below = wrap(d.across, labelSize, d.width-2*edge, 2)
	if d.freeUp {
		d.gutter += ticks
	}
	if d.freeAcross {
		d.footer += lineHeight
	}
	d.wrapLegend()
	d.head = edge + lineHeight*vg.Length(len(d.legend)) + 3
	if d.Warning != "" {
		d.warning = wrap(d.Warning, tickSize, d.width-2*edge, 3)
		d.head += lineHeight * vg.Length(len(d.warning))
	}
	d.panel.X = (d.width - d.indent - 2*edge - d.gutter*vg.Length(d.columns-1)) / vg.Length(d.columns)
	for _, p := range d.Panels {
		if p.Title != "" {
			d.title = max(d.title, 6+titleHeight*vg.Length(len(wrap(p.Title, tickSize, d.panel.X+4, 3))))
		}
	}
	d.height = d.head + vg.Length(d.rows)*(d.title+d.panel.Y+d.footer) - d.footer + d.foot()
}

// foot returns the room below all panels.
func (d *Drawing) foot() vg.Length { return lineHeight*vg.Length(1+len(d.below)) + 4 + edge }

func (e Entry) width() vg.Length { return swatch + 4 + width(e.Label, tickSize) + 14 }

// wrapLegend breaks the legend into lines above the panels, where it covers nothing.
func (d *Drawing) wrapLegend() {
	var whole vg.Length
	for _, e := range d.Legend {
		whole += e.width()
	}
	used := d.width
	dashes := slices.IndexFunc(d.Legend, func(e Entry) bool { return e.Style == Neutral }) // they stay together
	for i, e := range d.Legend {
		e.Label = shorten(e.Label, d.width-swatch-4*edge)
		if used += e.width(); used > d.width-edge || i == dashes && whole > d.width-edge {
			d.legend, used = append(d.legend, nil), e.width()
		}
		d.legend[len(d.legend)-1] = append(d.legend[len(d.legend)-1], e)
	}
}

func (d *Drawing) draw(c *draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	d.drawHead(c)
	for i := range d.Panels {
		column, row := vg.Length(i%d.columns), vg.Length(i/d.columns)
		corner := vg.Point{
			X: d.indent + column*(d.panel.X+d.gutter),
			Y: d.height - d.head - (row+1)*(d.title+d.panel.Y) - row*d.footer,
		}
		area := draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(d.panel)}}
		p := pane{Canvas: &area, horizontal: d.horizontal[i], vertical: d.vertical[i], sideways: d.Categories != nil, lines: len(d.Panels[i].Lines)}
		p.drawAxes(d.freeAcross || i+d.columns >= len(d.Panels), d.freeUp || column == 0, d.width)
		p.drawLines(d.Panels[i].Lines)
		p.drawMarks(d.Panels[i].Marks)
		lines := wrap(d.Panels[i].Title, tickSize, d.panel.X+4, 3)
		for k, line := range lines {
			write(c, line, tickSize, ink, area.Min.X, area.Max.Y+5+titleHeight*vg.Length(len(lines)-1-k), left)
		}
	}
	for i, line := range d.below {
		middle := min((d.indent+d.width-2*edge)/2, d.width-edge-width(line, labelSize)/2)
		write(c, line, labelSize, ink, middle, edge+3+lineHeight*vg.Length(len(d.below)-1-i), centre)
	}
	for i, line := range d.beside {
		c.Push()
		c.Rotate(math.Pi / 2)
		write(c, line, labelSize, ink, (d.height-d.head-d.title+d.foot())/2, -edge-labelSize+1-titleHeight*vg.Length(i), centre)
		c.Pop()
	}
}

func (d *Drawing) drawHead(c *draw.Canvas) {
	y := d.height - edge - tickSize
	for _, line := range d.warning {
		write(c, line, tickSize, alarm, d.width/2, y, centre)
		y -= lineHeight
	}
	var longest vg.Length
	for _, entries := range d.legend {
		var length vg.Length
		for _, e := range entries {
			length += e.width()
		}
		longest = max(longest, length-14)
	}
	for _, entries := range d.legend {
		x := max(edge, min(d.indent, d.width-edge-longest))
		for _, e := range entries {
			if d.Categories == nil && d.uses(e.Style, Marked, Plain, Steps, Level, Guide) {
				c.StrokeLine2(e.Style.line(), x, y+3, x+swatch, y+3)
			}
			if d.uses(e.Style, Bar) {
				c.SetColor(e.Style.colour)
				c.Fill(vg.Rectangle{Min: vg.Point{X: x + swatch/2, Y: y - 1}, Max: vg.Point{X: x + swatch, Y: y + 7}}.Path())
			} else if d.uses(e.Style, Marked, Scatter) {
				e.Style.mark(c, vg.Point{X: x + swatch/2, Y: y + 3}, markerSize)
			}
			write(c, e.Label, tickSize, ink, x+swatch+4, y, left)
			x += e.width()
		}
		y -= lineHeight
	}
}

// uses reports whether a line that a legend's entry stands for has one of the shapes.
func (d *Drawing) uses(s Style, shapes ...Shape) bool {
	for _, p := range d.Panels {
		for _, l := range p.Lines {
			if slices.Contains(shapes, l.Shape) && s.covers(l.Style) {
				return true
			}
		}
	}
	return false
}
