package graph

import (
	"errors"
	"math"
	"slices"
	"strings"
)

// ErrEmpty is returned for a chart in which no point has a place.
var ErrEmpty = errors.New("no value can be placed on its axes")

// fitted is a chart whose scales have been chosen.
type fitted struct {
	*Chart
	logX, logY bool
}

func fit(c *Chart) *fitted {
	var xs, ys []float64
	eachPoint(c.Panels, func(l *Line, p Point) {
		if ys = append(ys, p.Y); p.High > p.Y {
			ys = append(ys, p.High)
		}
		if l.Shape != Level {
			xs = append(xs, p.X)
		}
	})
	f := &fitted{Chart: c, logX: c.X.Scale == Log, logY: c.Y.Scale == Log}
	if c.X.Scale != Linear && !f.logX {
		f.logX = !slices.Contains(xs, 0) && spansDecades(xs, 15, 0.3)
	}
	if c.Y.Scale != Linear && !f.logY {
		f.logY = spansDecades(ys, 50, 0.3)
	}
	f.logX = f.logX && c.Categories == nil
	return f
}

// eachPoint visits the known points that decide the ranges.
func eachPoint(panels []Panel, visit func(*Line, Point)) {
	for _, panel := range panels {
		for i := range panel.Lines {
			for _, p := range panel.Lines[i].Points {
				if l := &panel.Lines[i]; l.Shape != Guide && !math.IsNaN(p.Y) {
					visit(l, p)
				}
			}
		}
	}
}

// Hidden counts the points that have no place on the chart's log scales.
func (c *Chart) Hidden() (n int) {
	f := fit(c)
	eachPoint(c.Panels, func(_ *Line, p Point) {
		if f.logX && p.X <= 0 || f.logY && p.Y <= 0 {
			n++
		}
	})
	return n
}

type span struct{ least, most float64 }

func (s *span) include(x float64) {
	if !math.IsNaN(x) {
		s.least, s.most = min(s.least, x), max(s.most, x)
	}
}

func (s *span) empty() bool { return s.least > s.most }

// spans returns the ranges of what can be seen in some panels.
func (f *fitted) spans(panels []Panel) (x, y span) {
	x = span{math.Inf(1), math.Inf(-1)}
	y = x
	eachPoint(panels, func(l *Line, p Point) {
		hidden := f.logY && p.Y <= f.Y.Floor
		if f.logX && p.X <= f.X.Floor || hidden && f.Y.Floor > 0 {
			return
		}
		if l.Shape != Level {
			x.include(p.X) // even of a zero on a log scale, so that its absence shows
		}
		if hidden {
			return
		}
		y.include(p.Y)
		y.include(p.High)
		if !f.logY || p.Low > max(f.Y.Floor, p.Y/1e3) {
			y.include(p.Low)
		}
	})
	for _, panel := range panels {
		for _, m := range panel.Marks {
			if m.Upright && (m.At > 0 || !f.logX) {
				x.include(m.At)
			} else if !m.Upright && (m.At > 0 || !f.logY) {
				y.include(m.At)
			}
		}
	}
	if !f.logY && y.least > 0 && (y.least < 0.4*y.most || f.Categories != nil || f.Y.Zero) {
		y.least = 0
	}
	return x, y
}

// rulers returns the horizontal and the vertical ruler of each panel.
func (f *fitted) rulers(across, up int) (horizontal, vertical []*ruler, err error) {
	allX, allY := f.spans(f.Panels)
	if allX.empty() || allY.empty() {
		return nil, nil, ErrEmpty
	}
	if max(-allX.least, allX.most, -allY.least, allY.most) > 1e300 {
		return nil, nil, errors.New("its values are too large to draw")
	}
	for i := range f.Panels {
		x, y := f.spans(f.Panels[i : i+1])
		if !f.X.Free || x.empty() {
			x = allX
		}
		if !f.Y.Free || y.empty() {
			y = allY
		}
		if f.Categories != nil {
			horizontal = append(horizontal, newRuler(y.least, y.most, f.logY, f.Y.Unit, across))
			vertical = append(vertical, categoryRuler(f.Categories))
		} else {
			horizontal = append(horizontal, newRuler(x.least, x.most, f.logX, f.X.Unit, across))
			vertical = append(vertical, newRuler(y.least, y.most, f.logY, f.Y.Unit, up))
		}
	}
	return horizontal, vertical, nil
}

// label returns the label of an axis. Where the panels differ in their multiple
// of the unit, it moves that to their ticks.
func label(text string, rulers []*ruler) string {
	unit := rulers[0].unit
	if slices.ContainsFunc(rulers, func(r *ruler) bool { return r.unit != unit }) {
		for _, r := range rulers {
			for i, t := range r.ticks {
				if t.text != "" && t.value != 0 && r.unit != "" {
					r.ticks[i].text += " " + r.unit
				}
			}
		}
		return text
	}
	if unit == "" || strings.EqualFold(text, unit) {
		return text
	}
	return text + " (" + unit + ")"
}
