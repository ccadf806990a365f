package analytic

import (
	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

//go:generate go run ./gen -out product_amd64.s

const tileRows, tileColumns = 4, 8

// tiledProduct returns a b, or nil where gonum would be as quick. Gonum adds one
// scaled row at a time, which is several times slower on large, dense matrices.
// Both add the same terms in the same order, and so give the same bits.
func tiledProduct(a, b *mat.Dense) *mat.Dense {
	rows, inner := a.Dims()
	_, width := b.Dims()
	if !cpu.X86.HasAVX2 || min(rows, inner, width) < 2*tileColumns || sparse(a) {
		return nil
	}
	bands := make([]float64, (rows+tileRows-1)/tileRows*tileRows*inner)
	for i := range rows {
		band := bands[i/tileRows*tileRows*inner+i%tileRows:]
		for k, x := range a.RawRowView(i) {
			band[k*tileRows] = x
		}
	}
	c, panel := mat.NewDense(rows, width, nil), make([]float64, inner*tileColumns)
	var sums [tileRows * tileColumns]float64
	for j := 0; j < width; j += tileColumns {
		for k := range inner {
			copy(panel[k*tileColumns:][:tileColumns], b.RawRowView(k)[j:])
		}
		for i := 0; i < rows; i += tileRows {
			tile(&sums, bands[i*inner:][:tileRows*inner], panel)
			for r := range min(tileRows, rows-i) {
				copy(c.RawRowView(i + r)[j:], sums[r*tileColumns:][:tileColumns])
			}
		}
	}
	return c
}

// sparse reports whether m has so many zeros that gonum, which skips them, is quicker.
func sparse(m *mat.Dense) bool {
	rows, width := m.Dims()
	filled := 0
	for i := range rows {
		for _, x := range m.RawRowView(i) {
			if x != 0 {
				filled++
			}
		}
	}
	return 8*filled < rows*width
}

// tile sets c, by rows, to the product of a band of tileRows rows, stored by
// columns, and a panel of tileColumns columns, stored by rows. Neither is empty.
//
//go:noescape
func tile(c *[tileRows * tileColumns]float64, a, b []float64)

// addScaled is floats.AddScaled, bit for bit, with vectors twice as wide.
func addScaled(to []float64, factor float64, from []float64) {
	if whole := len(to) - len(to)%tileColumns; whole > 0 && cpu.X86.HasAVX2 {
		addScaledBlocks(to[:whole], factor, from[:whole])
		to, from = to[whole:], from[whole:]
	}
	floats.AddScaled(to, factor, from)
}

// addScaledBlocks takes a length that is a positive multiple of tileColumns.
//
//go:noescape
func addScaledBlocks(to []float64, factor float64, from []float64)
