package analytic

import (
	"fmt"
	"math"
	"slices"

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
	if q.idle, err = emptyStates(silent, q.arrivals, q.services); err != nil {
		return nil, err
	}
	rescale(q.idle, 1-q.Load)
	return q, q.solveMoments()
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

// solveMoments matches powers of s. With A the chain, and M(j) the sum of D1 E[S^j],
// the first two moments of the work, by state, solve
//
//	first A = shares (I - M1) - idle      first (I - M1) 1 = shares M2 1 / 2
//	second A = 2 first (I - M1) - shares M2      second (I - M1) 1 = first M2 1 + shares M3 1 / 3
//
// One equation on the left is redundant, and the one on the right takes its place.
func (q *MAPG1) solveMoments() error {
	n := len(q.shares)
	brought := func(x []float64, order int) []float64 {
		y := make([]float64, n)
		for k, d1 := range q.arrivals {
			addScaled(y, q.services[k].moments[order-1], rowTimes(x, d1))
		}
		return y
	}
	system := mat.DenseCopyOf(q.chain)
	for i := range n {
		spare := 1.0
		for k, d1 := range q.arrivals {
			spare -= float64(q.services[k].moments[0] * sum(d1.RawRowView(i)))
		}
		system.Set(i, n-1, spare)
	}
	solve := func(x []float64, factor float64, less []float64, last float64) []float64 {
		b := slices.Clone(x)
		addScaled(b, -1, brought(x, 1))
		rescale(b, factor)
		addScaled(b, -1, less)
		b[n-1] = last
		equations := newEquations(n)
		equations.add(1, system)
		return equations.solve(b, make([]float64, n)).re
	}
	first := solve(q.shares, 1, q.idle, sum(brought(q.shares, 2))/2)
	q.work = first
	var second []float64
	if !slices.ContainsFunc(q.services, func(s service) bool { return !positive(s.moments[2]) }) {
		second = solve(first, 2, brought(q.shares, 2), sum(brought(first, 2))+sum(brought(q.shares, 3))/3)
	}
	for _, weight := range q.weights {
		wait := Moments{Mean: inner(first, weight), Variance: math.Inf(1)}
		if second != nil {
			wait.Variance = max(0, inner(second, weight)-float64(wait.Mean*wait.Mean))
		}
		// Where hardly any packet waits, rounding may leave a trace of either sign.
		if !(wait.Mean > -1e-9*q.Load/q.Rates[len(q.Rates)-1]) || math.IsInf(wait.Mean, 0) {
			return fmt.Errorf("%w: the rates span too many powers of ten to solve", ErrLimit)
		}
		wait.Mean = max(0, wait.Mean)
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
