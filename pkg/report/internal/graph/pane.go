package graph

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const markerSize vg.Length = 2

// pane is the place of one panel on the canvas.
type pane struct {
	*draw.Canvas
	horizontal, vertical *ruler
	sideways             bool
	lines                int // how many it holds
}

// drawAxes draws the grid and ticks, and labels them below and at the left if asked.
func (p *pane) drawAxes(below, beside bool, pageWidth vg.Length) {
	var grid, marks vg.Path
	segment := func(path *vg.Path, x0, y0, x1, y1 vg.Length) {
		path.Move(vg.Point{X: x0, Y: y0})
		path.Line(vg.Point{X: x1, Y: y1})
	}
	taken := p.Min.X - 8 // labels that would touch are left out
	for _, t := range p.horizontal.ticks {
		x := p.X(p.horizontal.at(t.value))
		segment(&marks, x, p.Min.Y, x, p.Min.Y-t.length())
		if t.text != "" {
			segment(&grid, x, p.Min.Y, x, p.Max.Y)
		}
		half := t.width() / 2
		if x = min(max(x, p.Min.X-5+half), p.Max.X+6-half, pageWidth-half); below && t.text != "" && x-half > taken {
			t.write(p.Canvas, x, p.Min.Y-14, centre)
			taken = x + half + 3
		}
	}
	for _, t := range p.vertical.ticks {
		y := p.Y(p.vertical.at(t.value))
		segment(&marks, p.Min.X, y, p.Min.X-t.length(), y)
		if between := p.Y(p.vertical.at(t.value - 0.5)); p.sideways && p.lines > 1 {
			segment(&grid, p.Min.X, between, p.Max.X, between)
		} else if t.text != "" {
			segment(&grid, p.Min.X, y, p.Max.X, y)
		}
		if beside {
			t.write(p.Canvas, p.Min.X-6, y-3.3, right)
		}
	}
	segment(&marks, p.Min.X, p.Max.Y, p.Min.X, p.Min.Y)
	marks.Line(vg.Point{X: p.Max.X, Y: p.Min.Y})
	p.SetLineStyle(draw.LineStyle{Color: faint, Width: 0.6})
	p.Stroke(grid)
	p.SetLineStyle(draw.LineStyle{Color: rule, Width: 0.6})
	p.Stroke(marks)
}

func (t tick) length() vg.Length {
	if t.text == "" {
		return 1.8
	}
	return 3.5
}

// place returns where a value lies, which may be off the pane, and whether it lies anywhere.
func (p *pane) place(x, y float64) (vg.Point, bool) {
	if p.sideways {
		x, y = y, x
	}
	across, up := p.horizontal.at(x), p.vertical.at(y)
	return vg.Point{X: p.X(across), Y: p.Y(up)}, !math.IsNaN(across + up)
}

// drawLines draws bands under all lines, and the reference under the others,
// which would otherwise vanish where they agree with it.
func (p *pane) drawLines(lines []Line) {
	for i, l := range lines {
		switch {
		case p.sideways && l.Shape == Bar:
			p.drawBars(l)
		case p.sideways:
			p.drawDots(l, (float64(i)-float64(len(lines)-1)/2)*0.7/float64(max(len(lines), 2)))
		case l.Shape == Scatter || len(l.Points) == 1 && l.Shape != Level:
			p.drawWhiskers(l, 0)
		default:
			p.drawBand(l)
		}
	}
	for _, bold := range []bool{true, false} {
		for _, l := range lines {
			if l.Style.bold == bold && !p.sideways {
				p.drawLine(l)
			}
		}
	}
}

func (p *pane) drawDots(l Line, offset float64) {
	p.drawWhiskers(l, offset)
	for _, point := range l.Points {
		if at, ok := p.place(point.X+offset, point.Y); ok && p.Contains(at) {
			l.Style.mark(p.Canvas, at, 1.4*markerSize)
		}
	}
}

func (p *pane) drawBars(l Line) {
	p.SetColor(l.Style.colour)
	for _, point := range l.Points {
		low, _, ok := p.extent(point, -0.3)
		if _, high, _ := p.extent(point, 0.3); ok {
			p.Fill(vg.Rectangle{Min: low, Max: high}.Path())
		}
	}
}

func (p *pane) drawWhiskers(l Line, offset float64) {
	for _, point := range l.Points {
		if low, high, ok := p.extent(point, offset); ok {
			p.StrokeLines(draw.LineStyle{Color: l.Style.colour, Width: 1}, p.ClipLinesXY([]vg.Point{low, high})...)
		}
	}
}

// extent returns the ends of a point's band. One that reaches zero ends at the edge of a log scale.
func (p *pane) extent(point Point, offset float64) (low, high vg.Point, ok bool) {
	high, ok = p.place(point.X+offset, point.High)
	low, placed := p.place(point.X+offset, point.Low)
	if !placed {
		if low = (vg.Point{X: high.X, Y: p.Min.Y}); p.sideways {
			low = vg.Point{X: p.Min.X, Y: high.Y}
		}
	}
	return low, high, ok && point.Low <= point.High
}

func (p *pane) drawBand(l Line) {
	var lows, highs []vg.Point
	wide := false
	flush := func() {
		if slices.Reverse(highs); wide && len(lows) > 1 {
			p.FillPolygon(l.Style.band(), p.ClipPolygonXY(append(lows, highs...)))
		}
		lows, highs, wide = nil, nil, false
	}
	for _, point := range p.thin(l) {
		if low, high, ok := p.extent(point, 0); ok {
			lows, highs, wide = append(lows, low), append(highs, high), wide || high.Y > low.Y
		} else {
			flush()
		}
	}
	flush()
}

func (p *pane) drawLine(l Line) {
	var runs [][]vg.Point // between the gaps
	broken, count := true, 0
	for _, point := range p.thin(l) {
		at, ok := p.place(point.X, point.Y)
		switch {
		case !ok:
		case broken:
			runs = append(runs, []vg.Point{at})
		case l.Shape == Steps:
			run := &runs[len(runs)-1]
			*run = append(*run, vg.Point{X: at.X, Y: (*run)[len(*run)-1].Y}, at)
		default:
			runs[len(runs)-1] = append(runs[len(runs)-1], at)
		}
		broken = !ok
		count++
	}
	size, stride := markerSize, 1+count*9/int(p.Size().X)
	if l.Shape == Plain && count > 100 { // its markers are the lone points between gaps
		size *= 0.5
	}
	if l.Shape == Scatter {
		size, stride = 0.7*markerSize, 1
	} else {
		style := l.Style.line()
		if l.Shape == Plain && count > 100 {
			style.Width *= 0.7
		}
		p.StrokeLines(style, p.ClipLinesXY(runs...)...)
	}
	// Markers on only some points are worth having only to tell lines apart.
	marked := l.Shape == Scatter || l.Shape == Marked && (stride == 1 || p.lines > 1)
	for _, run := range runs {
		for i := 0; i < len(run) && (marked || len(run) == 1); i += stride {
			if p.Contains(run[i]) {
				l.Style.mark(p.Canvas, run[i], size)
			}
		}
	}
}

// thin returns the points to draw. Of a long line it keeps the least and the
// greatest in each point of width, so that no peak is lost.
func (p *pane) thin(l Line) []Point {
	if l.Shape == Level {
		from, to := l.Points[0], l.Points[0]
		if from.X, to.X = p.horizontal.min, p.horizontal.max; p.horizontal.log {
			from.X, to.X = math.Pow(10, from.X), math.Pow(10, to.X)
		}
		return []Point{from, to}
	}
	if len(l.Points) <= 2*int(p.Size().X) {
		return l.Points
	}
	slot := func(i int) float64 { return math.Floor(float64(p.X(p.horizontal.at(l.Points[i].X)))) }
	var kept []Point
	for start, end := 0, 0; start < len(l.Points); start = end {
		least, most, here := start, start, slot(start)
		for end = start + 1; end < len(l.Points) && slot(end) == here; end++ {
			if y := l.Points[end].Y; y < l.Points[least].Y || math.IsNaN(l.Points[least].Y) {
				least = end
			}
			if y := l.Points[end].Y; y > l.Points[most].Y || math.IsNaN(l.Points[most].Y) {
				most = end
			}
		}
		for _, i := range slices.Compact([]int{min(least, most), max(least, most)}) {
			kept = append(kept, l.Points[i])
		}
	}
	return kept
}
