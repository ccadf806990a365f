// Package analytic solves queueing models exactly, or bounds them, without
// simulation.
//
// The solvers add and multiply probabilities and avoid subtracting them, so a
// loss of 1e-49 has as many correct digits as one of 0.1. A model that has no
// answer gives an error, never an infinity.
package analytic

import (
	"errors"
	"fmt"
	"math"
)

// The reasons for which a valid model has no answer.
var (
	// ErrUnstable says that work arrives at least as fast as it leaves, into
	// an infinite buffer.
	ErrUnstable = errors.New("the queue has no steady state")
	// ErrDiverges says that the queue has a steady state, whose mean is infinite.
	ErrDiverges = errors.New("the mean queue is infinite")
	// ErrLimit says that solving would take too much time, memory or precision.
	ErrLimit = errors.New("past the solver's limit")
)

// Moments are the mean and variance of a quantity.
type Moments struct{ Mean, Variance float64 }

// stable returns ErrUnstable unless the load is below 1. A load that is 1 but
// for rounding counts as 1, since 1/(1-load) would be noise.
func stable(load float64) error {
	if load < 1-1e-12 {
		return nil
	}
	return fmt.Errorf("%w: the load is %.6g, and an infinite buffer needs less than 1", ErrUnstable, load)
}

// positive reports whether every x is above zero and finite.
func positive(xs ...float64) bool {
	for _, x := range xs {
		if !(x > 0) || math.IsInf(x, 1) {
			return false
		}
	}
	return true
}
