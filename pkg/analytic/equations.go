package analytic

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Gonum solves no complex equations, so these are ours. Real and imaginary parts lie
// apart, which lets the vector code of addScaled do the work.

// vector is a row of complex numbers.
type vector struct{ re, im []float64 }

// add adds a multiple of a real row.
func (v vector) add(factor complex128, row []float64) {
	addScaled(v.re, real(factor), row)
	addScaled(v.im, imag(factor), row)
}

func (v vector) at(i int) complex128 { return complex(v.re[i], v.im[i]) }

func (v vector) norm() float64 { return math.Sqrt(inner(v.re, v.re) + inner(v.im, v.im)) }

// equations are x M = b, for a square M that is built up from real matrices.
type equations struct {
	n int
	vector
}

func newEquations(n int) *equations {
	return &equations{n, vector{make([]float64, n*n), make([]float64, n*n)}}
}

// add adds a multiple of the top left corner of m.
func (e *equations) add(factor complex128, m *mat.Dense) {
	for i := range e.n {
		e.row(i, 0).add(factor, m.RawRowView(i)[:e.n])
	}
}

func (e *equations) addIdentity(factor complex128) {
	for i := 0; i < len(e.re); i += e.n + 1 {
		e.re[i], e.im[i] = e.re[i]+real(factor), e.im[i]+imag(factor)
	}
}

func (e *equations) row(i, from int) vector {
	return vector{e.re[i*e.n+from : (i+1)*e.n], e.im[i*e.n+from : (i+1)*e.n]}
}

// solve returns x, and overwrites both M and b. It factors M, with rows exchanged, as L U.
func (e *equations) solve(re, im []float64) vector {
	n, b, order := e.n, vector{re, im}, make([]int, e.n)
	subtract := func(to vector, factor complex128, from vector) {
		if factor != 0 {
			to.add(-factor, from.re)
			to.add(complex(imag(factor), -real(factor)), from.im)
		}
	}
	for i := range order {
		order[i] = i
	}
	size := func(i, k int) float64 { return math.Abs(e.re[order[i]*n+k]) + math.Abs(e.im[order[i]*n+k]) }
	x := make([]complex128, n)
	for k := range n {
		for i := k + 1; i < n; i++ {
			if size(i, k) > size(k, k) {
				order[k], order[i] = order[i], order[k]
			}
		}
		pivot, inverse := e.row(order[k], k+1), 1/e.at(order[k]*n+k)
		for _, i := range order[k+1:] {
			factor := e.at(i*n+k) * inverse
			if math.Abs(real(factor))+math.Abs(imag(factor)) < tiny {
				factor = 0
			}
			e.re[i*n+k], e.im[i*n+k] = real(factor), imag(factor)
			subtract(e.row(i, k+1), factor, pivot)
		}
		x[k] = b.at(k) * inverse
		subtract(vector{re[k+1:], im[k+1:]}, x[k], pivot)
	}
	for k := n - 1; k >= 0; k-- {
		for j := range k {
			x[j] -= x[k] * e.at(order[k]*n+j)
		}
		re[order[k]], im[order[k]] = real(x[k]), imag(x[k])
	}
	return b
}

// reduced solves x (s I + sum of factor M) = b for many s and factors. The answers lie
// close to a small space, which it learns from those that it has had to find in full.
// An answer from that space is taken only if it meets the equations to rounding.
type reduced struct {
	matrices []*mat.Dense
	norms    []float64
	// basis is orthonormal. For each matrix, images holds basis M, and small basis M basis'.
	basis  [][]float64
	images [][][]float64
	small  []*mat.Dense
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
	within := func(matrices []*mat.Dense, b vector) vector {
		e := newEquations(len(b.re))
		e.addIdentity(s)
		for k, m := range matrices {
			e.add(factors[k], m)
		}
		return e.solve(b.re, b.im)
	}
	n := len(b.re)
	if n < 16 || len(r.basis) > n*3/4 {
		return within(r.matrices, b)
	}
	y := vector{make([]float64, len(r.basis)), make([]float64, len(r.basis))}
	for i, row := range r.basis {
		y.re[i], y.im[i] = inner(row, b.re), inner(row, b.im)
	}
	y = within(r.small, y)
	x, residual, size := vector{make([]float64, n), make([]float64, n)}, vector{slices.Clone(b.re), slices.Clone(b.im)}, cmplx.Abs(s)
	for i, row := range r.basis {
		x.add(y.at(i), row)
		residual.add(-s*y.at(i), row)
		for k, factor := range factors {
			residual.add(-factor*y.at(i), r.images[k][i])
		}
	}
	for k, factor := range factors {
		size += float64(cmplx.Abs(factor) * r.norms[k])
	}
	if residual.norm() <= 2e-14*(b.norm()+float64(size*x.norm())) {
		return x
	}
	x = within(r.matrices, b)
	r.learn(slices.Clone(x.re))
	r.learn(slices.Clone(x.im))
	return x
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

// decays reports whether exp((m + shift I) t) dies away, for a matrix with no negative
// entry off its diagonal. It does just if elimination meets only negative pivots.
func decays(m *mat.Dense, shift float64) bool {
	m = mat.DenseCopyOf(m)
	n, _ := m.Dims()
	for k := range n {
		pivot := m.At(k, k) + shift
		if !(pivot < 0) {
			return false
		}
		for i := k + 1; i < n; i++ {
			if row := m.RawRowView(i); row[k] > tiny {
				addScaled(row[k+1:], -row[k]/pivot, m.RawRowView(k)[k+1:])
			}
		}
	}
	return true
}

func denseOf(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows), slices.Concat(rows...))
}

// rowTimes returns x m.
func rowTimes(x []float64, m *mat.Dense) []float64 {
	y := make([]float64, len(x))
	for i, factor := range x {
		addScaled(y, factor, m.RawRowView(i))
	}
	return y
}

// inner returns the inner product. Gonum's adds in an order that depends on the platform.
func inner(x, y []float64) float64 {
	var a, b, c, d float64
	for y = y[:len(x)]; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a, b, c, d = a+float64(x[0]*y[0]), b+float64(x[1]*y[1]), c+float64(x[2]*y[2]), d+float64(x[3]*y[3])
	}
	for i, v := range x {
		a += float64(v * y[i])
	}
	return (a + b) + (c + d)
}

func rescale(x []float64, factor float64) {
	for i := range x {
		x[i] *= factor
	}
}
