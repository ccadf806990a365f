package analytic

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// MAP is a Markovian arrival process whose packets are of classes. Its rates are per
// unit of time. D0 and the D1 of every class add up to the generator of a chain
// that can reach every state.
type MAP struct {
	// D0 holds the rates at which the state changes with no packet, and on its
	// diagonal minus the rate of all that can happen in the state.
	D0      [][]float64
	Classes []MAPClass
}

// MAPClass is the packets of one class of a MAP.
type MAPClass struct {
	// D1 holds the rates at which one arrives, from each state to each state.
	D1 [][]float64
	// Moments are the first three raw ones of the size. The last two may be infinite.
	Moments [3]float64
	// A size is the time until a chain that starts from Initial leaves the states of
	// Generator or, without those, one of Sizes, which rise, by its share.
	Initial       []float64
	Generator     [][]float64
	Sizes, Shares []float64
}

// MaxMAPOrder is the most states of a MAP that SolveMAPG1 takes.
const MaxMAPOrder = 512

// MAPG1 is the steady state of a FIFO queue with an infinite buffer, fed by a MAP.
// Its methods are for one goroutine at a time.
//
// It follows Takine (Queueing Systems 39, 2001). With v(s) the transform of the work
// in the queue, state by state, and H(s) that of a class's service time,
//
//	v(s) (s I + D0 + sum of D1 H(s)) = s idle,
//
// and a packet waits for the work that it finds, so its class weighs v by D1.
type MAPG1 struct {
	Load float64
	// Rates and Waits are those of each class, and then of all packets.
	Rates []float64
	Waits []Moments

	chain    *mat.Dense // the generator of the states
	arrivals []*mat.Dense
	services []service
	// shares is the part of the time that each state takes, and idle the part in which the queue is empty too.
	shares, idle []float64
	// work is the mean work in the queue, state by state.
	work []float64
	// weights turn a row by states into what the packets of a class see, and then all packets.
	weights [][]float64

	tail *inversion
}

// SolveMAPG1 solves the queue whose link sends so much size in a unit of time.
func SolveMAPG1(m MAP, speed float64) (*MAPG1, error) {
	n := len(m.D0)
	if n > MaxMAPOrder {
		return nil, fmt.Errorf("%w: the arrivals have %d states, and at most %d can be solved; use fewer, or simulate", ErrLimit, n, MaxMAPOrder)
	} else if err := m.check(speed); err != nil {
		return nil, err
	}
	silent := denseOf(m.D0)
	q := &MAPG1{chain: mat.DenseCopyOf(silent)}
	for _, c := range m.Classes {
		d1 := denseOf(c.D1)
		q.chain.Add(q.chain, d1)
		q.arrivals, q.services = append(q.arrivals, d1), append(q.services, newService(c, speed))
	}
	q.shares = stationary(q.chain)
	poisson, all := make([]Class, len(m.Classes)), make([]float64, n)
	for k, d1 := range q.arrivals {
		out := rowSums(d1)
		addScaled(all, 1, out)
		poisson[k] = Class{Rate: inner(q.shares, out), Service: q.services[k].moments}
		q.weights = append(q.weights, out)
	}
	q.weights = append(q.weights, all)
	work, err := sumClasses(poisson)
	if err != nil {
		return nil, err
	}
	for _, weight := range q.weights {
		rate := inner(q.shares, weight)
		q.Rates = append(q.Rates, rate)
		rescale(weight, 1/rate)
	}
	q.Load = work[0]
	empty, err := emptyChain(silent, q.arrivals, q.services)
	if err != nil {
		return nil, err
	}
	q.idle = stationary(empty.power(1))
	rescale(q.idle, 1-q.Load)
	return q, q.solveMoments(empty)
}

func (m MAP) check(speed float64) error {
	square := func(rows [][]float64) bool {
		return len(rows) > 0 && !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != len(rows) })
	}
	if !square(m.D0) || len(m.Classes) == 0 || !positive(speed) {
		return fmt.Errorf("a MAP needs a square D0 and a class, and its link a speed above 0")
	}
	for k, c := range m.Classes {
		phased, listed := square(c.Generator) && len(c.Initial) == len(c.Generator), len(c.Sizes) > 0 && len(c.Sizes) == len(c.Shares)
		if !square(c.D1) || len(c.D1) != len(m.D0) || !positive(c.Moments[0]) || phased == listed {
			return fmt.Errorf("class %d needs a D1 of the shape of D0, a mean size, and either phases or sizes with their shares", k)
		}
	}
	return nil
}

// solveMoments takes the work as a sum of steps, each the rest of a packet's service.
// With R(j) the j-th moment of a step, from state to state,
//
//	shares (I - R0) = idle     first (I - R0) = shares R1     second (I - R0) = shares R2 + 2 first R1.
//
// Matching powers of s in the transform instead would lose every digit on a slow chain.
func (q *MAPG1) solveMoments(empty *powerSeries) error {
	n := len(q.shares)
	var steps [3]*mat.Dense
	for order := range steps {
		steps[order] = mat.NewDense(n, n, nil)
	}
	known := len(steps)
	for k, d1 := range q.arrivals {
		rests := q.services[k].rests(empty)
		for order, rest := range rests {
			addScaled(steps[order].RawMatrix().Data, 1, product(d1, rest).RawMatrix().Data)
		}
		known = min(known, len(rests))
	}
	if known < 2 {
		return errUnsettled
	}
	e := combined(n, 1, []complex128{-1}, steps[:1])
	solve := func(b []float64) []float64 { return e.solve(b, make([]float64, n)).re }
	// The shares are known already, so the first equation shows what precision is left.
	if !(floats.Distance(solve(slices.Clone(q.idle)), q.shares, 1) < 1e-5) {
		return fmt.Errorf("%w: overloads last too long beside one packet to solve in 16 digits; shorten them, or speed up the link", ErrLimit)
	}
	q.work = solve(rowTimes(q.shares, steps[1]))
	second := rowTimes(q.shares, steps[2])
	addScaled(second, 2, rowTimes(q.work, steps[1]))
	second = solve(second)
	for _, weight := range q.weights {
		wait := Moments{Mean: inner(q.work, weight), Variance: math.Inf(1)}
		if known > 2 {
			wait.Variance = max(0, inner(second, weight)-float64(wait.Mean*wait.Mean))
		}
		q.Waits = append(q.Waits, wait)
	}
	return nil
}

// Tail returns the share of a class's packets that wait longer than x, and an estimate
// of its error. The class after the last stands for all packets.
func (q *MAPG1) Tail(class int, x float64) (share, doubt float64) {
	if x <= 0 {
		return max(0, 1-inner(q.idle, q.weights[class])), 0
	} else if q.tail == nil {
		q.tail = newInversion(q)
	}
	return q.tail.at(class, x)
}

// Quantile returns the least wait that the given share of a class's packets do not exceed.
func (q *MAPG1) Quantile(class int, share float64) float64 {
	excess := func(x float64) float64 {
		tail, _ := q.Tail(class, x)
		return tail - (1 - share)
	}
	waiting := excess(0)
	if waiting <= 1e-12 || q.Waits[class].Mean == 0 {
		return 0
	}
	// The search starts from the mean of those that wait. Markov's inequality ends it upwards.
	high := q.Waits[class].Mean / (waiting + 1 - share)
	low := high
	for excess(high) > 0 && high < q.Waits[class].Mean/(1-share) {
		low, high = high, 2*high
	}
	for steps := 0; excess(low) <= 0; steps++ {
		if low, high = low/2, low; steps == 40 {
			return 0
		}
	}
	for high-low > 1e-9*high {
		if middle := float64((low + high) / 2); excess(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
