package graph

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Mark is a labelled rule across a panel, such as a target or an answer.
type Mark struct {
	// At is a value of X if the rule is upright, and else of Y.
	At      float64
	Upright bool
	Label   string
	Style   Style
}

// drawMarks draws the rules, and then each label at the first free place along its own.
func (p *pane) drawMarks(marks []Mark) {
	var taken []vg.Rectangle
	var labels []func()
	for _, m := range marks {
		from, to, ok := p.ends(m)
		if !ok {
			continue
		}
		p.StrokeLines(draw.LineStyle{Color: m.Style.colour, Width: 0.8, Dashes: []vg.Length{3, 2}}, []vg.Point{from, to})
		size := vg.Point{X: width(m.Label, noteSize) + 2, Y: noteSize + 2}
		for try := range 8 {
			along, side := vg.Length(try/2), vg.Length(try%2)
			corner := vg.Point{X: p.Max.X - size.X - along*p.Size().X/4, Y: from.Y + 1 - side*(size.Y+2)}
			if m.Upright {
				corner = vg.Point{X: from.X + 1 - side*(size.X+2), Y: p.Max.Y - (along+1)*size.Y}
			}
			box := vg.Rectangle{Min: corner, Max: corner.Add(size)}
			if p.Contains(box.Min) && p.Contains(box.Max) && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool { return overlap(box, other) }) {
				taken = append(taken, box)
				labels = append(labels, func() {
					p.SetColor(color.NRGBA{0xff, 0xff, 0xff, 0xd8})
					p.Fill(box.Path())
					write(p.Canvas, m.Label, noteSize, m.Style.colour, corner.X+1, corner.Y+2.5, left)
				})
				break
			}
		}
	}
	for _, label := range labels {
		label()
	}
}

func (p *pane) ends(m Mark) (from, to vg.Point, ok bool) {
	if m.Upright {
		x := p.X(p.horizontal.at(m.At))
		return vg.Point{X: x, Y: p.Min.Y}, vg.Point{X: x, Y: p.Max.Y}, p.horizontal.holds(m.At)
	}
	y := p.Y(p.vertical.at(m.At))
	return vg.Point{X: p.Min.X, Y: y}, vg.Point{X: p.Max.X, Y: y}, p.vertical.holds(m.At)
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

// Prune removes the panels in which nothing would show, and the legend's entries for
// lines that would not. It returns their names.
func (c *Chart) Prune() (gone []string) {
	f := fit(c)
	shows := func(l Line) bool {
		return slices.ContainsFunc(l.Points, func(p Point) bool {
			return !math.IsNaN(p.Y) && (!f.logY || p.Y > c.Y.Floor) && (!f.logX || l.Shape == Level || p.X > c.X.Floor)
		})
	}
	var shown []Line
	c.Panels = slices.DeleteFunc(c.Panels, func(p Panel) bool {
		before := len(shown)
		if shown = append(shown, slices.DeleteFunc(slices.Clone(p.Lines), func(l Line) bool { return !shows(l) })...); len(shown) == before {
			gone = append(gone, p.Title)
		}
		return len(shown) == before
	})
	c.Legend = slices.DeleteFunc(c.Legend, func(e Entry) bool {
		used := slices.ContainsFunc(shown, func(l Line) bool { return e.Style.covers(l.Style) })
		if !used {
			gone = append(gone, e.Label)
		}
		return !used
	})
	return gone
}

// covers reports whether a legend's entry in this style stands for a line in another.
func (s Style) covers(line Style) bool {
	if s.colour == Neutral.colour {
		return s.dash == line.dash
	}
	return s.colour == line.colour && s.marker == line.marker && (s.dash == 0 || s.dash == line.dash)
}
