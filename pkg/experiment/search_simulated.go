package experiment

import (
	"fmt"
	"math"
	"slices"

	"lindley/pkg/experiment/internal/capacity"
	"lindley/pkg/experiment/internal/findings"
	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/experiment/internal/uncertainty"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// attempt is some values of one search, on their way through a pass.
type attempt struct {
	// part is nil for the whole run.
	part   *capacity.Part
	values []float64
}

// simulateValues searches by simulation. The parts of a trace share the passes of the
// whole, from the second on, when its packets have been counted.
func (s *sizing) simulateValues() {
	first := s.trialAt(1, nil)
	cheap := !first.needsServer()
	s.MayDrop = uncertainty.MayDrop(first.Queue)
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

// try runs some attempts in one pass, unless an interrupted run already has. It tells
// their searches, and returns how many packets were counted.
func (s *sizing) try(attempts []attempt, extra []*pass.Consumer) (packets int64) {
	step := ""
	for _, a := range attempts {
		step += fmt.Sprint(slices.Index(s.parts, a.part), a.values)
	}
	row := s.remember(s.job, s.key, step, func() (table.Row, bool) { return s.run(attempts, extra) })
	for _, a := range attempts {
		search, goals := &s.whole, 1+len(s.classes)
		if a.part != nil {
			search, goals = &a.part.Search, 1
		}
		for _, value := range a.values {
			readings := make([]capacity.Reading, goals)
			for goal := range readings {
				readings[goal], row = capacity.TakeReading(row, len(s.Targets))
			}
			if search.Add(value, readings); readings[0].Packets > float64(packets) {
				packets = int64(readings[0].Packets)
			}
		}
	}
	for i, p := range s.parts {
		p.Start, p.End, p.Bytes = row[3*i].Float(), row[3*i+1].Float(), row[3*i+2].Int()
	}
	return packets
}

// run returns the readings of some attempts and then where the parts lie, and reports
// whether all could be run. A value that cannot, such as a link so slow that the queue
// outgrows memory, does not meet the target.
func (s *sizing) run(attempts []attempt, all []*pass.Consumer) (row table.Row, sound bool) {
	trials, readings := make([][]trial, len(attempts)), make([][][]capacity.Reading, len(attempts))
	for i, a := range attempts {
		readings[i] = make([][]capacity.Reading, len(a.values))
		for k, value := range a.values {
			trials[i] = append(trials[i], s.trialAt(value, a.part))
			trials[i][k].use = func(t *trial) { readings[i][k] = s.readTrial(t) }
		}
		for _, c := range consumers(trials[i]) {
			if a.part != nil {
				c = a.part.Confine(c)
			}
			all = append(all, c)
		}
	}
	s.simulate(s.job, all)
	sound = true
	for i := range trials {
		for k := range trials[i] {
			trials[i][k].end()
			for _, r := range readings[i][k] {
				row, sound = r.AppendTo(row), sound && r.Status != result.Failed
			}
		}
	}
	for _, p := range s.parts {
		row = append(row, table.Float(p.Start), table.Float(p.End), table.Int(p.Bytes))
	}
	return row, sound
}

func (s *sizing) readTrial(t *trial) []capacity.Reading {
	answer, classes := t.conclude(), 0
	if t.observing.Classes {
		classes = len(s.classes)
	}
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
	return readings
}

// describeAnswer adds the rows that [analysis] wants of a cell, at the value that the search
// found, if the scenario has no cell to give them. It reports whether nothing failed.
func (s *sizing) describeAnswer(r *record) bool {
	a, value := s.grid.Analysis, s.whole.Answer(0).Least
	if a == nil || a.Window == 0 && a.Bursts == 0 && !a.Packets || len(s.grid.Cells) > 0 || !s.Simulated || math.IsNaN(value) {
		return true
	}
	trials := []trial{s.trialAt(value, nil)}
	s.addTables(&trials[0].observing)
	s.simulate(s.job, consumers(trials))
	answer := trials[0].conclude()
	if answer.Status == result.Failed {
		columns := result.Capacity.Columns
		r.rows[0].Values[table.Index(columns, "status")], r.rows[0].Values[table.Index(columns, "note")] = failed, table.Text("at the answer: "+answer.Note)
		return false
	}
	r.rows, r.spool = append(r.rows, slices.DeleteFunc(answer.Rows, func(row result.TableRow) bool { return row.Table != result.Bursts && row.Table != result.Talkers })...), answer.Spool
	return true
}
