package engine

import (
	"errors"
	"math"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/traffic"
)

// Norros bounds the tail of a queue of fractional Brownian traffic.
var Norros = Solver{
	Name: "norros",
	Help: "Norros's lower bound on the tail of an infinite FIFO queue, for an fbm source, which may be fitted to a trace; it fills the distributions table.",
	Accepts: func(c Case) error {
		if _, ok := c.Source.Model.(traffic.FBM); !ok {
			return errors.New(`needs an fbm source; for a trace, declare one with kind = "fbm" and fit = the trace's name`)
		}
		return infiniteFIFO(c)
	},
	Solve: solveNorros,
}

func solveNorros(c Case) result.Answer {
	m := c.Source.Model.(traffic.FBM)
	q := analytic.Norros{Rate: m.Rate, Variance: m.Variance, Hurst: m.Hurst, Speed: c.Speed}
	a := solved("the tail in distributions is a lower bound for the fluid model, which has no packets")
	a.Measures.Set(result.OfferedLoad, m.Rate/c.Speed)
	a.Measures.Set(result.Utilisation, m.Rate/c.Speed)
	// Ten round sizes in each decade, from 1 B to under 10^18 B.
	for decade := range 18 {
		for _, tenths := range [...]float64{10, 12, 15, 20, 25, 30, 40, 50, 60, 80} {
			bytes := tenths * math.Pow10(decade) / 10
			bound, approximation, err := q.Tail(8 * bytes)
			if err != nil {
				return unsolved(err)
			}
			addRow(&a, "queue_bytes", bytes, math.NaN(), bound, approximation)
			if approximation < tableDepth {
				return a
			}
		}
	}
	return a
}
