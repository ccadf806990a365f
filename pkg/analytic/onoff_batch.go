package analytic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lindley/pkg/internal/param"
)

// OnOffBatch is Clegg's batch queue. Each OFF slot is followed by a run of ON
// slots, which may be empty, and each ON slot brings a batch of packets. One
// packet leaves per slot: Q' = max(0, Q + A - 1).
type OnOffBatch struct {
	// On holds at index k the probability that a run has k slots.
	On []float64
	// HeavyMean, where it is above 0, stands in for On: runs have this mean
	// and an infinite variance, as those of long-range-dependent chains do.
	HeavyMean float64
	// Batch holds at index n the probability that a batch has n packets. It
	// starts with 0.
	Batch []float64
}

// maxBurst is the most that one run may add to the queue for its laws to be tabulated.
const maxBurst = 1 << 15

// Load checks the tables, and returns the mean number of packets in a slot.
func (q OnOffBatch) Load() (float64, error) {
	if err := q.normalise(); err != nil {
		return 0, err
	}
	run, batch := q.moments()
	return run.Mean * batch.Mean / (1 + run.Mean), nil
}

func (q *OnOffBatch) normalise() error {
	var badOn, badBatch error
	if !positive(q.HeavyMean) {
		if q.On, badOn = normalised("on", "the table", q.On); len(q.On) == 1 {
			badOn = param.Errorf("on", "every run has 0 slots, so nothing arrives; give a longer run some probability")
		}
	}
	if q.Batch, badBatch = normalised("batch", "the table", q.Batch); at(q.Batch, 0) > 0 {
		badBatch = param.Errorf("batch", "starts with %v, the chance of an empty batch; an ON slot has packets, so start with 0", q.Batch[0])
	}
	return errors.Join(badOn, badBatch)
}

func (q *OnOffBatch) moments() (run, batch Moments) {
	if positive(q.HeavyMean) {
		return Moments{q.HeavyMean, math.Inf(1)}, tabulated(q.Batch).Moments
	}
	return tabulated(q.On).Moments, tabulated(q.Batch).Moments
}

// Solve returns the steady state. The means are Clegg's closed form: with F
// and G the means of a run and of a batch,
//
//	E[Q] = (G (G-1) Var(run) + F (1+F) Var(batch)) / (2 (1+F) (1 + F - F G))
//
// The laws are tabulated until their tails are about depth. If one run can add
// more than 32,768 packets to the queue, their tables are empty and their
// variances NaN.
func (q OnOffBatch) Solve(depth float64) (*Solution, error) {
	if err := q.normalise(); err != nil {
		return nil, err
	}
	run, batch := q.moments()
	f, g := run.Mean, batch.Mean
	load := f * g / (1 + f)
	if len(q.Batch) == 2 { // one packet at a time never queues
		return unitPackets(load, tabulated([]float64{1}), tabulated([]float64{1})), nil
	}
	if err := checkLoad(load); err != nil {
		return nil, err
	}
	if math.IsInf(run.Variance, 1) {
		return nil, fmt.Errorf("%w: the lengths of ON runs have an infinite variance", ErrDiverges)
	}
	surplus, _ := powerSums(q.Batch[1:]) // G - 1, without cancellation
	slack := 1 - float64(f*surplus)
	mean := (float64(g*surplus*run.Variance) + float64(f*(1+f)*batch.Variance)) / (2 * (1 + f) * slack)

	backlog := Law{Moments: Moments{Variance: math.NaN()}, Beyond: 1}
	wait := backlog
	if int64(len(q.On)-1)*int64(len(q.Batch)-2) <= maxBurst {
		backlog, wait = q.laws(slack, floored(depth))
	}
	backlog.Mean, wait.Mean = mean, mean/load
	return unitPackets(load, backlog, wait), nil
}

// laws tabulates the backlog and the wait. The queue falls only in OFF slots,
// so seen at their ends it is a walk whose jump is the surplus of one run, and
// Ramaswami's recursion needs no matrices. Any other slot adds to that the
// surplus of its run so far.
func (q *OnOffBatch) laws(slack, depth float64) (backlog, wait Law) {
	surplus := q.Batch[1:]
	longer := tails(q.On) // the chance that a run reaches slot 1, 2, ...
	ends := walk(compound(q.On, surplus), slack, depth)

	before := compound(longer, surplus)
	after := convolve(before, surplus)
	after[0]++ // the OFF slot
	ahead := convolve(before, tails(q.Batch))
	return ends.plus(trimmed(shares(after), depth*unseen)), ends.plus(trimmed(shares(ahead), depth*unseen))
}

// compound returns the table of a sum of k draws from step, where k has the
// given weights.
func compound(weights, step []float64) []float64 {
	total := []float64{weights[len(weights)-1]}
	for _, w := range slices.Backward(weights[:len(weights)-1]) {
		total = convolve(total, step)
		total[0] += w
		for i, p := range total {
			if p < negligible {
				total[i] = 0
			}
		}
	}
	return total
}

// shares scales weights to sum to 1.
func shares(weights []float64) []float64 {
	floats.Scale(1/sum(weights), weights)
	return weights
}

// unitPackets returns the solution of a queue that loses nothing and whose
// packets are each one unit of work.
func unitPackets(load float64, backlog, wait Law) *Solution {
	return &Solution{
		Load: load, Utilisation: load, Backlog: backlog, Wait: &wait, Sojourn: wait.Mean + 1,
		QueuePackets: backlog.Mean + load, QueueWork: backlog.Mean + load,
	}
}
