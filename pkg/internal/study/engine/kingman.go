package engine

import (
	"math"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/traffic"
)

// Kingman bounds the mean wait from the first two moments of gaps and sizes.
var Kingman = Solver{
	Name:    "kingman",
	Help:    "Kingman's upper bound on the mean wait of any source in an infinite FIFO queue, taking gaps and sizes as independent.",
	Accepts: infiniteFIFO,
	Solve:   solveKingman,
}

func solveKingman(c Case) result.Answer {
	f, err := flowOf(c.Source)
	if err != nil {
		return unsolved(err)
	}
	perByte := 8 / c.Speed
	service := analytic.Moments{Mean: f.size[0] * perByte, Variance: f.sizeVariance * perByte * perByte}
	bound, err := analytic.Kingman(analytic.Moments{Mean: 1 / f.rate, Variance: f.gapVariance}, service)
	if err != nil {
		a := unsolved(err)
		if a.Status == result.Diverges && !math.IsInf(f.sizeVariance, 1) {
			return result.Decline(result.NotApplicable, "gaps have an infinite variance, so the bound says nothing")
		}
		return a
	}
	a := solved("the means are upper bounds")
	if !independent(c.Source) {
		remark(&a, "treats gaps and sizes as independent")
	}
	remark(&a, f.measuredNote())
	if !f.measured {
		remark(&a, spanNote(c.Source))
	}
	a.Measures = lossless(f, c.Speed, bound)
	return a
}

// independent reports whether the source draws every gap and size afresh.
func independent(s *traffic.Source) bool {
	switch s.Model.(type) {
	case traffic.Renewal, traffic.Geo, traffic.Bernoulli:
		return true
	}
	return poisson(s)
}
