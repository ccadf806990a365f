package traffic

import (
	"errors"
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"lindley/pkg/internal/param"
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
	trials := distuv.Binomial{N: b.Max - b.Min, P: (b.Mean - b.Min) / (b.Max - b.Min)}
	mass := func(n float64) float64 { return trials.Prob(n - b.Min) }
	// A table draws many times faster than gonum's rejection method. Beyond its
	// reach lies less than 1e-25 of the law.
	reach := math.Ceil(12*trials.StdDev()) + 40
	first, last := max(b.Min, math.Floor(b.Mean)-reach), min(b.Max, math.Ceil(b.Mean)+reach)
	table := sync.OnceValue(func() picker {
		weights := make([]float64, int(last-first)+1)
		for i := range weights {
			weights[i] = mass(first + float64(i))
		}
		return newPicker(weights)
	})
	return &law{
		mean: b.Mean, variance: trials.Variance(), skew: trials.Variance() * (1 - 2*trials.P),
		least: b.Min, most: b.Max,
		draw: func(r *rand.Rand) float64 { return first + float64(table().pick(r)) },
		mass: mass,
	}, nil
}
