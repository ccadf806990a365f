// Package intermittency iterates the double-sided Manneville-Pomeau map, and
// calculates how it divides its time between its two sides.
package intermittency

import (
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/portable"
)

// Map takes x <= D to x + (1-D) (x/D)^M1, and x > D to x - D ((1-x)/(1-D))^M2.
// D lies in [MinD, MaxD], and the exponents in [1.5, 2).
type Map struct{ D, M1, M2 float64 }

// The range of a map's D.
const (
	MinD = 0.001
	MaxD = 0.999
)

// side is either half of the map, in terms of the distance u from its fixed
// point, scaled so that the half is (0, 1]: u' = u + c u^(1+p).
//
// Near the fixed point w = 1/(p c u^p) falls by almost 1 a step. The Fatou
// coordinate w + a ln w + b/w + e/w² falls by 1 to within O(1/w⁴). So a long
// stay is crossed in one move, to within about a thousandth of a step, where
// adding up the steps would lose them to rounding.
type side struct {
	c, p    float64
	a, b, e float64
	// A stay is iterated from where w is shallow or u is 1, whichever comes first.
	deep, deepFatou float64
}

const shallow = 12

func (m Map) sides() (below, above side) {
	return newSide((1-m.D)/m.D, m.M1-1), newSide(m.D/(1-m.D), m.M2-1)
}

func newSide(c, p float64) side {
	// w' = w - 1 + k1/w - k2/w² + k3/w³; the coordinate's terms cancel these in turn.
	k1 := (p + 1) / (2 * p)
	k2 := k1 * (p + 2) / (3 * p)
	k3 := k2 * (p + 3) / (4 * p)
	s := side{c: c, p: p, a: k1}
	s.b = k2 - float64(k1*(k1-0.5))
	s.e = -(k3 + float64(k1*(k1-k2-1.0/3)) + float64(s.b*(1-k1))) / 2
	s.deep = min(1, s.position(shallow))
	s.deepFatou = s.fatou(s.depth(s.deep))
	return s
}

// power is math.Pow for a positive base, at half the cost.
func power(base, exponent float64) float64 { return portable.Exp(exponent * portable.Log(base)) }

func (s *side) step(u float64) float64     { return u + float64(s.c*u*power(u, s.p)) }
func (s *side) depth(u float64) float64    { return power(u, -s.p) / (s.p * s.c) }
func (s *side) position(w float64) float64 { return power(s.p*s.c*w, -1/s.p) }
func (s *side) fatou(w float64) float64    { return w + float64(s.a*portable.Log(w)) + (s.b+s.e/w)/w }

// stay returns how many steps u takes to leave the side, and where it enters the other.
func (s *side) stay(u float64, r *rand.Rand) (steps, entry float64) {
	if u < s.deep {
		steps, u = s.skip(u, r)
	}
	for u <= 1 {
		steps, u = steps+1, s.step(u)
	}
	// Noise the size of a few roundings keeps the orbit off the fixed point, and
	// out of the short cycles that any map of a finite set has.
	return steps, min(1, math.Abs(s.cross(u))+float64(0x1p-50*(1-portable.Uniform(r))))
}

// cross converts a position past 1 to a position on the other side.
func (s *side) cross(u float64) float64 { return 1 - (u-1)/s.c }

// skip takes u, which is below s.deep, all the whole steps that keep it there.
func (s *side) skip(u float64, r *rand.Rand) (steps, after float64) {
	distance := s.fatou(s.depth(u)) - s.deepFatou
	if distance < 1 {
		return 0, u
	}
	steps, fraction := math.Modf(distance)
	if distance > 1<<32 {
		fraction = r.Float64() // rounding has left too little of it
	}
	w := s.depth(s.deep) + fraction
	for range 2 {
		w -= (s.fatou(w) - s.deepFatou - fraction) / (1 + (s.a-s.b/w)/w)
	}
	return steps, s.position(w)
}

// Orbit is one trajectory of a map.
type Orbit struct {
	below, above side
	r            *rand.Rand
	u            float64
	startsAbove  bool
}

// Orbit starts a trajectory close to equilibrium: above D with probability
// share, which is the map's [Map.Share], and with the invariant density's pole
// at the fixed point.
func (m Map) Orbit(share float64, r *rand.Rand) *Orbit {
	o := &Orbit{r: r, startsAbove: r.Float64() < share}
	o.below, o.above = m.sides()
	p := o.below.p
	if o.startsAbove {
		p = o.above.p
	}
	o.u = max(1e-100, portable.Exp(-portable.Exponential(r)/(1-p)))
	return o
}

// Next returns the number of steps that the orbit now spends at or below D, and
// then above it. Both are at least 1, except that the very first may be 0.
func (o *Orbit) Next() (below, above float64) {
	if !o.startsAbove {
		below, o.u = o.below.stay(o.u, o.r)
	}
	o.startsAbove = false
	above, o.u = o.above.stay(o.u, o.r)
	return below, above
}
