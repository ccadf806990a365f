package fft

import "math"

const (
	// cachedLength is the longest series that is transformed in one piece.
	cachedLength = 1 << 12
	// strip is how many columns are transformed together.
	strip = 16
)

// fourStep transforms a long series as a nearly square matrix: the columns of
// src, then a twist and a transposition into dst, then the columns of that.
// Strips of columns fit the cache, so main memory is crossed only twice.
func fourStep(dst, src []complex128) {
	n := len(src)
	short := int(math.Sqrt(float64(n)))
	for n%short != 0 {
		short--
	}
	long := n / short
	buffer := make([]complex128, 2*long*strip)

	w := newRoots(n)
	columns(src, short, buffer, func(first, width int, done []complex128) {
		for c := range width {
			out := row(dst, first+c, short)
			for k := range out {
				out[k] = mul(done[k*width+c], w.at(k*(first+c)))
			}
		}
	})
	columns(dst, long, buffer, func(first, width int, done []complex128) {
		for k := range long {
			copy(dst[k*short+first:], row(done, k, width))
		}
	})
}

// columns transforms the columns of the matrix x, and passes each strip to store.
func columns(x []complex128, rows int, buffer []complex128, store func(first, width int, done []complex128)) {
	plan, across := newStockham(rows), len(x)/rows
	for first := 0; first < across; first += strip {
		width := min(strip, across-first)
		work, spare := row(buffer, 0, rows*width), row(buffer, 1, rows*width)
		for j := range rows {
			copy(row(work, j, width), x[j*across+first:])
		}
		store(first, width, plan.run(work, spare, width))
	}
}
