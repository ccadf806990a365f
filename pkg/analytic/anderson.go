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
	spare             [][]float64
}

func (a *anderson) mix(x, fx []float64) []float64 {
	const depth = 12
	residual := a.copyOf(fx)
	if addScaled(residual, -1, x); len(a.values) == depth {
		a.forget()
	}
	if value, change := a.value, a.residual; value != nil {
		addScaled(value, -1, fx)
		addScaled(change, -1, residual)
		whole := math.Sqrt(inner(change, change))
		a.project(change, value)
		a.values, a.residuals = append(a.values, value), append(a.residuals, change)
		if left := math.Sqrt(inner(change, change)); left > 1e-3*whole {
			rescale(value, 1/left)
			rescale(change, 1/left)
		} else { // what is kept describes where the iteration was, not where it is
			a.forget()
		}
	}
	a.value, a.residual = a.copyOf(fx), a.copyOf(residual)
	a.project(residual, fx)
	a.spare = append(a.spare, residual)
	return fx
}

func (a *anderson) forget() {
	a.spare, a.values, a.residuals = slices.Concat(a.spare, a.values, a.residuals), nil, nil
}

func (a *anderson) copyOf(x []float64) []float64 {
	var room []float64
	if n := len(a.spare); n > 0 {
		room, a.spare = a.spare[n-1], a.spare[:n-1]
	}
	return append(room[:0], x...)
}

// project takes out of a residual what the kept changes explain, and out of a value the like.
func (a *anderson) project(residual, value []float64) {
	for i, kept := range a.residuals {
		along := inner(kept, residual)
		addScaled(residual, -along, kept)
		addScaled(value, -along, a.values[i])
	}
}
