package traffic

import (
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// Exponential is the distribution with P[X > x] = exp(-x / Mean).
type Exponential struct {
	Mean float64 `key:"mean" unit:"*" range:"(0, inf)" required:"true" help:"Mean."`
}

func (e Exponential) resolve(use) (*law, error) {
	if err := param.Complete(&e); err != nil {
		return nil, err
	}
	return exponentialLaw(e.Mean), nil
}

func exponentialLaw(mean float64) *law {
	return &law{
		mean: mean, variance: mean * mean, skew: 2 * mean * mean * mean,
		most:        math.Inf(1),
		exponential: true,
		initial:     []float64{1}, generator: [][]float64{{-1 / mean}},
		draw:     func(r *rand.Rand) float64 { return mean * portable.Exponential(r) },
		survival: func(x float64) float64 { return portable.Exp(-x / mean) },
		limited:  func(x float64) float64 { return -mean * portable.Expm1(-x/mean) },
	}
}
