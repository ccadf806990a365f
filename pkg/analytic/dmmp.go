package analytic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lindley/pkg/internal/param"
)

// DMMP is Li's queue: a finite Markov chain moves once per slot, and its state
// decides the law of that slot's batch. One packet leaves per slot:
// Q' = max(0, Q + A - 1).
type DMMP struct {
	// Transitions holds at [i][j] the probability that state j follows state
	// i. There are at most 1,000 states, and each leads to every other.
	Transitions [][]float64
	// Arrivals holds at [i][n] the probability of n packets in state i.
	Arrivals [][]float64
}

const (
	maxStates = 1000
	// maxEntries bounds states^2 x the largest batch, and so the memory.
	maxEntries = 1 << 23
)

// Stationary checks the tables, and returns the share of slots spent in each
// state and the mean number of packets in a slot.
func (q DMMP) Stationary() (states []float64, load float64, err error) {
	p, err := q.normalise()
	if err != nil {
		return nil, 0, err
	}
	states = stationary(p)
	return states, q.load(states), nil
}

func (q *DMMP) load(states []float64) (load float64) {
	for i, batch := range q.Arrivals {
		mean, _ := powerSums(batch)
		load += float64(states[i] * mean)
	}
	return load
}

// normalise replaces Arrivals with a checked copy, and returns the transitions.
func (q *DMMP) normalise() (*mat.Dense, error) {
	n := len(q.Transitions)
	if n == 0 || n > maxStates {
		return nil, param.Errorf("transitions", "has %d rows; give one for each state, from 1 to %d", n, maxStates)
	}
	p, badChain := chain(q.Transitions)
	if len(q.Arrivals) != n {
		return nil, errors.Join(badChain, param.Errorf("arrivals", "has %d rows; give one for each of the %d states", len(q.Arrivals), n))
	}
	var badBatch error
	q.Arrivals = slices.Clone(q.Arrivals)
	for i := 0; i < n && badBatch == nil; i++ {
		q.Arrivals[i], badBatch = normalised("arrivals", fmt.Sprintf("the row of state %d", i), q.Arrivals[i])
	}
	if badBatch == nil && q.largestBatch() == 0 {
		badBatch = param.Errorf("arrivals", "no state brings a packet; a row holds the chances of 0, 1, 2, ... packets")
	}
	return p, errors.Join(badChain, badBatch)
}

// chain checks that rows are those of an irreducible chain.
func chain(rows [][]float64) (*mat.Dense, error) {
	n := len(rows)
	p := mat.NewDense(n, n, nil)
	for i, row := range rows {
		what := fmt.Sprintf("the row of state %d", i)
		if len(row) != n {
			return nil, param.Errorf("transitions", "%s has %d entries; give one for each of the %d states", what, len(row), n)
		}
		row, err := normalised("transitions", what, row)
		if err != nil {
			return nil, err
		}
		copy(p.RawRowView(i), row)
	}
	const reducible = "the chain is reducible: state %d never leads to state %d; join them, or remove a state"
	if to := unreached(n, func(i, j int) bool { return p.At(i, j) > 0 }); to > 0 {
		return nil, param.Errorf("transitions", reducible, 0, to)
	}
	if from := unreached(n, func(i, j int) bool { return p.At(j, i) > 0 }); from > 0 {
		return nil, param.Errorf("transitions", reducible, from, 0)
	}
	return p, nil
}

func (q *DMMP) largestBatch() int {
	return len(slices.MaxFunc(q.Arrivals, func(a, b []float64) int { return len(a) - len(b) })) - 1
}

// Solve returns the steady state, by Ramaswami's recursion. The laws are
// tabulated until their tails are about depth. The number of states squared
// times the largest batch is at most 2^23.
func (q DMMP) Solve(depth float64) (*Solution, error) {
	p, err := q.normalise()
	if err != nil {
		return nil, err
	}
	phases := stationary(p)
	n, load, largest := len(phases), q.load(phases), q.largestBatch()
	if largest == 1 { // one packet at a time never queues
		return unitPackets(load, tabulated([]float64{1}), tabulated([]float64{1})), nil
	}
	if err := checkLoad(load); err != nil {
		return nil, err
	}
	if most := min(maxEntries/(n*n), 1<<16); largest > most {
		return nil, fmt.Errorf("%w: with %d states it takes batches of up to %d packets, not %d", ErrLimit, n, most, largest)
	}
	a := q.steps(p)
	g, err := passage(a, phases)
	if err != nil {
		return nil, err
	}
	l, err := newLevels(a, g, phases, load)
	if err != nil {
		return nil, err
	}
	backlog, wait := l.laws(q.ahead(load), floored(depth))
	if !(math.Abs(sum(wait.P)+wait.Beyond-1) < leastPrecision) {
		return nil, errRounding
	}
	return unitPackets(load, backlog, wait), nil
}

// steps returns at index k the chances of k arrivals and each change of phase.
func (q *DMMP) steps(p *mat.Dense) []*mat.Dense {
	n := len(q.Arrivals)
	a := make([]*mat.Dense, q.largestBatch()+1)
	for k := range a {
		a[k] = mat.NewDense(n, n, nil)
		for i, batch := range q.Arrivals {
			floats.ScaleTo(a[k].RawRowView(i), at(batch, k), p.RawRowView(i))
		}
	}
	return a
}

// ahead returns at [i][k] the weight of the packets that arrive in phase i with
// k others of their batch before them.
func (q *DMMP) ahead(load float64) [][]float64 {
	ahead := make([][]float64, len(q.Arrivals))
	for i, batch := range q.Arrivals {
		ahead[i] = tails(batch)
		floats.Scale(1/load, ahead[i])
	}
	return ahead
}
