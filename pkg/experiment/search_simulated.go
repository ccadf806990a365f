package experiment

import (
	"slices"

	"lindley/pkg/experiment/internal/capacity"
	"lindley/pkg/experiment/internal/findings"
	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/experiment/internal/uncertainty"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
)

// attempt is some values of one search, on their way through a pass.
type attempt struct {
	// part is nil for the whole run.
	part   *capacity.Part
	values []float64
	trials []trial
}

// simulateValues searches by simulation. The parts of a trace share the passes of the
// whole, from the second on, when its packets have been counted.
func (s *sizing) simulateValues() {
	first := s.trialAt(1, nil)
	cheap := !first.needsServer()
	s.whole = capacity.Search{Range: s.values(), Effort: capacity.Simulating(cheap, s.monotone(&first), s.traffic.Packets)}
	// A class has a histogram of its own in each lane.
	perPass := max(8, min(cellsPerPass, 2*cellsPerPass/(1+len(s.classes)))/8*8)
	var extra []*pass.Consumer
	for round := 0; s.ctx.Err() == nil; round++ {
		var attempts []attempt
		for _, p := range s.parts {
			if values := p.Next(); len(values) > 0 {
				attempts = append(attempts, attempt{part: p, values: values})
			}
		}
		values, packets := s.whole.Next(), int64(0)
		if len(values)+len(attempts) == 0 {
			return
		}
		for len(values)+len(attempts) > 0 {
			n := min(len(values), perPass)
			packets = max(packets, s.try(append(attempts, attempt{values: values[:n]}), extra))
			values, attempts, extra = values[n:], nil, nil
		}
		if round == 0 && s.divisible() {
			if s.parts = capacity.Split(packets, s.values(), cheap); s.parts != nil {
				extra = append(extra, capacity.Survey(s.parts))
			}
		}
	}
}

func (s *sizing) trialAt(value float64, part *capacity.Part) trial {
	t := s.newTrial(s.job, s.cell, s.with(value))
	t.observing.Classes = part == nil && len(s.classes) > 0
	return t
}

// monotone reports whether a larger value is sure to do no worse: with no buffer to
// overflow, a faster FIFO shortens every packet's wait. It also shortens the run, over
// which the queue is averaged.
func (s *sizing) monotone(t *trial) bool {
	_, fifo := t.Queue.(queue.FIFO)
	return fifo && s.Unit == inBitRate && !s.MayDrop && s.cell.Link.Schedule == "" && !slices.ContainsFunc(s.Targets, func(t grid.Target) bool {
		return t.Measure == result.WaitSD || t.Measure == result.QueueMeanPackets || t.Measure == result.QueueMeanBytes
	})
}

// divisible reports whether the packets are a trace's, and a part of them can run alone.
// It would not meet the cross traffic, or the rates of a schedule, that it met in the whole.
func (s *sizing) divisible() bool {
	return s.cell.Link.Schedule == "" &&
		!slices.ContainsFunc(s.cell.Hops, func(h *grid.Hop) bool { return len(h.Cross) > 0 || h.Link.Schedule != "" }) &&
		slices.ContainsFunc(findings.Origins(s.declared), func(origin *grid.Source) bool { return origin.Node.Get("path") != nil })
}

// try runs some attempts in one pass, tells their searches, and returns how many packets
// were counted. A value that cannot be run, such as a link so slow that the queue
// outgrows memory, does not meet the target.
func (s *sizing) try(attempts []attempt, all []*pass.Consumer) (packets int64) {
	for i := range attempts {
		a := &attempts[i]
		for _, value := range a.values {
			a.trials = append(a.trials, s.trialAt(value, a.part))
		}
		for _, c := range consumers(a.trials) {
			if a.part != nil {
				c = a.part.Confine(c)
			}
			all = append(all, c)
		}
	}
	s.simulate(s.job, all)
	for _, a := range attempts {
		search, classes := &s.whole, len(s.classes)
		if a.part != nil {
			search, classes = &a.part.Search, 0
		}
		for i := range a.trials {
			t := &a.trials[i]
			answer := t.conclude()
			readings := s.read(answer, classes, func(goal int) []queue.Stretch {
				if own := t.summary.Classes; goal > 0 && goal <= len(own) && own[goal-1].Stretches != nil {
					return own[goal-1].Stretches
				}
				return t.summary.Stretches // a class has no more bursts than the whole
			})
			// Under another discipline, a class may fare well on a link that is overloaded.
			_, fifo := t.Queue.(queue.FIFO)
			for goal := range readings {
				readings[goal].Saturated = (goal == 0 || fifo) && uncertainty.Saturated(t.Case, &answer.Measures)
			}
			search.Add(a.values[i], readings)
			packets = max(packets, answer.Measures[result.Packets].Int())
		}
	}
	return packets
}
