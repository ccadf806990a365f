package traffic

import (
	"math/rand/v2"

	"lindley/pkg/internal/param"
)

// TriangularUp is the distribution whose density rises in a straight line from
// Min to Max. For sizes and runs, the whole number n has weight n - Min + 1.
type TriangularUp struct {
	Min float64 `key:"min" unit:"*" range:"[0, inf)" help:"Smallest value, and the least likely."`
	Max float64 `key:"max" unit:"*" range:"(0, inf)" required:"true" help:"Largest value, and the most likely."`
}

// TriangularDown is the mirror image of [TriangularUp]: n has weight Max - n + 1.
type TriangularDown struct {
	Min float64 `key:"min" unit:"*" range:"[0, inf)" help:"Smallest value, and the most likely."`
	Max float64 `key:"max" unit:"*" range:"(0, inf)" required:"true" help:"Largest value, and the least likely."`
}

func (t TriangularUp) resolve(u use) (*law, error) {
	if err := param.Complete(&t); err != nil {
		return nil, err
	}
	if err := u.span(t.Min, t.Max); err != nil {
		return nil, err
	}
	width := t.Max - t.Min
	if width == 0 {
		return pointLaw(t.Min), nil
	}
	l := &law{mean: t.Min + 2*width/3, least: t.Min, most: t.Max}
	if !u.whole {
		l.variance, l.skew = width*width/18, -width*width*width/135
		l.draw = func(r *rand.Rand) float64 { return t.Min + float64(width*max(r.Float64(), r.Float64())) }
		l.survival = func(x float64) float64 { return (t.Max - x) / width * (1 + (x-t.Min)/width) }
		return l, nil
	}
	l.variance, l.skew = width*(width+3)/18, -width*(width+3)*(2*width+3)/270
	l.mass = func(n float64) float64 { return 2 * (n - t.Min + 1) / ((width + 1) * (width + 2)) }
	l.draw = func(r *rand.Rand) float64 {
		// A rectangle of cells splits into two staircases, in each of which row i has i+1 cells.
		row, column := r.Int64N(int64(width)+1), r.Int64N(int64(width)+2)
		if column > row {
			row = int64(width) - row
		}
		return t.Min + float64(row)
	}
	return l, nil
}

func (t TriangularDown) resolve(u use) (*law, error) {
	up, err := TriangularUp(t).resolve(u)
	if err != nil {
		return nil, err
	}
	return up.mirrored(), nil
}

// mirrored returns a bounded law reflected about the middle of its support.
func (l *law) mirrored() *law {
	mirror := func(x float64) float64 { return l.least + (l.most - x) }
	m := &law{
		mean: mirror(l.mean), variance: l.variance, skew: -l.skew, least: l.least, most: l.most,
		draw: func(r *rand.Rand) float64 { return mirror(l.draw(r)) },
	}
	if l.mass != nil {
		m.mass = func(x float64) float64 { return l.mass(mirror(x)) }
		return m
	}
	m.survival = func(x float64) float64 { return 1 - l.survival(mirror(x)) }
	if l.limited != nil {
		m.limited = func(x float64) float64 { return x - l.mean + l.limited(mirror(x)) }
	}
	return m
}
