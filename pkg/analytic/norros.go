package analytic

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// Norros is a link with an infinite buffer, offered the fractional Brownian
// traffic A(t) = m t + sqrt(a m) B_H(t). Any units of work and time will do, if
// they are the same throughout.
type Norros struct {
	// Rate is m, Variance a, and Hurst H, in (0, 1).
	Rate, Variance, Hurst float64
	// Speed is the link's, C.
	Speed float64
}

// Tail returns a lower bound on P[Q > x] for x >= 0, which is 1 - Phi(z) with
//
//	z = ((C-m)/H)^H (x/(1-H))^(1-H) / sqrt(a m)
//
// and the approximation exp(-z^2/2), which has the same logarithm as x grows.
func (q Norros) Tail(x float64) (bound, approximation float64, err error) {
	if !positive(q.Rate, q.Variance, q.Speed) || !(x >= 0) {
		return 0, 0, errors.New("the rate, variance and speed must be above 0, and the queue 0 or more")
	}
	h := q.Hurst
	if !positive(h, 1-h) {
		return 0, 0, param.Errorf("hurst", "%v is outside (0, 1)", h)
	}
	if err := stable(q.Rate / q.Speed); err != nil {
		return 0, 0, err
	}
	z := portable.Pow((q.Speed-q.Rate)/h, h) / math.Sqrt(q.Rate) * portable.Pow(x/(1-h), 1-h) / math.Sqrt(q.Variance)
	// Gonum's Survival subtracts from 1, and loses a small tail; its CDF does not.
	return distuv.UnitNormal.CDF(-z), portable.Exp(-z * z / 2), nil
}
