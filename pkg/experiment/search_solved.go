package experiment

import (
	"fmt"
	"slices"

	"lindley/pkg/experiment/internal/capacity"
	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
)

// solveValues searches under an engine that calculates.
func (s *sizing) solveValues() {
	values := s.values()
	if values.Whole { // a solver's cost grows with the buffer, so large ones wait until small ones miss
		values.To = 64 * values.From
	}
	s.whole = capacity.Search{Range: values, Effort: capacity.Solving(values.Whole)}
	hasClasses := false
	for next := s.whole.Next(); len(next) > 0 && s.ctx.Err() == nil; next = s.whole.Next() {
		for _, value := range next {
			answer := s.solved(s.job, s.cell.Engine, s.with(value))
			hasClasses = hasClasses || slices.ContainsFunc(answer.Rows, func(row result.TableRow) bool { return row.Table == result.Classes })
			s.whole.Add(value, s.read(&answer, len(s.classes), func(int) []queue.Stretch { return nil }))
		}
	}
	if !hasClasses {
		s.classes = nil
	}
}

// exactEngine names an engine that gives the target's columns at a value without a
// caveat, or returns "". None does for a trace.
func (s *sizing) exactEngine(value float64) string {
	if !s.traffic.Random {
		return ""
	}
	for _, e := range kind.Engines {
		if e == kind.Lindley || e.SourceOnly {
			continue
		}
		a := s.solved(s.job, e, s.with(value))
		if a.Status == result.OK && a.Note == "" && !slices.ContainsFunc(s.Targets, func(t grid.Target) bool { return a.Measures[t.Measure].IsNull() }) {
			return fmt.Sprintf("the engine %s would settle it exactly", e.Name)
		}
	}
	return ""
}

// solved returns what an engine that calculates says of a case.
func (e *execution) solved(j job, solver *engine.Solver, k engine.Case) (answer result.Answer) {
	if err := solver.Fits(k); err != nil {
		return result.Decline(result.NotApplicable, "%v", err)
	}
	// A solver may have to measure the source, and so holds what a pass would.
	e.pool.Run(new(pass.Pass), j.traffic.Memory, func() {
		if err := pass.Guard(func() error { answer = solver.Solve(k); return nil }); err != nil {
			answer = result.Decline(result.Failed, "%v", err)
		}
	})
	return answer
}
