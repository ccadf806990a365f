package analytic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Gonum solves no complex equations, so these are ours. Real and imaginary parts lie
// apart, which lets vector code do the work.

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
	// order is that of the rows, once M has been replaced by its factors L and U.
	order []int
}

func newEquations(n int) *equations {
	return &equations{n: n, vector: vector{make([]float64, n*n), make([]float64, n*n)}}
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

// subtract takes away a multiple of a row.
func (v vector) subtract(factor complex128, row vector) {
	if factor == 0 {
		return
	}
	a, b := real(factor), imag(factor)
	for i := v.subtractHead(a, b, row); i < len(row.re); i++ {
		re, im := row.re[i], row.im[i]
		v.re[i], v.im[i] = v.re[i]-float64(a*re)+float64(b*im), v.im[i]-float64(b*re)-float64(a*im)
	}
}

func (e *equations) factor() {
	n, order := e.n, make([]int, e.n)
	for i := range order {
		order[i] = i
	}
	size := func(i, k int) float64 { return math.Abs(e.re[order[i]*n+k]) + math.Abs(e.im[order[i]*n+k]) }
	for k := range n {
		for i, most := k+1, size(k, k); i < n; i++ {
			if own := size(i, k); own > most {
				order[k], order[i], most = order[i], order[k], own
			}
		}
		pivot, inverse := e.row(order[k], k+1), 1/e.at(order[k]*n+k)
		for _, i := range order[k+1:] {
			factor := e.at(i*n+k) * inverse
			if math.Abs(real(factor))+math.Abs(imag(factor)) < tiny {
				factor = 0
			}
			e.re[i*n+k], e.im[i*n+k] = real(factor), imag(factor)
			e.row(i, k+1).subtract(factor, pivot)
		}
	}
	e.order = order
}

// solve returns x, and overwrites b. The first call factors M, so that later ones are cheap.
func (e *equations) solve(re, im []float64) vector {
	if e.order == nil {
		e.factor()
	}
	n, b, x := e.n, vector{re, im}, make([]complex128, e.n)
	for k, i := range e.order {
		x[k] = b.at(k) / e.at(i*n+k)
		vector{re[k+1:], im[k+1:]}.subtract(x[k], e.row(i, k+1))
	}
	for k := n - 1; k >= 0; k-- {
		for j := range k {
			x[j] -= x[k] * e.at(e.order[k]*n+j)
		}
		re[e.order[k]], im[e.order[k]] = real(x[k]), imag(x[k])
	}
	return b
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
