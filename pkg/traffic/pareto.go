package traffic

import (
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// Pareto is the distribution with P[X > x] = (Min/x)^Shape, conditioned on
// X <= Max if that is given. Either Min or Mean sets its scale. Without Max,
// only the moments of order below Shape are finite.
type Pareto struct {
	Shape float64 `key:"shape" range:"[0.01, 100]" required:"true" help:"Tail index; without max, it must exceed 1, and the variance is infinite unless it exceeds 2."`
	Min   float64 `key:"min" unit:"*" range:"[1e-15, 1e18]" help:"Smallest value; give this or mean."`
	Mean  float64 `key:"mean" unit:"*" range:"[1e-15, 1e18]" help:"Mean; give this or min."`
	Max   float64 `key:"max" unit:"*" range:"[1e-15, 1e18]" help:"Largest value; without it there is none."`
}

func (p Pareto) resolve(use) (*law, error) {
	if err := param.Complete(&p); err != nil {
		return nil, err
	}
	if p.Max == 0 {
		p.Max = math.Inf(1)
	}
	switch {
	case (p.Min == 0) == (p.Mean == 0):
		return nil, param.Errorf("mean", "give either mean or min, since each fixes the other")
	case p.Shape <= 1 && math.IsInf(p.Max, 1):
		return nil, param.Errorf("shape", "%s makes the mean infinite; use a shape above 1, or set max", param.Format(p.Shape))
	case p.Max <= max(p.Min, p.Mean):
		return nil, param.Errorf("max", "%s is not above the min or mean, %s; raise it", param.Format(p.Max), param.Format(max(p.Min, p.Mean)))
	case p.Mean == 0:
		p.Mean = p.partial(1, p.Max)
	case math.IsInf(p.Max, 1):
		p.Min = p.Mean * (p.Shape - 1) / p.Shape
	default:
		p.Min = p.boundedMin()
		if math.Abs(p.partial(1, p.Max)/p.Mean-1) > 1e-6 {
			return nil, param.Errorf("mean", "%s is too far below max for a shape of %s; raise the shape", param.Format(p.Mean), param.Format(p.Shape))
		}
	}
	return p.law(), nil
}

// boundedMin returns the Min that gives Mean under a finite Max.
func (p Pareto) boundedMin() float64 {
	const widest = 200 // log(Max/Min); its cube must not overflow
	at := func(span float64) float64 { return p.Max * portable.Exp(-min(span, widest)) }
	return at(solveFalling(p.Mean, func(span float64) float64 {
		if p.Min = at(span); p.Min == p.Max {
			return p.Max
		}
		return p.partial(1, p.Max)
	}))
}

// kept returns the share of the unbounded law that lies below Max.
func (p Pareto) kept() float64 { return -portable.Expm1(p.Shape * portable.Log(p.Min/p.Max)) }

// partial returns E[X^order; X <= x].
func (p Pareto) partial(order, x float64) float64 {
	span, power := portable.Log(x/p.Min), order-p.Shape
	integral := span
	if power != 0 {
		integral = portable.Expm1(power*span) / power
	}
	return portable.Pow(p.Min, order) * p.Shape * integral / p.kept()
}

func (p Pareto) law() *law {
	second, third, kept := p.partial(2, p.Max), p.partial(3, p.Max), p.kept()
	square := float64(p.Mean * p.Mean)
	survival := func(x float64) float64 {
		return (portable.Pow(p.Min/x, p.Shape) - portable.Pow(p.Min/p.Max, p.Shape)) / kept
	}
	l := &law{
		mean: p.Mean, variance: max(0, second-square), skew: third,
		least: p.Min, most: p.Max,
		draw:     func(r *rand.Rand) float64 { return p.Min * portable.Exp(portable.Exponential(r)/p.Shape) },
		survival: survival,
		limited:  func(x float64) float64 { return p.partial(1, x) + float64(x*survival(x)) },
	}
	if !math.IsInf(third, 1) {
		l.skew -= float64(p.Mean * (float64(3*l.variance) + square))
	}
	if span := portable.Log(p.Max / p.Min); !math.IsInf(span, 1) {
		draw := decay(p.Shape * span).sampler()
		l.draw = func(r *rand.Rand) float64 { return p.Min * portable.Exp(span*draw(r)) }
	}
	return l
}
