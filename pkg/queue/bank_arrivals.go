package queue

import (
	"math/bits"
	"slices"

	"lindley/pkg/packet"
)

// Arrivals is a batch in the form that a Bank consumes. Loading it once serves
// any number of banks, on any goroutines. The zero value is empty.
type Arrivals struct {
	gaps, sizes []float64
	arrivalTotals
}

// arrivalTotals are exact, so that they do not depend on where batches end.
type arrivalTotals struct {
	packets, bytes        int64
	squareHigh, squareLow uint64       // sum of squared sizes
	lead                  packet.Time  // the gap before the first packet
	duration              packet.Clock // from the first packet to the last
}

// Load replaces the arrivals with the packets of b.
func (a *Arrivals) Load(b *packet.Batch) {
	n := b.Len()
	a.gaps, a.sizes = slices.Grow(a.gaps[:0], n)[:n], slices.Grow(a.sizes[:0], n)[:n]
	a.arrivalTotals = arrivalTotals{packets: int64(n)}
	if n == 0 {
		return
	}
	a.lead, a.gaps[0] = b.Gap[0], float64(b.Gap[0])
	a.duration = loadGaps(a.gaps[1:], b.Gap[1:])
	a.bytes, a.squareHigh, a.squareLow = loadSizes(a.sizes, b.Size)
}

func loadGaps(to []float64, gaps []packet.Time) (sum packet.Clock) {
	to = to[:len(gaps)]
	for i, gap := range gaps {
		to[i] = float64(gap)
		sum.Add(gap)
	}
	return sum
}

func loadSizes(to []float64, sizes []uint32) (bytes int64, squareHigh, squareLow uint64) {
	to = to[:len(sizes)]
	for i, size := range sizes {
		to[i] = float64(size)
		bytes += int64(size)
		var carry uint64
		squareLow, carry = bits.Add64(squareLow, uint64(size)*uint64(size), 0)
		squareHigh += carry
	}
	return bytes, squareHigh, squareLow
}

// extend adds the totals of the packets that follow.
func (t *arrivalTotals) extend(next *arrivalTotals) {
	if t.packets > 0 {
		t.duration.Add(next.lead)
	}
	t.duration = t.duration.Plus(next.duration)
	t.packets += next.packets
	t.bytes += next.bytes
	var carry uint64
	t.squareLow, carry = bits.Add64(t.squareLow, next.squareLow, 0)
	t.squareHigh += next.squareHigh + carry
}

func (t *arrivalTotals) sizeSquare() float64 {
	return float64(float64(t.squareHigh)*(1<<64)) + float64(t.squareLow)
}
