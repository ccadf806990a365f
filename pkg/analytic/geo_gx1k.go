package analytic

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lindley/pkg/internal/param"
)

// GeoGX1K is Mirtchev's Geo/Gx/1/k queue. In each slot one byte leaves, and
// then a packet may arrive: Q' = max(0, Q-1) + A.
type GeoGX1K struct {
	// Arrival is the probability of a packet in a slot, in [1e-18, 1).
	Arrival float64
	// Sizes holds at index n the probability that a packet has n bytes.
	Sizes []float64
	// Capacity is the most bytes in the system, which is k+1 for k waiting
	// places. It is at most 2^24, and its product with the largest size at
	// most 2^35. Zero is no limit.
	Capacity int64
	// Truncate admits the part of a packet that fits. Otherwise all is dropped.
	Truncate bool
}

// Solve returns the steady state, in time proportional to the capacity times
// the largest size. Probabilities below 1e-300 are given as 0. With no limit,
// the laws are tabulated until their tails are about depth.
func (q GeoGX1K) Solve(depth float64) (*Solution, error) {
	var err error
	if q.Sizes, err = normalised("sizes", "the table", q.Sizes); err != nil {
		return nil, err
	}
	largest := int64(len(q.Sizes) - 1)
	switch {
	case largest == 0:
		return nil, param.Errorf("sizes", "every packet is empty; give some a size")
	case !(q.Arrival >= 1e-18 && q.Arrival < 1):
		return nil, param.Errorf("arrival", "%v is outside [1e-18, 1)", q.Arrival)
	case q.Capacity < 0:
		return nil, param.Errorf("capacity", "%d is negative; 0 is no limit", q.Capacity)
	case q.Capacity == 0:
		return q.unlimited(floored(depth))
	case q.Capacity > 1<<24 || q.Capacity*min(largest, q.Capacity) > 1<<35:
		return nil, fmt.Errorf("%w: with packets of up to %d B it takes a buffer of up to %d B, or an infinite one; lower the buffer or the largest size",
			ErrLimit, largest, min(1<<24, max(1<<35/largest, int64(math.Sqrt(1<<35)))))
	}
	return q.measure(q.found()), nil
}

// work returns the table of the bytes that arrive in a slot.
func (q GeoGX1K) work() []float64 {
	a := floats.ScaleTo(make([]float64, len(q.Sizes)), q.Arrival, q.Sizes)
	a[0] += 1 - q.Arrival
	return a
}

func (q GeoGX1K) unlimited(depth float64) (*Solution, error) {
	a := q.work()
	arrivals := tabulated(a)
	load := arrivals.Mean
	if err := stable(load); err != nil {
		return nil, err
	}
	wait := walk(a, 1-load, depth)
	size, sizeSquared := powerSums(q.Sizes)
	return &Solution{
		Load: load, Utilisation: load,
		Backlog: Law{
			Moments: Moments{wait.Mean + load, wait.Variance + arrivals.Variance},
			P:       backlogTable(wait.P, a[0], sum(a[1:])),
			Beyond:  wait.Beyond,
		},
		Wait: &wait, Sojourn: wait.Mean + size,
		QueuePackets: q.Arrival * (wait.Mean + size),
		QueueWork:    q.Arrival * (float64(wait.Mean*size) + sizeSquared),
	}, nil
}

// backlogTable returns the table of Q from that of max(0, Q-1), given the
// chances that an empty queue admits nothing and that it admits something.
func backlogTable(found []float64, nothing, something float64) []float64 {
	return slices.Concat([]float64{found[0] * nothing, found[0] * something}, found[1:])
}

// found returns the table of max(0, Q-1), the bytes that an arrival finds.
//
// It balances the flow across each cut, as walk does. The states of a large
// buffer span more than the range of a float64, so they are rescaled on the way
// by powers of two, which is exact.
func (q GeoGX1K) found() []float64 {
	a, n := q.work(), int(q.Capacity)
	t := tails(a)
	jumps := trimmed(t[1:], negligible)
	fitting := make([]float64, len(jumps))
	p := make([]float64, n)
	p[0] = 1
	scales := []scale{{}}
	for i := range p {
		room, up, down := n-i, jumps, a[0]
		if !q.Truncate && room < len(t) {
			up, down = fittingJumps(fitting, a[:room+1]), down+t[room]
		}
		if i > 0 {
			p[i] /= down
		}
		up = up[:min(len(up), room-1)]
		if p[i] > 0x1p100 || p[i] < 0x1p-100 && p[i] > 0 {
			_, exponent := math.Frexp(p[i])
			ldexp(p[i:min(n, i+1+len(jumps))], -exponent)
			scales = append(scales, scale{i, scales[len(scales)-1].exponent + exponent})
		}
		addScaled(p[i+1:i+1+len(up)], p[i], up)
	}
	unscale(p, scales)
	return p
}

// fittingJumps fills in P[1 < A <= room], P[2 < A <= room], ..., where a ends at room.
func fittingJumps(jumps, a []float64) []float64 {
	jumps = jumps[:min(len(jumps), len(a)-2)]
	total := 0.0
	for i := len(jumps) - 1; i >= 0; i-- {
		total += a[i+2]
		jumps[i] = total
	}
	return jumps
}

// scale says that the states from start on are stored divided by 2^exponent.
type scale struct{ start, exponent int }

// unscale brings p to one scale, on which it sums to 1.
func unscale(p []float64, scales []scale) {
	top := slices.MaxFunc(scales, func(a, b scale) int { return a.exponent - b.exponent }).exponent
	end := len(p)
	for _, s := range slices.Backward(scales) {
		ldexp(p[s.start:end], s.exponent-top)
		end = s.start
	}
	total := sum(p)
	for i := range p {
		p[i] = flushed(p[i] / total)
	}
}

func ldexp(xs []float64, exponent int) {
	for i, x := range xs {
		xs[i] = math.Ldexp(x, exponent)
	}
}

// flushed returns 0 for a probability so small that it is losing digits.
func flushed(p float64) float64 {
	if p < 1e-307 {
		return 0
	}
	return p
}

// measure sums each measure over the states that an arrival may find. It
// overwrites found with the table of the wait.
func (q GeoGX1K) measure(found []float64) *Solution {
	n := len(found)
	offered, _ := powerSums(q.Sizes)
	s := &Solution{Load: q.Arrival * offered}
	fates := q.fates()
	starts := float64(q.Arrival * min(1, fates[min(n, len(fates)-1)].occupies))
	s.Backlog = tabulated(backlogTable(found, 1-starts, starts))

	var admitted, carried float64
	for i, p := range found {
		f := &fates[min(n-i, len(fates)-1)]
		s.LossPackets += float64(p * f.overflows)
		s.LossWork += float64(p*f.lost) / offered
		found[i] = p * f.admitted
		admitted += found[i]
		carried += float64(p * f.size)
		s.QueueWork += float64(q.Arrival * p * (float64(float64(i)*f.size) + f.sizeSquared))
	}
	if s.LossWork < 1e-300 {
		s.LossPackets, s.LossWork = 0, 0
	}
	s.LossPackets, s.LossWork = min(1, s.LossPackets), min(1, s.LossWork)
	s.Utilisation = min(1, q.Arrival*carried)
	if admitted > 1e-300 {
		floats.Scale(1/admitted, found)
		wait := tabulated(found)
		s.Wait, s.Sojourn = &wait, wait.Mean+carried/admitted
		s.QueuePackets = q.Arrival * admitted * s.Sojourn
	}
	return s
}

// fate holds expectations over a packet that meets a given room.
type fate struct {
	// The chances that it is admitted at all, adds a byte, and does not fit.
	admitted, occupies, overflows float64
	// The bytes admitted, their square, and the bytes refused.
	size, sizeSquared, lost float64
}

// fates returns the fate for each room up to the largest size.
func (q GeoGX1K) fates() []fate {
	fates := make([]fate, len(q.Sizes))
	t := tails(q.Sizes)
	fits := fate{admitted: q.Sizes[0]}
	for room := 1; room < len(fates); room++ {
		p, size := q.Sizes[room], float64(room)
		fits.admitted += p
		fits.occupies += p
		fits.size += float64(p * size)
		fits.sizeSquared += float64(p * size * size)
		fates[room] = fits
	}
	excess := 0.0 // E[max(0, size - room)]
	for room := len(fates) - 2; room > 0; room-- {
		f, part := &fates[room], float64(float64(room)*t[room])
		excess += t[room]
		f.overflows, f.lost = t[room], excess
		if q.Truncate {
			f.admitted, f.occupies = 1, f.occupies+t[room]
			f.size += part
			f.sizeSquared += float64(part * float64(room))
		} else {
			f.lost += part
		}
	}
	return fates
}
