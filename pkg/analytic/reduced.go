package analytic

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// reduced solves x (s I + sum of factor M) = b for many s and factors. The answers lie
// close to a small space, which it learns from the latest equations that it solved in full.
// An answer from that space is taken only if it meets the equations to rounding.
type reduced struct {
	matrices []*mat.Dense
	norms    []float64
	// basis is orthonormal. For each matrix, images holds basis M, and small basis M basis'.
	basis  [][]float64
	images [][][]float64
	small  []*mat.Dense
	// latest are the equations last solved in full.
	latest *equations
}

func newReduced(matrices []*mat.Dense) *reduced {
	r := &reduced{matrices: matrices, images: make([][][]float64, len(matrices))}
	for _, m := range matrices {
		n, _ := m.Dims()
		r.norms, r.small = append(r.norms, mat.Norm(m, math.Inf(1))), append(r.small, mat.NewDense(n, n, nil))
	}
	return r
}

func (r *reduced) solve(s complex128, factors []complex128, b vector) vector {
	n := len(b.re)
	worthwhile := n >= 16 && len(r.basis) <= n*3/4
	for tries := 0; worthwhile && r.latest != nil; tries++ {
		x, residual, near := r.project(s, factors, b)
		if near {
			return x
		} else if tries == enrich {
			break
		}
		residual = r.latest.solve(residual.re, residual.im)
		r.learn(residual.re)
		r.learn(residual.im)
	}
	r.latest = combined(n, s, factors, r.matrices)
	x := r.latest.solve(b.re, b.im)
	if worthwhile {
		r.learn(slices.Clone(x.re))
		r.learn(slices.Clone(x.im))
	}
	return x
}

// enrich is how often the space is widened for one answer before that is found in full.
const enrich = 3

func combined(n int, s complex128, factors []complex128, matrices []*mat.Dense) *equations {
	e := newEquations(n)
	e.addIdentity(s)
	for k, m := range matrices {
		e.add(factors[k], m)
	}
	return e
}

// project returns the answer within the space, what it leaves of b, and whether that is only rounding.
func (r *reduced) project(s complex128, factors []complex128, b vector) (_, _ vector, near bool) {
	n := len(b.re)
	y := vector{make([]float64, len(r.basis)), make([]float64, len(r.basis))}
	for i, row := range r.basis {
		y.re[i], y.im[i] = inner(row, b.re), inner(row, b.im)
	}
	y = combined(len(r.basis), s, factors, r.small).solve(y.re, y.im)
	x, residual, size := vector{make([]float64, n), make([]float64, n)}, vector{slices.Clone(b.re), slices.Clone(b.im)}, cmplx.Abs(s)
	for i, row := range r.basis {
		x.add(y.at(i), row)
		for k, factor := range factors {
			residual.add(-factor*y.at(i), r.images[k][i])
		}
	}
	residual.subtract(s, x)
	for k, factor := range factors {
		size += float64(cmplx.Abs(factor) * r.norms[k])
	}
	return x, residual, residual.norm() <= 1e-13*(b.norm()+float64(size*x.norm()))
}

func (r *reduced) learn(row []float64) {
	whole := math.Sqrt(inner(row, row))
	for range 2 { // the second round removes what rounding left of the first
		for _, known := range r.basis {
			addScaled(row, -inner(known, row), known)
		}
	}
	left := math.Sqrt(inner(row, row))
	if !(left > 1e-15*whole) {
		return
	}
	rescale(row, 1/left)
	last := len(r.basis)
	r.basis = append(r.basis, row)
	for k, m := range r.matrices {
		r.images[k] = append(r.images[k], rowTimes(row, m))
		for i, other := range r.basis {
			r.small[k].Set(last, i, inner(r.images[k][last], other))
			r.small[k].Set(i, last, inner(r.images[k][i], row))
		}
	}
}
