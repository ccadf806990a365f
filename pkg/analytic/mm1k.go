package analytic

import (
	"fmt"
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// MM1K is the steady state of a FIFO queue with Poisson arrivals, exponential
// service and a limit in packets. Its times are in mean service times.
type MM1K struct {
	// Loss is the share of packets refused, and Utilisation the share of the
	// time that the link is busy. A loss too small for a float64 is 0.
	Loss, Utilisation float64
	// Packets is the mean number in the system.
	Packets float64
	// Wait is that of admitted packets.
	Wait Moments

	// The number in the system, and the number that an admitted packet finds.
	held, found geometric
}

// SolveMM1K solves the queue that holds capacity packets, the one being sent
// included. The capacity is at most 2^24; 0 is no limit.
func SolveMM1K(load float64, capacity int64) (*MM1K, error) {
	places := float64(capacity)
	switch {
	case !positive(load):
		return nil, param.Errorf("load", "%v is not a finite number above 0", load)
	case capacity < 0:
		return nil, param.Errorf("capacity", "%d is negative; 0 is no limit", capacity)
	case capacity > 1<<24:
		return nil, fmt.Errorf("%w: it takes a buffer of up to %d packets, or an infinite one", ErrLimit, 1<<24)
	case capacity == 0:
		if err := stable(load); err != nil {
			return nil, err
		}
		places = 0x1p80 // past any state that a stable queue reaches
	}
	decay := -portable.Log(load)
	q := &MM1K{held: geometric{decay, places + 1}, found: geometric{decay, places}}
	q.Loss, q.Utilisation = flushed(q.held.mass(places, 1)), q.held.tail(0)
	q.Packets = q.held.moments().Mean
	ahead := q.found.moments()
	q.Wait = Moments{ahead.Mean, ahead.Mean + ahead.Variance}
	return q, nil
}

// Between returns the share of the time that the system holds from low to high
// packets, for 0 <= low <= high.
func (q *MM1K) Between(low, high int64) float64 {
	return q.held.mass(float64(low), min(float64(high)+1, q.held.states)-float64(low))
}

// WaitQuantile returns the least t with P[W <= t] >= p, for p in (0, 1).
func (q *MM1K) WaitQuantile(p float64) float64 {
	busy := q.found.tail(0)
	if busy <= 1-p+1e-15 {
		return 0
	}
	if q.found.decay*q.found.states > 60 { // the limit is out of reach, and the tail exponential
		return portable.Log(busy/(1-p)) / -portable.Expm1(-q.found.decay)
	}
	low, high := 0.0, q.Wait.Mean+math.Sqrt(q.Wait.Variance/(1-p)) // Chebyshev's bound
	for i := 0; i < 200 && high-low > 1e-10*high; i++ {
		if mid := (low + high) / 2; q.waitTail(mid) > 1-p {
			low = mid
		} else {
			high = mid
		}
	}
	return high
}

// waitTail returns P[W > t]: the chance of finding more packets than a Poisson
// count of departures in that time.
func (q *MM1K) waitTail(t float64) float64 {
	reach := 8*math.Sqrt(t) + 20
	first := max(0, math.Floor(t-reach))
	weight, weights, total := 1.0, 0.0, 0.0
	for n := first; n < t+reach; n++ {
		weights += weight
		total += float64(weight * q.found.tail(n))
		weight = float64(weight * t / (n + 1))
	}
	return total / weights
}

// geometric is the law on 0 to states-1 whose weights are exp(-decay n).
type geometric struct{ decay, states float64 }

// mass returns the probability of count states from first on.
func (g geometric) mass(first, count float64) float64 {
	switch {
	case first >= g.states:
		return 0
	case g.decay == 0:
		return count / g.states
	case g.decay < 0: // count from the other end, so that nothing overflows
		first = g.states - first - count
	}
	d := math.Abs(g.decay)
	return portable.Exp(-d*first) * portable.Expm1(-d*count) / portable.Expm1(-d*g.states)
}

func (g geometric) tail(n float64) float64 { return g.mass(n+1, g.states-n-1) }

func (g geometric) moments() Moments {
	d, n := g.decay, g.states
	if x := d * n; math.Abs(x) < 0.01 { // the closed forms cancel near the uniform law
		power := func(k float64) float64 { return portable.Pow(d, k-2) * (portable.Pow(n, k) - 1) }
		return Moments{(n-1)/2 - float64(d*(power(2)/12-power(4)/720)), power(2)/12 - power(4)/240 + power(6)/6048}
	}
	one, all := 1/twiceSinh(d/2), n/twiceSinh(d*n/2)
	return Moments{1/portable.Expm1(d) - n/portable.Expm1(d*n), (one - all) * (one + all)}
}

func twiceSinh(x float64) float64 { return portable.Expm1(x) - portable.Expm1(-x) }
