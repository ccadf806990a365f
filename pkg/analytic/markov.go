package analytic

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The elimination here is that of Grassmann, Taksar and Heyman. It takes each
// pivot as the sum of the ways out of a state, where gonum's LU would take it
// as 1 minus the chance of staying, and lose the rare transitions that decide
// how long a queue grows.

// stationary returns the steady state of a chain with one closed class.
func stationary(transitions mat.Matrix) []float64 {
	p := mat.DenseCopyOf(transitions)
	n, _ := p.Dims()
	leave := make([]float64, n)
	root := n - 1
	for ; root > 0; root-- {
		exits := p.RawRowView(root)[:root]
		if leave[root] = sum(exits); leave[root] < 1e-290 {
			break // the states before this one are transient
		}
		floats.Scale(1/leave[root], exits)
		for i := range root {
			row := p.RawRowView(i)
			addScaled(row[:root], row[root], exits)
		}
	}
	pi := make([]float64, n)
	pi[root] = 1
	for k := root + 1; k < n; k++ {
		for i := root; i < k; i++ {
			pi[k] += float64(pi[i] * p.At(i, k))
		}
		pi[k] /= leave[k]
		shares(pi[:k+1])
	}
	return pi
}

// absorb returns where a chain ends. Row i of moves holds the chances of going
// from state i to each state, and then to each exit; it sums to 1. The result,
// (I - states)^-1 exits, is a view of moves, which is overwritten.
func absorb(moves *mat.Dense) *mat.Dense {
	_, width := moves.Dims()
	return eliminate(moves, width)
}

// visits returns (I - moves)^-1, where leave[i] is what row i lacks of 1.
func visits(moves *mat.Dense, leave []float64) *mat.Dense {
	n := len(leave)
	solved := eliminate(beside(beside(moves, mat.NewVecDense(n, leave)), identity(n)), n+1)
	return columns(solved, 1, n+1)
}

// visitsByHalves is visits for a large chain, whose work it turns into products. The first
// half of the states is cut out of the chain, and what is left is solved in the same way.
func visitsByHalves(moves *mat.Dense, leave []float64) *mat.Dense {
	n, half := len(leave), len(leave)/2
	if n <= 32 {
		return visits(moves, leave)
	}
	part := func(m *mat.Dense, top, bottom, left, right int) *mat.Dense {
		return m.Slice(top, bottom, left, right).(*mat.Dense)
	}
	down, up := part(moves, 0, half, half, n), part(moves, half, n, 0, half)
	exits := rowSums(down)
	addScaled(exits, 1, leave[:half])
	first := visitsByHalves(part(moves, 0, half, 0, half), exits)
	onward, back := product(first, down), product(up, first)
	rest, exits := product(back, down), slices.Clone(leave[half:])
	for i := range exits {
		addScaled(rest.RawRowView(i), 1, moves.RawRowView(half + i)[half:])
		exits[i] += inner(back.RawRowView(i), leave[:half])
	}
	second := visitsByHalves(rest, exits)
	across := product(onward, second)
	within, all := product(across, back), mat.NewDense(n, n, nil)
	within.Add(within, first)
	part(all, 0, half, 0, half).Copy(within)
	part(all, 0, half, half, n).Copy(across)
	part(all, half, n, 0, half).Copy(product(second, back))
	part(all, half, n, half, n).Copy(second)
	return all
}

// eliminate returns (I - A)^-1 B, where moves is [A B] and the entries of each
// row before column end sum to 1.
func eliminate(moves *mat.Dense, end int) *mat.Dense {
	n, width := moves.Dims()
	for k := range n {
		pivot := moves.RawRowView(k)[k+1:]
		floats.Scale(1/sum(pivot[:end-k-1]), pivot)
		flush(pivot)
		for i := k + 1; i < n; i++ {
			if row := moves.RawRowView(i); row[k] > tiny {
				addScaled(row[k+1:], row[k], pivot)
			}
		}
	}
	for k := n - 1; k >= 0; k-- {
		row := moves.RawRowView(k)
		for j := k + 1; j < n; j++ {
			if row[j] != 0 {
				addScaled(row[n:], row[j], moves.RawRowView(j)[n:])
			}
		}
		flush(row[n:])
	}
	return columns(moves, n, width)
}

// tiny is the least entry that a matrix keeps, so that no product of two is subnormal.
const tiny = 1e-150

func flush(xs []float64) {
	for i, x := range xs {
		if x < tiny {
			xs[i] = 0
		}
	}
}

// product returns a b.
func product(a, b *mat.Dense) *mat.Dense {
	c := tiledProduct(a, b)
	if c == nil {
		c = new(mat.Dense)
		c.Mul(a, b)
	}
	flush(c.RawMatrix().Data)
	return c
}

func identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

func rowSums(m *mat.Dense) []float64 {
	rows, _ := m.Dims()
	sums := make([]float64, rows)
	for i := range sums {
		sums[i] = sum(m.RawRowView(i))
	}
	return sums
}

// beside returns the matrix [a b].
func beside(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Augment(a, b)
	return &c
}

// columns returns a view of columns first to end-1.
func columns(m *mat.Dense, first, end int) *mat.Dense {
	rows, _ := m.Dims()
	return m.Slice(0, rows, first, end).(*mat.Dense)
}

// block returns a view of the n by n block at block row i and block column j.
func block(m *mat.Dense, n, i, j int) *mat.Dense {
	return m.Slice(i*n, (i+1)*n, j*n, (j+1)*n).(*mat.Dense)
}

// unreached returns a state to which no path leads from state 0, or -1.
func unreached(n int, leads func(from, to int) bool) int {
	seen := make([]bool, n)
	seen[0] = true
	for todo := []int{0}; len(todo) > 0; todo = todo[1:] {
		for to := range n {
			if !seen[to] && leads(todo[0], to) {
				seen[to] = true
				todo = append(todo, to)
			}
		}
	}
	return slices.Index(seen, false)
}
