package engine

import (
	"errors"
	"fmt"
	"math"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
)

// tableDepth is the tail down to which the rows of an unbounded law go.
const tableDepth = 1e-40

const tinyLoss = "the loss is below 1e-300, and is given as 0"

// naturalLink returns an error unless the link serves one unit of work per slot.
func naturalLink(c Case) error {
	if c.Source.Slots == nil {
		return errors.New("needs a source on its slots; give an offset of whole slots")
	}
	if speed := c.Source.Slots.Speed(); math.Abs(c.Speed/speed-1) > 1e-9 {
		return fmt.Errorf("needs the link that sends %d B per slot, %s bit/s, which is the one used where none is given",
			c.Source.Slots.Unit, param.Format(speed))
	}
	return nil
}

// slottedModel is a queue of pkg/analytic that works in slots.
type slottedModel interface {
	Solve(depth float64) (*analytic.Solution, error)
}

// solveSlotted turns a solution in slots and units into seconds and bytes.
func solveSlotted(c Case, model slottedModel) result.Answer {
	depth := 1e-4 // enough for the quantiles
	if c.Distributions {
		depth = tableDepth
	}
	s, err := model.Solve(depth)
	if err != nil {
		return unsolved(err)
	}
	a := solved()
	m := &a.Measures
	m.Set(result.OfferedLoad, s.Load)
	m.Set(result.Utilisation, s.Utilisation)
	m.Set(result.LossPackets, s.LossPackets)
	m.Set(result.LossBytes, s.LossWork)
	m.Set(result.QueueMeanPackets, s.QueuePackets)
	m.Set(result.QueueMeanBytes, s.QueueWork*float64(c.Source.Slots.Unit))
	m.Set(result.BacklogMean, s.Backlog.Mean)
	if s.Wait != nil {
		setWaits(&a, s, c.Source.Slots.Length)
	}
	if c.Distributions {
		addBacklog(&a, &s.Backlog)
	}
	return a
}

func setWaits(a *result.Answer, s *analytic.Solution, slot packet.Time) {
	seconds := func(slots float64) float64 { return slots * float64(slot) / float64(packet.Second) }
	a.Measures.Set(result.WaitMean, seconds(s.Wait.Mean))
	a.Measures.Set(result.WaitSD, seconds(math.Sqrt(s.Wait.Variance)))
	a.Measures.Set(result.SojournMean, seconds(s.Sojourn))
	for _, q := range quantiles {
		slots, ok := s.Wait.Quantile(q.share)
		if !ok {
			remark(a, "the queue is too long to tabulate as far as every quantile")
			return
		}
		a.Measures.Set(q.column, seconds(float64(slots)))
	}
}

func addBacklog(a *result.Answer, law *analytic.Law) {
	if law.Beyond > 10*tableDepth && len(law.P) > 0 {
		remark(a, fmt.Sprintf("the distribution stops at a tail of %.2g", law.Beyond))
	}
	p := possible(law.P)
	// Summed from the far end, so that a small tail keeps its digits.
	tails := make([]float64, len(p))
	above := law.Beyond
	for i := len(p) - 1; i >= 0; i-- {
		tails[i] = min(1, above)
		above += p[i]
	}
	addLaw(a, "backlog", len(p)-1, func(low, high int) (within, above float64) {
		for _, share := range p[low : high+1] {
			within += share
		}
		return within, tails[high]
	})
}

// possible returns a table of probabilities without its trailing zeros.
func possible(p []float64) []float64 {
	for len(p) > 0 && p[len(p)-1] == 0 {
		p = p[:len(p)-1]
	}
	return p
}
