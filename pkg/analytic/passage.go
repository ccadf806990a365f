package analytic

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lindley/pkg/internal/portable"
)

const (
	// maxStrip is the largest order of the matrices that doubling takes.
	maxStrip = 1200
	// maxIterationWork bounds the multiplications that iteration may spend.
	maxIterationWork = 4e10
)

// passage returns Neuts's matrix G: from each phase, the law of the phase in
// which the queue first stands one lower. a[k] holds the chances of k arrivals
// and each change of phase; there are at least three.
//
// Iteration is cheap per step, and needs few if the phases mix quickly.
// Doubling costs more per step, and needs few however slowly they mix.
func passage(a []*mat.Dense, phases []float64) (*mat.Dense, error) {
	n, rise := len(phases), len(a)-2
	order := float64(n * rise)
	budget := maxIterationWork
	if order <= maxStrip {
		budget = min(budget, 40*order*order*order)
	}
	if order > 100 {
		if g := iterate(a, phases, int(budget/(float64(n*n)*(order+float64(2*n))+2000*float64(rise)))); g != nil {
			return g, nil
		}
	}
	if order > maxStrip {
		return nil, fmt.Errorf("%w: a chain that mixes this slowly needs states x (largest batch - 1) to be at most %d, not %v",
			ErrLimit, maxStrip, order)
	}
	return double(a)
}

// censored returns at index k the sum of a[l] G^(l-k) over l >= k, for k >= 1:
// the chances that k or more arrive, and of the phase once the rest have gone.
func censored(a []*mat.Dense, g *mat.Dense) []*mat.Dense {
	last := len(a) - 1
	sums := make([]*mat.Dense, len(a))
	sums[last] = a[last]
	for k := last - 1; k > 0; k-- {
		sums[k] = product(sums[k+1], g)
		sums[k].Add(sums[k], a[k])
	}
	return sums
}

// iterate seeks the fixed point of G = (I - censored[1])^-1 a[0]. It returns
// nil as soon as it is plain that the steps allowed will not do.
func iterate(a []*mat.Dense, phases []float64, steps int) *mat.Dense {
	const settled = 2e-15
	n := len(phases)
	g := mat.NewDense(n, n, nil)
	for i := range n {
		g.SetRow(i, phases)
	}
	var changes []float64
	for step := range steps {
		next := mat.DenseCopyOf(absorb(beside(censored(a, g)[1], a[0])))
		change := floats.Distance(next.RawMatrix().Data, g.RawMatrix().Data, math.Inf(1))
		if g = next; change <= settled {
			return g
		}
		if changes = append(changes, change); step >= 8 {
			rate := portable.Log(change/changes[step/2]) / float64(step-step/2)
			if rate*float64(steps-step) > portable.Log(settled/change) {
				break
			}
		}
	}
	return nil
}

// double finds G from where the queue leaves a strip of levels, whose height it
// doubles until the queue never leaves by the top.
//
// A strip has two ways in: from below, at one of its lowest rise levels, and
// from above, at its top level. Each has a matrix with a row for every level
// and phase of entry. Its first n columns are the phases of leaving downward,
// and the rest the levels and phases of leaving upward.
func double(a []*mat.Dense) (*mat.Dense, error) {
	n, _ := a[0].Dims()
	rise := len(a) - 2
	below := lowestStrip(a)
	_, width := below.Dims()
	above := mat.DenseCopyOf(below.Slice((rise-1)*n, rise*n, 0, width))
	for range 60 {
		if mat.Max(columns(below, n, width)) < 1e-18 {
			return mat.DenseCopyOf(block(below, n, 0, 0)), nil
		}
		// Stack two strips. The queue shuttles between the top of the lower and
		// the foot of the upper before it leaves the pair.
		rises := product(columns(above, n, width), below)
		exits := beside(columns(above, 0, n), columns(rises, n, width))
		fromLowerTop := absorb(beside(columns(rises, 0, n), exits))
		fromUpperFoot := onward(below, 0, n, fromLowerTop)
		below, above = onward(below, n, width, fromUpperFoot), onward(above, 0, n, fromLowerTop)
	}
	return nil, fmt.Errorf("%w: the queue takes too long to empty; lower the load, or let the chain change state more often", ErrLimit)
}

// onward returns where the queue ends if it leaves by exits, and those from
// column first to end-1 lead on to the rows of then.
func onward(exits *mat.Dense, first, end int, then *mat.Dense) *mat.Dense {
	ends := product(columns(exits, first, end), then)
	rows, _ := exits.Dims()
	for i := range rows {
		to, from := ends.RawRowView(i), exits.RawRowView(i)
		floats.Add(to[:first], from[:first])
		floats.Add(to[end:], from[end:])
		shares(to) // or else the rounding of the sum would double with the strip
	}
	return ends
}

// lowestStrip returns the exits of a strip that is as high as the largest rise.
func lowestStrip(a []*mat.Dense) *mat.Dense {
	n, _ := a[0].Dims()
	rise := len(a) - 2
	moves := mat.NewDense(rise*n, (2*rise+1)*n, nil)
	for level := range rise {
		for k, step := range a {
			to := level + k - 1
			if to < 0 {
				to = rise
			} else if to >= rise {
				to++
			}
			block(moves, n, level, to).Copy(step)
		}
	}
	return absorb(moves)
}
