package analytic

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lindley/pkg/internal/portable"
)

// inversion finds the tail of the wait from its transform, as a Fourier series along a
// line of the complex plane. The line lies just right of the tail's own rate of
// decay, so what is summed has the size of the answer, and 1e-12 is as precise as 0.1.
type inversion struct {
	*MAPG1
	decay  float64
	solver *reduced
	// brought is shares D1, and found work D1, for each class.
	brought, found [][]float64
	lines          map[int]*line
}

// line serves the waits from a quarter of its span up to all of it.
type line struct {
	span, shift float64
	transforms  []func() (lack, bend complex128)
	// terms holds the transform at each point so far, for each class and then for all.
	terms [][]complex128
}

func newInversion(q *MAPG1) *inversion {
	v := &inversion{MAPG1: q, decay: q.decayRate(), solver: newReduced(append([]*mat.Dense{q.chain}, q.arrivals...)), lines: map[int]*line{}}
	for _, d1 := range q.arrivals {
		v.brought, v.found = append(v.brought, rowTimes(q.shares, d1)), append(v.found, rowTimes(q.work, d1))
	}
	return v
}

// decayRate returns, to 0.1% and from below, the greatest r for which E[exp(r wait)] is finite.
func (q *MAPG1) decayRate() float64 {
	finite := func(r float64) bool {
		tilted := mat.DenseCopyOf(q.chain)
		for k, d1 := range q.arrivals {
			growth := q.services[k].growth(r)
			if !(growth < 1e200) {
				return false
			}
			addScaled(tilted.RawMatrix().Data, growth, d1.RawMatrix().Data)
		}
		return decays(tilted, -r)
	}
	unit := q.Load / q.Rates[len(q.Rates)-1]
	low, high := 1e-13/unit, 1e3/unit
	for high > 1.001*low {
		if middle := math.Sqrt(low * high); finite(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// damping keeps the series' next period to exp(-2 damping) of the answer, at the
// price of magnifying its rounding by up to exp(damping).
const damping = 9

func (v *inversion) at(class int, x float64) (share, doubt float64) {
	_, exponent := math.Frexp(x)
	exponent += exponent & 1
	l := v.lines[exponent]
	if l == nil {
		l = &line{span: math.Ldexp(1, exponent), terms: make([][]complex128, len(v.weights))}
		l.shift = damping/l.span - v.decay
		for k := range v.services {
			l.transforms = append(l.transforms, v.services[k].along(complex(l.shift, math.Pi/2/l.span), math.Pi/l.span))
		}
		v.lines[exponent] = l
	}
	// Constant sizes put corners in the tail, near which the series converges slowly.
	most := 1 << 15
	if len(v.shares) > 32 || slices.ContainsFunc(v.services, func(s service) bool { return len(s.times) > 2000 }) {
		most = 1 << 11
	}
	for terms := 128; ; terms *= 2 {
		for len(l.terms[class]) < terms {
			v.extend(l)
		}
		share = l.sum(l.terms[class][:terms], x)
		if doubt = math.Abs(share - l.sum(l.terms[class][:terms*3/4], x)); doubt <= 1e-7*share || terms == most {
			return max(0, share), doubt
		}
	}
}

// extend adds the transform t of the tail at the line's next point. It solves for what t
// exceeds the mean work w by, since no term of that equation is large where s is small:
//
//	(t - w) (s I + A - sum of D1 lack) = sum of (shares D1 bend / s + w D1 lack) - s w.
func (v *inversion) extend(l *line) {
	s := complex(l.shift, (float64(len(l.terms[0]))+0.5)*math.Pi/l.span)
	b, factors := vector{make([]float64, len(v.work)), make([]float64, len(v.work))}, []complex128{1}
	b.add(-s, v.work)
	for k, next := range l.transforms {
		lack, bend := next()
		b.add(bend/s, v.brought[k])
		b.add(lack, v.found[k])
		factors = append(factors, -lack)
	}
	t := v.solver.solve(s, factors, b)
	t.add(1, v.work)
	for class, weight := range v.weights {
		l.terms[class] = append(l.terms[class], complex(inner(t.re, weight), inner(t.im, weight)))
	}
}

// sum adds the series under a smooth filter, without which the step at zero would ring everywhere.
func (l *line) sum(terms []complex128, x float64) float64 {
	total, turn, phase := 0.0, cmplx.Rect(1, math.Pi*x/l.span), cmplx.Rect(1, math.Pi/2*x/l.span)
	for k, term := range terms {
		u := (float64(k) + 0.5) / float64(len(terms))
		u *= u
		u *= u
		total += float64(portable.Exp(-36*u*u) * real(term*phase))
		phase *= turn
	}
	return total * portable.Exp(l.shift*x) / l.span
}
