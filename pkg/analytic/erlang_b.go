package analytic

import (
	"fmt"
	"math"
)

// ErlangB returns the share of calls that find every line busy, where calls
// arrive as a Poisson stream and those that are blocked are lost. A share too
// small for a float64 is 0. It takes up to 2^40 lines.
//
// It sums 1/B = 1 + c/a + c(c-1)/a^2 + ..., of which only some sqrt(c) terms
// matter, and so forms no power or factorial.
func ErlangB(erlangs float64, lines int64) (float64, error) {
	if !positive(erlangs) || lines < 0 {
		return 0, fmt.Errorf("%v erlangs on %d lines: the first must be above 0, and the second 0 or more", erlangs, lines)
	}
	if lines > 1<<40 {
		return 0, fmt.Errorf("%w: %d lines are more than 2^40", ErrLimit, lines)
	}
	sum, term := 1.0, 1.0
	for c := lines; c > 0 && term > sum*1e-24 && !math.IsInf(sum, 1); c-- {
		term = float64(term * (float64(c) / erlangs))
		sum += term
	}
	return 1 / sum, nil
}
