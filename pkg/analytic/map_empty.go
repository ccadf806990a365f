package analytic

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

var errUnsettled = fmt.Errorf("%w: the state changes too often while the largest packets are sent, and does not settle meanwhile; give the sizes a max, or simulate", ErrLimit)

// emptyChain returns how a MAP's state moves while its queue is empty. With the
// busy periods cut out, the state is a chain whose generator Q solves
//
//	Q = D0 + sum of D1 E[exp(Q S)].
//
// It is found as P = I + Q / rate, for a rate above that of any state: then
// E[exp(Q S)] is a series in P, whose terms are all positive.
func emptyChain(silent *mat.Dense, arrivals []*mat.Dense, services []service) (*powerSeries, error) {
	n, _ := silent.Dims()
	if n == 1 {
		return newPowerSeries(identity(1), 1), nil
	}
	rate := 0.0
	for i := range n {
		rate = max(rate, -1.01*silent.At(i, i))
	}
	base, p := identity(n), identity(n)
	addScaled(base.RawMatrix().Data, 1/rate, silent.RawMatrix().Data)
	p.Copy(base)
	mostTerms := min(1<<18, max(1<<12, 1<<26/(n*n)))
	for k := range services {
		if !services[k].fewPhases() {
			services[k].chances, services[k].beyond = services[k].ticks(rate, mostTerms)
		}
		addScaled(p.RawMatrix().Data, 1/rate, arrivals[k].RawMatrix().Data)
	}
	const mostRounds = 10_000
	var mixer anderson
	least, since, resume, pause := math.Inf(1), 0, 3, 8
	for round := range mostRounds {
		next, unsettled := mat.DenseCopyOf(base), 0.0
		series := newPowerSeries(p, rate)
		for k, d1 := range arrivals {
			mean, doubt := services[k].end(series, max(1e-17, min(1e-4, 1e-4*least))) // early rounds need few terms
			addScaled(next.RawMatrix().Data, 1/rate, product(d1, mean).RawMatrix().Data)
			unsettled = max(unsettled, doubt)
		}
		before, change := p, relativeChange(p, next)
		if since++; change < least {
			least, since = change, 0
		}
		// Rounding puts a floor under the change, which shows as rounds without progress.
		if done := change < 1e-13 || since > 4 && change < 1e-12 || since > 10 && change < 1e-10; done && unsettled > 1e-10 {
			return nil, errUnsettled
		} else if done {
			return newPowerSeries(next, rate), nil
		}
		// Plain rounds always get there, if slowly. Mixing may instead make for a solution
		// that is no chain, so it pauses when it stalls, for longer each time.
		if p = next; since > 12 && round >= resume {
			mixer, resume, pause, since = anderson{}, round+pause, 2*pause, -pause
		} else if round >= resume {
			p = mat.NewDense(n, n, mixer.mix(before.RawMatrix().Data, next.RawMatrix().Data))
		}
		for i := range n {
			flush(p.RawRowView(i))
			shares(p.RawRowView(i))
		}
	}
	return nil, fmt.Errorf("%w: the solution does not settle in %d rounds, as the load is too near 1; lower it, or simulate", ErrLimit, mostRounds)
}

// relativeChange returns the most by which the ways out of a state differ, as a share of them.
// A state that is rarely left matters as much as any.
func relativeChange(before, after *mat.Dense) (most float64) {
	n, _ := before.Dims()
	for i := range n {
		var change, out float64
		old := before.RawRowView(i)
		for j, x := range after.RawRowView(i) {
			if j != i {
				change, out = change+math.Abs(x-old[j]), out+x
			}
		}
		most = max(most, change/max(out, tiny))
	}
	return most
}

// powerSeries sums series in one stochastic matrix, by the method of Paterson and
// Stockmeyer: about twice the square root of as many products as there are terms.
type powerSeries struct {
	// rate is that of the clock at whose ticks the chain moves.
	rate   float64
	powers []*mat.Dense
}

func newPowerSeries(p *mat.Dense, rate float64) *powerSeries {
	return &powerSeries{rate, []*mat.Dense{nil, p}}
}

func (s *powerSeries) power(j int) *mat.Dense {
	if n, _ := s.powers[1].Dims(); j == 0 && s.powers[0] == nil {
		s.powers[0] = identity(n)
	}
	for len(s.powers) <= j {
		s.powers = append(s.powers, product(s.powers[1], s.powers[len(s.powers)-1]))
	}
	return s.powers[j]
}

// sum returns the sum of chances[j] P^j. The chance beyond, and that of the last terms
// up to the slack, goes to the last power kept; doubt bounds the error from the first.
func (s *powerSeries) sum(chances []float64, beyond, slack float64) (total *mat.Dense, doubt float64) {
	kept, rest := len(chances), beyond
	for ; kept > 1 && rest+chances[kept-1] < beyond+slack; kept-- {
		rest += chances[kept-1]
	}
	// Once a power has forgotten its starting state, all later ones are the same.
	if doubt = beyond; kept > 256 || beyond > 1e-10 {
		for j, p := 1, s.power(1); j < max(kept, len(chances)); j, p = 2*j, product(p, p) {
			if memory := rowSpread(p); memory < 1e-13 && j < kept {
				kept, rest, doubt = j+1, rest+sum(chances[j+1:kept]), 0
				break
			} else if 2*j >= len(chances) {
				doubt *= memory
			}
		}
	}
	terms := append(slices.Clone(chances[:kept]), rest)
	stride := int(math.Ceil(math.Sqrt(float64(len(terms)))))
	n, _ := s.power(0).Dims()
	total = mat.NewDense(n, n, nil)
	for first := (len(terms) - 1) / stride * stride; first >= 0; first -= stride {
		for j, chance := range terms[first:min(first+stride, len(terms))] {
			addScaled(total.RawMatrix().Data, chance, s.power(j).RawMatrix().Data)
		}
		if first > 0 {
			total = product(s.power(stride), total)
		}
	}
	return total, doubt
}

// rowSpread returns the most by which a row of a stochastic matrix differs from the first.
func rowSpread(p *mat.Dense) (most float64) {
	n, _ := p.Dims()
	for i := range n {
		shares(p.RawRowView(i)) // or squaring would double the rounding in its sum
		apart := 0.0
		for j, x := range p.RawRowView(i) {
			apart += math.Abs(x - p.At(0, j))
		}
		most = max(most, apart)
	}
	return most
}
