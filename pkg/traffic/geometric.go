package traffic

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// Geometric gives each whole number n from Min to Max a weight of q^n, where q
// gives the Mean exactly. If Mean lies above the middle, q exceeds 1.
type Geometric struct {
	Min  float64 `key:"min" unit:"*" range:"[1, inf)" default:"1" help:"Smallest value."`
	Max  float64 `key:"max" unit:"*" range:"[1, inf)" help:"Largest value; without it there is none."`
	Mean float64 `key:"mean" unit:"*" range:"[1, inf)" required:"true" help:"Mean, between min and max."`
}

func (g Geometric) resolve(u use) (*law, error) {
	if err := errors.Join(u.counted("geometric", "exponential"), param.Complete(&g)); err != nil {
		return nil, err
	}
	if err := u.span(g.Min, cmp.Or(g.Max, g.Min)); err != nil {
		return nil, err
	}
	switch {
	case g.Mean == g.Min && (g.Max == 0 || g.Max == g.Min):
		return pointLaw(g.Min), nil
	case g.Max == 0:
		return g.unbounded(), inside(g.Mean, g.Min, math.Inf(1))
	}
	if err := inside(g.Mean, g.Min, g.Max); err != nil {
		return nil, err
	}
	below, above := g.Mean-g.Min, g.Max-g.Mean
	l := g.falling(min(below, above))
	if below > above {
		l = l.mirrored()
	}
	l.mean = g.Mean
	return l, nil
}

func (g Geometric) unbounded() *law {
	excess := g.Mean - g.Min
	rate := portable.Log1p(1 / excess)
	return &law{
		mean: g.Mean, variance: excess * (1 + excess), skew: excess * (1 + excess) * (1 + 2*excess),
		least: g.Min, most: math.Inf(1),
		draw:     func(r *rand.Rand) float64 { return g.Min + math.Floor(portable.Exponential(r)/rate) },
		mass:     func(n float64) float64 { return portable.Exp(-rate*(n-g.Min)) / (1 + excess) },
		survival: func(x float64) float64 { return portable.Exp(-rate * (math.Floor(x) + 1 - g.Min)) },
	}
}

// falling returns the bounded law whose mean exceeds Min by excess, which is at
// most half the span. It is the whole part of a truncated exponential, whose
// fractional part is independent of it, so their cumulants subtract.
func (g Geometric) falling(excess float64) *law {
	n := g.Max - g.Min + 1
	rate := solveFalling(excess, func(rate float64) float64 {
		return float64(n*decay(n*rate).mean()) - decay(rate).mean()
	})
	sum, fraction := decay(n*rate), decay(rate)
	draw, first := sum.sampler(), portable.Expm1(-rate)/portable.Expm1(-rate*n)
	return &law{
		mean:     g.Min + excess,
		variance: max(0, float64(n*n*sum.variance())-fraction.variance()),
		skew:     float64(n*n*n*sum.skew()) - fraction.skew(),
		least:    g.Min, most: g.Max,
		draw: func(r *rand.Rand) float64 { return min(g.Min+math.Floor(n*draw(r)), g.Max) },
		mass: func(k float64) float64 { return first * portable.Exp(-rate*(k-g.Min)) },
	}
}
