package engine

import (
	"cmp"
	"errors"
	"fmt"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/traffic"
)

// DMMP solves Li's queue, for any finite modulating chain.
var DMMP = Solver{
	Name:    "dmmp",
	Help:    "The matrix-analytic solution for a dmmp source, or an onoff_batch source with a table of runs, in an infinite FIFO queue.",
	Accepts: acceptDMMP,
	Solve:   solveDMMP,
}

// maxRunStates is the most states that analytic.DMMP takes.
const maxRunStates = 1000

func acceptDMMP(c Case) error {
	switch m := c.Source.Model.(type) {
	case traffic.DMMP:
	case traffic.OnOffBatch:
		if n := len(possible(m.On)); n == 0 || n > maxRunStates {
			return fmt.Errorf("needs a finite chain of at most %d states; use the onoff_batch engine", maxRunStates)
		}
	default:
		return errors.New("needs a dmmp or onoff_batch source")
	}
	return cmp.Or(infiniteFIFO(c), naturalLink(c))
}

func solveDMMP(c Case) result.Answer {
	if m, ok := c.Source.Model.(traffic.OnOffBatch); ok {
		return solveSlotted(c, countdown(possible(m.On), m.Batch))
	}
	m := c.Source.Model.(traffic.DMMP)
	return solveSlotted(c, analytic.DMMP{Transitions: m.Transitions, Arrivals: m.Arrivals})
}

// countdown returns the chain whose state is the number of ON slots left in a run.
func countdown(on, batch []float64) analytic.DMMP {
	chain := analytic.DMMP{Transitions: [][]float64{on}, Arrivals: [][]float64{{1}}}
	for left := 1; left < len(on); left++ {
		row := make([]float64, len(on))
		row[left-1] = 1
		chain.Transitions, chain.Arrivals = append(chain.Transitions, row), append(chain.Arrivals, batch)
	}
	return chain
}
