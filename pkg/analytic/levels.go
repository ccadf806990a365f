package analytic

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lindley/pkg/internal/portable"
)

// leastPrecision is how far a solution may miss the sums that it should have.
const leastPrecision = 1e-7

var errRounding = fmt.Errorf("%w: rounding leaves fewer than 7 digits; lower the load, or let the chain change state more often", ErrLimit)

// levels holds the steady state as x(q) = sum of x(q-k) R(k) over k >= 1, where
// x(q)[i] is the chance that a slot starts in phase i with q packets queued.
type levels struct {
	phases, empty []float64
	// rates is [R(1) R(2) ...].
	rates *mat.Dense
	// renewal is I minus the sum of the R(k), factorised.
	renewal mat.LU
}

func newLevels(a []*mat.Dense, g *mat.Dense, phases []float64, load float64) (*levels, error) {
	n, sums := len(phases), censored(a, g)
	l := &levels{phases: phases, rates: mat.NewDense(n, n*(len(a)-2), nil)}

	// An empty queue stays so through a slot of a[0], in which the link idles.
	var atZero mat.Dense
	atZero.Add(a[0], sums[1])
	l.empty = stationary(&atZero)
	falls := rowSums(a[0])
	floats.Scale((1-load)/floats.Dot(l.empty, falls), l.empty)

	stays := visits(sums[1], falls)
	renewal := identity(n)
	for k, jump := range sums[2:] {
		r := product(jump, stays)
		block(l.rates, n, 0, k).Copy(r)
		renewal.Sub(renewal, r)
	}
	l.renewal.Factorize(renewal)
	if drift := floats.Distance(l.renew(l.empty), phases, 1); !(drift < leastPrecision) {
		return nil, errRounding
	}
	return l, nil
}

// renew returns x (I - sum of R(k))^-1, or NaNs if that is singular.
func (l *levels) renew(x []float64) []float64 {
	y := make([]float64, len(x))
	if err := l.renewal.SolveVecTo(mat.NewVecDense(len(y), y), true, mat.NewVecDense(len(x), x)); err != nil {
		floats.AddConst(math.NaN(), y)
	}
	for i := range y {
		y[i] = max(0, y[i])
	}
	return y
}

// push adds x R(1), x R(2), ... to the consecutive vectors in flows.
func (l *levels) push(flows, x []float64) {
	for i, share := range x {
		if share > tiny {
			addScaled(flows, share, l.rates.RawRowView(i))
		}
	}
}

// fold adds the consecutive vectors in flows to total, the kth times k^power.
func fold(total, flows []float64, power float64) []float64 {
	k := 1.0
	for flow := range slices.Chunk(flows, len(total)) {
		addScaled(total, portable.Pow(k, power), flow)
		k++
	}
	return total
}

// moments returns the sums over q of q x(q) and of q^2 x(q).
func (l *levels) moments() (first, second []float64) {
	n, width := l.rates.Dims()
	flows, weighted := make([]float64, width), make([]float64, width)
	l.push(flows, l.phases)
	first = l.renew(fold(make([]float64, n), flows, 1))
	l.push(weighted, first)
	floats.Scale(2, weighted)
	return first, l.renew(fold(fold(make([]float64, n), flows, 2), weighted, 1))
}

// laws returns those of the backlog and of the wait, which is the backlog that
// a packet's batch finds plus the packets ahead of it in the batch.
func (l *levels) laws(ahead [][]float64, depth float64) (backlog, wait Law) {
	n, width := l.rates.Dims()
	longest := min(maxTable/4, maxTableWork/2/(n*(width+n)))
	x, flows := slices.Clone(l.empty), make([]float64, width)
	var beyond []float64
	for q := 0; beyond == nil; q++ {
		backlog.P = append(backlog.P, sum(x))
		end := q + width/n + 1
		wait.P = slices.Grow(wait.P, end-len(wait.P))[:end]
		for i, share := range x {
			addScaled(wait.P[q:q+len(ahead[i])], share, ahead[i])
		}
		l.push(flows, x)
		if q%16 == 0 && (sum(flows) <= depth || q >= longest) { // the rest is at least the flows
			if rest := l.renew(fold(make([]float64, n), flows, 0)); sum(rest) <= depth || q >= longest {
				beyond = rest
			}
		}
		copy(x, flows)
		clear(flows[copy(flows, flows[n:]):])
	}

	first, second := l.moments()
	var missing, square float64
	for i, places := range ahead {
		weight := sum(places)
		place, placeSquared := powerSums(places)
		missing += float64(beyond[i] * weight)
		wait.Mean += float64(first[i]*weight) + float64(l.phases[i]*place)
		square += float64(second[i]*weight) + float64(2*first[i]*place) + float64(l.phases[i]*placeSquared)
	}
	backlog.Mean, backlog.Beyond = sum(first), sum(beyond)
	backlog.Variance = max(0, sum(second)-float64(backlog.Mean*backlog.Mean))
	wait.Variance = max(0, square-float64(wait.Mean*wait.Mean))
	wait.cut(len(backlog.P), missing)
	return backlog, wait
}
