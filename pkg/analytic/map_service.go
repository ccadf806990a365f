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

// ticks returns the chance that a Poisson clock of some rate ticks 0, 1, 2, ... times
// in a service, up to the given count, and the chance of more.
func (s *service) ticks(rate float64, most int) (chances []float64, beyond float64) {
	const negligible = 1e-17
	if s.phases != nil {
		// One step takes the chain from a tick to the next, if it does not end first.
		n := len(s.initial)
		moves, leave := mat.NewDense(n, n, nil), make([]float64, n)
		for i := range n {
			out := rate - s.phases.At(i, i)
			addScaled(moves.RawRowView(i), 1/out, s.phases.RawRowView(i))
			moves.Set(i, i, 0)
			leave[i] = (rate - sum(s.phases.RawRowView(i))) / out
		}
		step, ends := visits(moves, leave), make([]float64, n)
		for i := range n {
			for j, stays := range step.RawRowView(i) {
				out := rate - s.phases.At(j, j)
				ends[i] += float64(stays / out * max(0, -sum(s.phases.RawRowView(j))))
				step.Set(i, j, stays/out*rate)
			}
		}
		at := s.initial
		for ; sum(at) > negligible && len(chances) <= most; at = rowTimes(at, step) {
			chances = append(chances, inner(at, ends))
		}
		return chances, sum(at)
	}
	for i, time := range s.times {
		mean := rate * time
		if mean > float64(most)+float64(10*math.Sqrt(mean))+10 {
			beyond += s.shares[i]
			continue
		}
		// The chances fall away on both sides of the mode, and are scaled to add up.
		mode := int(mean)
		down, up := []float64{1}, []float64(nil)
		for j, p := mode, 1.0; j > 0 && p > negligible; j-- {
			p *= float64(j) / mean
			down = append(down, p)
		}
		for j, p := mode+1, 1.0; p > negligible; j++ {
			p *= mean / float64(j)
			up = append(up, p)
		}
		slices.Reverse(down)
		first, all := mode+1-len(down), append(down, up...)
		chances = append(chances, make([]float64, max(0, first+len(all)-len(chances)))...)
		addScaled(chances[first:][:len(all)], s.shares[i]/sum(all), all)
	}
	kept := min(len(chances), most+1)
	return chances[:kept], beyond + sum(chances[kept:])
}

// fewPhases reports whether the law has a few phases, none of which leads back to an earlier one.
func (s *service) fewPhases() bool {
	for i := range s.initial {
		if sum(s.phases.RawRowView(i)[:i]) > 0 {
			return false
		}
	}
	return s.phases != nil && len(s.initial) <= 8
}

// throughPhases returns E[exp(rate (P - I) S)] for a law of few phases, and otherwise nil.
// That takes an inverse for each different rate of a phase, which is cheaper than a series.
func (s *service) throughPhases(p *mat.Dense, rate float64) *mat.Dense {
	if !s.fewPhases() {
		return nil
	}
	n, _ := p.Dims()
	total, from, stays := mat.NewDense(n, n, nil), make([]*mat.Dense, len(s.initial)), map[float64]*mat.Dense{}
	for i := len(from) - 1; i >= 0; i-- {
		row := s.phases.RawRowView(i)
		out := -row[i]
		if stays[out] == nil { // where the chain is when the phase ends
			moves := mat.NewDense(n, 2*n, nil)
			for j := range n {
				addScaled(moves.RawRowView(j)[:n], rate, p.RawRowView(j))
				moves.Set(j, n+j, out)
			}
			stays[out] = absorb(moves)
		}
		from[i] = mat.NewDense(n, n, nil)
		for j := i + 1; j < len(from); j++ {
			addScaled(from[i].RawMatrix().Data, row[j]/out, from[j].RawMatrix().Data)
		}
		if sum(row[i+1:]) > 0 {
			from[i] = product(stays[out], from[i])
		}
		for j := range n {
			addScaled(from[i].RawRowView(j), max(0, -sum(row))/out, stays[out].RawRowView(j))
		}
		addScaled(total.RawMatrix().Data, s.initial[i], from[i].RawMatrix().Data)
	}
	return total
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
