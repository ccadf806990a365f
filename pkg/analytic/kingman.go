package analytic

import (
	"fmt"
	"math"
)

// Kingman returns the upper bound on the mean wait in a FIFO queue with an
// infinite buffer, whose gaps A and service times S are all independent:
//
//	E[W] <= (Var A + Var S) / (2 (E[A] - E[S]))
//
// An infinite variance gives ErrDiverges: the bound then says nothing.
func Kingman(gap, service Moments) (float64, error) {
	if !(gap.Mean >= 0 && service.Mean >= 0 && gap.Variance >= 0 && service.Variance >= 0) {
		return 0, fmt.Errorf("the moments %v and %v must be 0 or more", gap, service)
	}
	if err := stable(service.Mean / gap.Mean); err != nil {
		return 0, err
	}
	bound := (gap.Variance + service.Variance) / (2 * (gap.Mean - service.Mean))
	if math.IsInf(bound, 0) || math.IsNaN(bound) {
		return 0, fmt.Errorf("%w, or has no bound: a variance is infinite", ErrDiverges)
	}
	return bound, nil
}
