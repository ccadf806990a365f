package analytic

import (
	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lindley/pkg/internal/portable"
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
	tile, columns := tileAVX2, tileColumns
	if wide {
		tile, columns = tileAVX512, 2*tileColumns
	}
	c, panel := mat.NewDense(rows, width, nil), make([]float64, inner*columns)
	// The last tiles overlap those before them.
	for next := 0; next < width; next += columns {
		j := min(next, width-columns)
		for k := range inner {
			copy(panel[k*columns:][:columns], b.RawRowView(k)[j:])
		}
		for i := 0; i < rows; i += tileRows {
			top := min(i, rows-tileRows)
			tile(&c.RawRowView(top)[j], width, &a.RawRowView(top)[0], a.RawMatrix().Stride, panel)
		}
	}
	return c
}

// wide is a variable so that a test can run either tile.
var wide = portable.HasAVX512()

// sparse reports whether m has so many zeros that gonum, which skips them, is quicker.
func sparse(m *mat.Dense) bool {
	rows, width := m.Dims()
	filled := 0
	for i := 0; i < rows && 8*filled < rows*width; i++ {
		for _, x := range m.RawRowView(i) {
			if x != 0 {
				filled++
			}
		}
	}
	return 8*filled < rows*width
}

// tileAVX2 sets a tile of c to the product of tileRows rows of a, and a panel of
// tileColumns columns, stored by rows. The panel is not empty.
//
//go:noescape
func tileAVX2(c *float64, cStride int, a *float64, aStride int, b []float64)

// tileAVX512 takes twice the columns.
//
//go:noescape
func tileAVX512(c *float64, cStride int, a *float64, aStride int, b []float64)

// subtractHead does the start of v.subtract, in whole vectors, and returns its length.
func (v vector) subtractHead(a, b float64, row vector) int {
	n := len(row.re) &^ 3
	if n == 0 || !cpu.X86.HasAVX2 {
		return 0
	}
	subtractBlocks(&v.re[:n][0], &v.im[:n][0], a, b, &row.re[0], &row.im[:n][0], n)
	return n
}

//go:noescape
func subtractBlocks(re, im *float64, a, b float64, rowRe, rowIm *float64, n int)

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
