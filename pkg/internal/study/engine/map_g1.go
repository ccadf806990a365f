package engine

import (
	"math"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/traffic"
)

// MAPG1 solves correlated traffic in continuous time.
var MAPG1 = Solver{
	Name: "map_g1",
	Help: "The MAP/G/1 queue: a map, mmpp, poisson or phase-type renewal source, or a merge of them, with any sizes, in an infinite FIFO queue.",
	Accepts: func(c Case) error {
		if _, err := traffic.MAPOf(c.Source); err != nil {
			return err
		}
		return infiniteFIFO(c)
	},
	Solve: solveMAPG1,
}

func solveMAPG1(c Case) result.Answer {
	process, _ := traffic.MAPOf(c.Source)
	q, err := analytic.SolveMAPG1(process, c.Speed/8)
	if err != nil {
		return unsolved(err)
	}
	a, all := solved(spanNote(c.Source)), len(process.Classes)
	measures := func(class int, f flow) result.Measures {
		m := lossless(f, c.Speed, q.Waits[class].Mean)
		m.Set(result.WaitSD, math.Sqrt(q.Waits[class].Variance))
		for _, quantile := range quantiles {
			m.Set(quantile.column, q.Quantile(class, quantile.share))
		}
		return m
	}
	flows := make([]flow, all)
	for k, class := range process.Classes {
		flows[k] = flow{rate: q.Rates[k], size: class.Moments}
	}
	a.Measures = measures(all, superpose(flows))
	if math.IsInf(q.Waits[all].Variance, 1) {
		remark(&a, "the tail of the sizes is too heavy for the wait to have a standard deviation")
	}
	queued := 0.0 // waits and sizes are correlated through the class
	for k, f := range flows {
		m := a.Measures
		if all > 1 {
			m = measures(k, f)
		}
		if queued += m[result.QueueMeanBytes].Float(); all == len(c.Source.Classes) {
			a.Rows.AddClass(c.Source.Classes[k], &m)
		}
	}
	if a.Measures.Set(result.QueueMeanBytes, queued); c.Distributions {
		addWaitTail(&a, q, all)
	}
	return a
}

// waitDepth is the tail down to which the rows of an exact wait go.
const waitDepth = 1e-12

// addWaitTail appends rows at round values, from a small part of the mean wait of those that wait.
func addWaitTail(a *result.Answer, q *analytic.MAPG1, class int) {
	before, _ := q.Tail(class, 0)
	addRow(a, "wait_s", 0, 1-before, before, math.NaN())
	least := q.Waits[class].Mean / before / 30
	for exponent := -16; exponent < 16 && least > 0; exponent++ {
		for _, digits := range [...]float64{10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90} {
			x := digits * math.Pow10(max(0, exponent)) / math.Pow10(max(0, -exponent))
			if before <= waitDepth {
				return
			} else if x < least {
				continue
			}
			tail, doubt := q.Tail(class, x)
			if !(doubt <= 0.01*tail) {
				// A last row of nulls says that the tail goes on, too small to compute.
				addRow(a, "wait_s", x, math.NaN(), math.NaN(), math.NaN())
				return
			}
			tail = min(tail, before)
			addRow(a, "wait_s", x, before-tail, tail, math.NaN())
			before = tail
		}
	}
}
