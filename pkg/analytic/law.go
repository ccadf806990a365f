package analytic

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"lindley/pkg/internal/param"
)

// Law is the distribution of a whole number X from 0 up. Its moments are exact
// even where its table stops short.
type Law struct {
	Moments
	// P holds P[X = i] at index i.
	P []float64
	// Beyond is P[X >= len(P)].
	Beyond float64
}

// Quantile returns the least x with P[X <= x] >= p, and whether the table
// reaches that far.
func (l *Law) Quantile(p float64) (int, bool) {
	// The slack keeps rounding from deciding a tie, as at a load of 0.5.
	below := 1e-12
	for x, share := range l.P {
		if below += share; below >= p {
			return x, true
		}
	}
	return 0, false
}

// Solution is the steady state of a slotted FIFO queue. Its times are in
// slots, and its work in units, of which the link serves one per slot.
type Solution struct {
	// Load is the work that arrives per slot, and Utilisation the work served.
	Load, Utilisation float64
	// LossPackets is the share of packets refused in whole or in part, and
	// LossWork the share of work refused.
	LossPackets, LossWork float64
	// Backlog is the work left at the end of a slot.
	Backlog Law
	// Wait is the time before an admitted packet is sent, and Sojourn the mean
	// time until it has gone. Wait is nil if no packet is ever admitted.
	Wait    *Law
	Sojourn float64
	// QueuePackets is the mean number of packets in the system, and QueueWork
	// the mean sum of their whole sizes.
	QueuePackets, QueueWork float64
}

// checkLoad refuses overload, and traffic so rare that the probabilities which
// the batch solvers ignore could matter beside it.
func checkLoad(load float64) error {
	if load < 1e-18 {
		return fmt.Errorf("%w: the load is %.3g, and must be at least 1e-18", ErrLimit, load)
	}
	return stable(load)
}

// tolerance is how far from 1 the sum of a table of probabilities may be.
const tolerance = 1e-6

// normalised checks a table of probabilities, and returns a copy that has no
// trailing zeros and is scaled to sum to 1. what names the table within key.
func normalised(key, what string, table []float64) ([]float64, error) {
	for _, p := range table {
		if !(p >= 0 && p <= 1+tolerance) {
			return nil, param.Errorf(key, "%s holds %v; a probability lies in [0, 1]", what, p)
		}
	}
	total := sum(table)
	if math.Abs(total-1) > tolerance {
		return nil, param.Errorf(key, "%s sums to %.9g; probabilities must sum to 1", what, total)
	}
	table = trimmed(table, 0)
	return floats.ScaleTo(make([]float64, len(table)), 1/total, table), nil
}

// trimmed drops the trailing entries of p that are at most floor.
func trimmed(p []float64, floor float64) []float64 {
	for len(p) > 0 && p[len(p)-1] <= floor {
		p = p[:len(p)-1]
	}
	return p
}

// sum adds in order. The rounding of floats.Sum depends on where in memory the
// slice lies, which would make results differ from run to run.
func sum(xs []float64) float64 {
	total := 0.0
	for _, x := range xs {
		total += x
	}
	return total
}

// at returns p[i], or 0 past the end.
func at(p []float64, i int) float64 {
	if i >= len(p) {
		return 0
	}
	return p[i]
}

// tails returns P[X > i] at index i, up to the last that may be above zero.
func tails(p []float64) []float64 {
	t := make([]float64, max(0, len(p)-1))
	for i := len(t) - 1; i >= 0; i-- {
		t[i] = at(t, i+1) + p[i+1]
	}
	return t
}

// powerSums returns the sums of i p[i] and of i^2 p[i].
func powerSums(p []float64) (first, second float64) {
	for i, share := range p {
		term := float64(float64(i) * share)
		first += term
		second += float64(float64(i) * term)
	}
	return first, second
}

// tabulated returns the law whose whole table is p, which sums to 1.
func tabulated(p []float64) Law {
	l := Law{P: p}
	l.Mean, _ = powerSums(p)
	for i, share := range p {
		d := float64(i) - l.Mean
		l.Variance += float64(d * d * share)
	}
	return l
}

// convolve returns the coefficients of the product of two polynomials. It is
// direct, since an FFT would drown small coefficients in the large ones' noise.
func convolve(long, short []float64) []float64 {
	if len(long) < len(short) {
		long, short = short, long
	}
	out := make([]float64, len(long)+len(short)-1)
	for i, weight := range short {
		if weight != 0 {
			addScaled(out[i:i+len(long)], weight, long)
		}
	}
	return out
}

// plus returns the law of X + Y, for an independent Y whose whole table is p.
func (l *Law) plus(p []float64) Law {
	y := tabulated(p)
	total := Law{Moments: Moments{l.Mean + y.Mean, l.Variance + y.Variance}, P: convolve(l.P, p)}
	if l.Beyond > 0 {
		total.cut(len(l.P), l.Beyond)
	}
	return total
}

// cut ends the table before n, where entries start to lack a part of the mass
// that is missing.
func (l *Law) cut(n int, missing float64) {
	l.P, l.Beyond = l.P[:n], missing+sum(l.P[n:])
}
