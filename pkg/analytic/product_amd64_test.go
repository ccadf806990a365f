package analytic

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestKernelsMatchGonumWithoutAVX512(t *testing.T) {
	defer func(was bool) { wide = was }(wide)
	wide = false
	TestKernelsMatchGonum(t)
}

// Rows of one entry take no vector code.
func TestALongRowIsSubtractedAsItsEntriesAre(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for n := range 20 {
		m := mat.NewDense(4, n+1, nil)
		m.Apply(func(_, _ int, _ float64) float64 { return r.NormFloat64() }, m)
		want, factor := mat.DenseCopyOf(m), complex(r.NormFloat64(), r.NormFloat64())
		part := func(m *mat.Dense, top, from, to int) vector {
			return vector{m.RawRowView(top)[from:to], m.RawRowView(top + 1)[from:to]}
		}
		for i := range n {
			part(want, 0, i, i+1).subtract(factor, part(want, 2, i, i+1))
		}
		if part(m, 0, 0, n).subtract(factor, part(m, 2, 0, n)); !mat.Equal(m, want) {
			t.Errorf("a row of %d differs", n)
		}
	}
}
