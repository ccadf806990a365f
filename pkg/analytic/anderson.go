package analytic

import (
	"math"
	"slices"
)

// anderson speeds up an iteration x = f(x) by Anderson's mixing: it takes the
// combination of the latest values whose residuals come nearest to cancelling.
type anderson struct {
	value, residual []float64
	// The changes of the residual are kept orthonormal, and those of the value in step with them.
	values, residuals [][]float64
}

func (a *anderson) mix(x, fx []float64) []float64 {
	const depth = 12
	residual := slices.Clone(fx)
	if addScaled(residual, -1, x); len(a.values) == depth {
		a.values, a.residuals = nil, nil
	}
	if a.value != nil {
		value, change := slices.Clone(fx), slices.Clone(residual)
		addScaled(value, -1, a.value)
		addScaled(change, -1, a.residual)
		whole := math.Sqrt(inner(change, change))
		a.project(change, value)
		if left := math.Sqrt(inner(change, change)); left > 1e-3*whole {
			rescale(value, 1/left)
			rescale(change, 1/left)
			a.values, a.residuals = append(a.values, value), append(a.residuals, change)
		} else { // what is kept describes where the iteration was, not where it is
			a.values, a.residuals = nil, nil
		}
	}
	a.value, a.residual = slices.Clone(fx), slices.Clone(residual)
	a.project(residual, fx)
	return fx
}

// project takes out of a residual what the kept changes explain, and out of a value the like.
func (a *anderson) project(residual, value []float64) {
	for i, kept := range a.residuals {
		along := inner(kept, residual)
		addScaled(residual, -along, kept)
		addScaled(value, -along, a.values[i])
	}
}
