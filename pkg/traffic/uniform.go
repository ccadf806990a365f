package traffic

import (
	"math/rand/v2"

	"lindley/pkg/internal/param"
)

// Uniform is the uniform distribution from Min to Max. For sizes and runs it
// gives each whole number in that span, both ends included, the same chance.
type Uniform struct {
	Min float64 `key:"min" unit:"*" range:"[0, inf)" help:"Smallest value."`
	Max float64 `key:"max" unit:"*" range:"(0, inf)" required:"true" help:"Largest value."`
}

func (f Uniform) resolve(u use) (*law, error) {
	if err := param.Complete(&f); err != nil {
		return nil, err
	}
	if err := u.span(f.Min, f.Max); err != nil {
		return nil, err
	}
	width := f.Max - f.Min
	if width == 0 {
		return pointLaw(f.Min), nil
	}
	l := &law{mean: f.Min + float64(width/2), least: f.Min, most: f.Max}
	if u.whole {
		l.variance = width * (width + 2) / 12
		l.draw = func(r *rand.Rand) float64 { return f.Min + float64(r.Int64N(int64(width)+1)) }
		l.mass = func(float64) float64 { return 1 / (width + 1) }
		return l, nil
	}
	l.variance = width * width / 12
	l.draw = func(r *rand.Rand) float64 { return f.Min + float64(width*r.Float64()) }
	l.survival = func(x float64) float64 { return (f.Max - x) / width }
	return l, nil
}
