package analytic

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lindley/pkg/internal/portable"
)

// service is the law of the time to send a packet of a class: of phases, or else of listed times.
type service struct {
	moments [3]float64

	initial []float64
	phases  *mat.Dense

	times, shares []float64

	// chances and beyond are its ticks, unless it has few phases.
	chances []float64
	beyond  float64
}

func newService(c MAPClass, speed float64) service {
	s := service{initial: c.Initial, times: slices.Clone(c.Sizes), shares: c.Shares}
	s.moments = [3]float64{c.Moments[0] / speed, c.Moments[1] / speed / speed, c.Moments[2] / speed / speed / speed}
	if rescale(s.times, 1/speed); c.Generator != nil {
		s.phases = denseOf(c.Generator)
		s.phases.Scale(speed, s.phases)
	}
	return s
}

// growth returns E[exp(r S)] - 1, which may be infinite.
func (s *service) growth(r float64) (excess float64) {
	if s.phases == nil {
		for i, time := range s.times {
			excess += float64(s.shares[i] * portable.Expm1(min(r*time, 700)))
		}
		return excess
	}
	if !decays(s.phases, r) {
		return math.Inf(1)
	}
	return -real(s.phased(complex(-r, 0)))
}

// phased returns 1 - H(z), which is z initial (z I - phases)^-1 1.
func (s *service) phased(z complex128) complex128 {
	e := newEquations(len(s.initial))
	e.add(-1, s.phases)
	e.addIdentity(z)
	x := e.solve(slices.Clone(s.initial), make([]float64, len(s.initial)))
	return z * complex(sum(x.re), sum(x.im))
}

// along returns a function that gives, at first and then a step further up the imaginary
// axis at each call, lack = 1 - H(z) and bend = H(z) - 1 + z E[S]. Each is found as
// such, since a heavy tail shows only in what is left of H after those terms.
func (s *service) along(first complex128, step float64) func() (lack, bend complex128) {
	if s.phases != nil {
		k := -1.0
		return func() (lack, bend complex128) {
			k++
			z := first + complex(0, k*step)
			lack = s.phased(z)
			return lack, z*complex(s.moments[0], 0) - lack
		}
	}
	lacks, turns := make([]complex128, len(s.times)), make([]complex128, len(s.times))
	var next, stepBend complex128
	for i, time := range s.times {
		share := complex(s.shares[i], 0)
		lack, bend := remainders(first * complex(time, 0))
		lacks[i], next = share*lack, next+share*bend
		turns[i], bend = remainders(complex(0, step*time))
		stepBend += share * bend
	}
	return func() (lack, bend complex128) {
		var cross complex128
		for i, own := range lacks {
			lack, cross = lack+own, cross+own*turns[i]
			lacks[i] += (complex(s.shares[i], 0) - own) * turns[i]
		}
		bend, next = next, next+stepBend+cross
		return lack, bend
	}
}

// remainders returns 1 - exp(-z), and exp(-z) - 1 + z.
func remainders(z complex128) (lack, bend complex128) {
	if math.Abs(real(z))+math.Abs(imag(z)) > 0.5 {
		lack = 1 - cmplx.Rect(portable.Exp(min(-real(z), 700)), -imag(z))
		return lack, z - lack
	}
	for k := 16.0; k >= 2; k-- {
		bend = (1 - bend) * z * complex(1/k, 0)
	}
	return z - z*bend, z * bend
}
