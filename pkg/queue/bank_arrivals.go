package queue

import (
	"math"
	"math/bits"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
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
	gaps, sizes, wholeSizes := a.gaps[:n], a.sizes[:n], b.Size[:n]
	// Clearing takes whole lines from the caches of the cores that last read them, which
	// is far quicker than claiming each at its first store.
	clear(gaps)
	clear(sizes)
	var sum, gapBits packet.Time
	var bytes, square, sizeBits uint64
	for i, gap := range b.Gap {
		size := uint64(wholeSizes[i])
		gaps[i], sizes[i] = float64(gap)*kernel.Ticks, float64(int64(size))
		sum, gapBits = sum+gap, gapBits|gap
		bytes, square, sizeBits = bytes+size, square+size*size, sizeBits|size
	}
	a.lead, a.bytes = b.Gap[0], int64(bytes)
	switch {
	case gapBits < 0:
		panic("queue: a gap is negative")
	case gapBits <= packet.MaxGap/packet.Time(n) && sizeBits*sizeBits <= math.MaxUint64/uint64(n):
		a.duration.Add(sum - a.lead)
		a.squareLow = square
	default:
		a.addUp(b)
	}
}

// addUp takes the sums of a batch in which they overflow a word.
func (t *arrivalTotals) addUp(b *packet.Batch) {
	for _, gap := range b.Gap[1:] {
		t.duration.Add(gap)
	}
	for _, size := range b.Size {
		var carry uint64
		t.squareLow, carry = bits.Add64(t.squareLow, uint64(size)*uint64(size), 0)
		t.squareHigh += carry
	}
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
