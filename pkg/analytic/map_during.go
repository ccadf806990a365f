package analytic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// end returns E[exp(Q S)] for the chain of a series: where it is when a service ends.
// The slack is an error that is allowed, and doubt one that could not be avoided.
func (s *service) end(chain *powerSeries, slack float64) (_ *mat.Dense, doubt float64) {
	if s.fewPhases() {
		return blend(s.initial, s.phaseEnds(chain)), 0
	}
	return chain.sum(s.chances, s.beyond, slack)
}

// rests returns E[integral from 0 to S of x^j exp(Q (S - x)) dx], for as many j from 0 to 2 as can be found.
func (s *service) rests(chain *powerSeries) (all []*mat.Dense) {
	n, _ := chain.power(1).Dims()
	var ends []*mat.Dense
	if n > 1 && s.fewPhases() {
		ends = s.phaseEnds(chain)
	}
	weights, chances, beyond := slices.Clone(s.initial), slices.Clone(s.chances), s.beyond
	for j, moment := range s.moments {
		total, factorial := moment/float64(j+1), float64(max(1, j))
		switch {
		case !positive(total):
			return all
		case n == 1:
			all = append(all, mat.NewDense(1, 1, []float64{total}))
		case ends != nil: // the weights become j! initial (-phases)^-(j+1)
			rescale(weights, factorial)
			for i := range weights {
				weights[i] /= -s.phases.At(i, i)
				addScaled(weights[i+1:], weights[i], s.phases.RawRowView(i)[i+1:])
			}
			all = append(all, blend(weights, ends))
		default: // each term becomes the sum of those after it
			after, kept := beyond, 0.0
			for i := len(chances) - 1; i >= 0; i-- {
				chances[i], after = after*factorial/chain.rate, after+chances[i]
				kept += chances[i] // the smallest first
			}
			listed := total
			if s.phases == nil {
				listed = s.listedMoment(j+1) / float64(j+1)
			}
			beyond = listed - kept
			terms := slices.Clone(chances)
			rescale(terms, 1/listed)
			rest, doubt := chain.sum(terms, beyond/listed+max(0, total/listed-1), 0)
			if doubt > 1e-6 {
				return all
			}
			rest.Scale(min(listed, total), rest)
			all = append(all, rest)
		}
	}
	return all
}

// listedMoment returns a moment of the listed times, which may lack the far end of a heavy tail.
func (s *service) listedMoment(order int) (total float64) {
	for i, time := range s.times {
		term := s.shares[i]
		for range order {
			term *= time
		}
		total += float64(term)
	}
	return total
}

// blend returns a weighted sum, which may be one of the matrices itself.
func blend(weights []float64, matrices []*mat.Dense) *mat.Dense {
	if weights[0] == 1 && sum(weights[1:]) == 0 {
		return matrices[0]
	}
	n, _ := matrices[0].Dims()
	total := mat.NewDense(n, n, nil)
	for i, m := range matrices {
		addScaled(total.RawMatrix().Data, weights[i], m.RawMatrix().Data)
	}
	return total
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

// phaseEnds returns where the chain is when a service of few phases ends, from each of them.
// That takes an inverse for each different rate of a phase, which is cheaper than a series.
func (s *service) phaseEnds(chain *powerSeries) []*mat.Dense {
	p, rate := chain.power(1), chain.rate
	n, _ := p.Dims()
	from, stays := make([]*mat.Dense, len(s.initial)), map[float64]*mat.Dense{}
	for i := len(from) - 1; i >= 0; i-- {
		row := s.phases.RawRowView(i)
		out := -row[i]
		if stays[out] == nil { // where the chain is when the phase ends
			moves := mat.NewDense(n, n, nil)
			addScaled(moves.RawMatrix().Data, rate/out, p.RawMatrix().Data)
			stays[out] = visitsByHalves(moves, slices.Repeat([]float64{1}, n))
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
	}
	return from
}
