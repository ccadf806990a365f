package traffic

import (
	"errors"
	"math"
	"math/rand/v2"
	"sync"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// Binomial is Min plus the successes in Max - Min trials, each of which
// succeeds with probability (Mean - Min)/(Max - Min).
type Binomial struct {
	Min  float64 `key:"min" unit:"*" range:"[1, inf)" required:"true" help:"Smallest value."`
	Max  float64 `key:"max" unit:"*" range:"[1, 2147483647]" required:"true" help:"Largest value."`
	Mean float64 `key:"mean" unit:"*" range:"[1, inf)" required:"true" help:"Mean, between min and max."`
}

func (b Binomial) resolve(u use) (*law, error) {
	if err := errors.Join(u.counted("binomial", "gamma"), param.Complete(&b)); err != nil {
		return nil, err
	}
	if err := u.span(b.Min, b.Max); err != nil {
		return nil, err
	}
	if err := inside(b.Mean, b.Min, b.Max); err != nil {
		return nil, err
	}
	if b.Min == b.Max {
		return pointLaw(b.Min), nil
	}
	trials := b.Max - b.Min
	p := (b.Mean - b.Min) / trials
	variance := trials * p * (1 - p)
	mass := func(n float64) float64 {
		hits, misses := n-b.Min, b.Max-n
		ways := portable.LogGamma(trials+1) - portable.LogGamma(hits+1) - portable.LogGamma(misses+1)
		return portable.Exp(ways + float64(hits*portable.Log(p)) + float64(misses*portable.Log(1-p)))
	}
	// A table draws many times faster than gonum's rejection method. Beyond its
	// reach lies less than 1e-25 of the law.
	reach := math.Ceil(12*math.Sqrt(variance)) + 40
	first, last := max(b.Min, math.Floor(b.Mean)-reach), min(b.Max, math.Ceil(b.Mean)+reach)
	table := sync.OnceValue(func() picker {
		weights := make([]float64, int(last-first)+1)
		for i := range weights {
			weights[i] = mass(first + float64(i))
		}
		return newPicker(weights)
	})
	return &law{
		mean: b.Mean, variance: variance, skew: variance * (1 - 2*p),
		least: b.Min, most: b.Max,
		draw: func(r *rand.Rand) float64 { return first + float64(table().pick(r)) },
		mass: mass,
	}, nil
}
