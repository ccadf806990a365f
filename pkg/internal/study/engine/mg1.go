package engine

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/portable"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// MG1 solves Poisson traffic of any sizes, class by class.
var MG1 = Solver{
	Name:    "mg1",
	Help:    "The M/G/1 queue with an infinite buffer: Pollaczek and Khinchine's waits under FIFO, and Cobham's for each class under priority.",
	Accepts: acceptMG1,
	Solve:   solveMG1,
}

func acceptMG1(c Case) error {
	if neverPoisson(c.Source) {
		return errors.New("needs exponential gaps, and this model has others; use kingman")
	}
	switch d := c.Queue.(type) {
	case queue.FIFO:
		return infinite(d.Buffer)
	case queue.Priority:
		if !separable(c.Source) {
			return errors.New("needs each class to be a source of its own in a merge")
		}
		return infinite(d.Buffer)
	}
	return errors.New("needs a FIFO or priority queue")
}

// neverPoisson reports whether the source declares gaps of another law. Traffic
// that only has to be measured, such as a trace, may be taken for Poisson.
func neverPoisson(s *traffic.Source) bool {
	_, renewal := s.Model.(traffic.Renewal)
	return s.Slots != nil || renewal && !poisson(s)
}

func solveMG1(c Case) result.Answer {
	flows, err := classFlows(c.Source)
	if err != nil {
		return unsolved(err)
	}
	waits, err := classWaits(c, flows)
	if err != nil {
		return unsolved(err)
	}
	all := superpose(flows)
	a := solved(spanNote(c.Source))
	if !poisson(c.Source) {
		remark(&a, "treats arrivals as Poisson, and sizes as independent")
	}
	remark(&a, all.measuredNote())

	_, fifo := c.Queue.(queue.FIFO)
	service := 8 * all.size[0] / c.Speed
	markovian := all.exponential && (fifo || len(flows) == 1)
	measures := func(f flow, wait analytic.Moments) result.Measures {
		m := lossless(f, c.Speed, wait.Mean)
		m.Set(result.WaitSD, math.Sqrt(wait.Variance))
		setPoissonQuantiles(&m, all.rate*service, service, markovian)
		return m
	}
	a.Measures = measures(all, pooled(flows, waits, all.rate))
	queued := 0.0 // under priority, waits and sizes are correlated through the class
	for i, f := range flows {
		m := measures(f, waits[i])
		queued += m[result.QueueMeanBytes].Float()
		if len(flows) == len(c.Source.Classes) {
			a.Rows.AddClass(c.Source.Classes[i], &m)
		}
	}
	a.Measures.Set(result.QueueMeanBytes, queued)
	return a
}

// classWaits returns the wait of each flow, in seconds.
func classWaits(c Case, flows []flow) ([]analytic.Moments, error) {
	order := make([]int, len(flows))
	for i := range order {
		order[i] = i
	}
	priority, ranked := c.Queue.(queue.Priority)
	if ranked {
		rank := func(class int) int { return slices.Index(priority.Order, c.Source.Classes[class]) }
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(rank(a), rank(b)) })
	}
	classes, t := make([]analytic.Class, len(flows)), 8/c.Speed
	for place, i := range order {
		size := flows[i].size
		classes[place] = analytic.Class{Rate: flows[i].rate, Service: [3]float64{size[0] * t, size[1] * t * t, size[2] * t * t * t}}
	}
	if !ranked {
		wait, err := analytic.MG1(classes...)
		return slices.Repeat([]analytic.Moments{wait}, len(flows)), err
	}
	byPlace, err := analytic.Cobham(classes...)
	waits := make([]analytic.Moments, len(flows))
	for place, wait := range byPlace {
		waits[order[place]] = wait
	}
	return waits, err
}

// pooled returns the wait of a packet of any class.
func pooled(flows []flow, waits []analytic.Moments, rate float64) (all analytic.Moments) {
	for i, f := range flows {
		all.Mean += float64(f.rate / rate * waits[i].Mean)
	}
	for i, f := range flows {
		apart := waits[i].Mean - all.Mean
		all.Variance += float64(f.rate / rate * (waits[i].Variance + float64(apart*apart)))
	}
	return all
}

// setPoissonQuantiles fills those that are exact. Under any order a packet finds
// the link idle with probability 1 - load; in M/M/1 every quantile is known.
func setPoissonQuantiles(m *result.Measures, load, service float64, markovian bool) {
	for _, q := range quantiles {
		if load <= 1-q.share+1e-15 {
			m.Set(q.column, 0)
		} else if markovian {
			m.Set(q.column, service*portable.Log(load/(1-q.share))/(1-load))
		}
	}
}
