package queue

import (
	"math"
	"math/bits"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
	"lindley/pkg/queue/internal/merge"
)

// Arrivals is a batch in the form that a Bank consumes. Loading it once serves
// any number of banks, on any goroutines. The zero value is empty.
type Arrivals struct {
	gaps, sizes []float64
	arrivalTotals
	// batch is what was loaded, and topClass its greatest class.
	batch    packet.Batch
	topClass uint16
	// before has the totals of the packets before every totalsStep-th, so that each
	// bank finds those at the end of a stretch in a few steps.
	before []arrivalTotals
	// sorted is the batch by class, once a Server has needed that.
	sorted *merge.Sorted
}

const totalsStep = 128

// arrivalTotals are exact, so that they do not depend on where batches end.
type arrivalTotals struct {
	packets, bytes        int64
	squareHigh, squareLow uint64       // sum of squared sizes
	lead                  packet.Time  // the gap before the first packet
	duration              packet.Clock // from the first packet to the last
}

// Load replaces the arrivals with the packets of b. Only a Bank from NewBank that nothing
// observes has no further need of b; for other uses, b must not change meanwhile.
func (a *Arrivals) Load(b *packet.Batch) {
	n := b.Len()
	a.gaps, a.sizes = slices.Grow(a.gaps[:0], n)[:n], slices.Grow(a.sizes[:0], n)[:n]
	a.arrivalTotals, a.batch, a.before = arrivalTotals{}, *b, a.before[:0]
	// Clearing takes whole lines from the caches of the cores that last read them, which
	// is far quicker than claiming each at its first store.
	clear(a.gaps)
	clear(a.sizes)
	for i := 0; i < n; i += totalsStep {
		end := min(n, i+totalsStep)
		part := convert(b.Gap[i:end], b.Size[i:end], a.gaps[i:end], a.sizes[i:end])
		a.before = append(a.before, a.arrivalTotals)
		a.extend(&part)
	}
	var top uint16
	for _, class := range b.Class {
		top = max(top, class)
	}
	a.topClass = top
	if a.sorted == nil {
		a.sorted = new(merge.Sorted)
	}
	a.sorted.Reset()
}

// Batch returns what was loaded.
func (a *Arrivals) Batch() *packet.Batch { return &a.batch }

// OfferTo tells some tallies of the arrivals, and offers them to the Server that reports
// there. Servers that take the same packets in this way share some of their work.
func (a *Arrivals) OfferTo(s Server, t *Tallies) error {
	t.arriveLoaded(a)
	return offerShared(s, &a.batch, a.sorted)
}

// totalsOf returns the totals of the first n packets.
func (a *Arrivals) totalsOf(n int) arrivalTotals {
	if n == len(a.gaps) {
		return a.arrivalTotals
	}
	t := a.before[n/totalsStep]
	if from := n - n%totalsStep; from < n {
		var unused [totalsStep]float64
		rest := convert(a.batch.Gap[from:n], a.batch.Size[from:n], unused[:], unused[:])
		t.extend(&rest)
	}
	return t
}

// convert writes up to totalsStep packets in the kernel's form, and returns their totals.
func convert(wholeGaps []packet.Time, wholeSizes []uint32, gaps, sizes []float64) arrivalTotals {
	n := len(wholeGaps)
	wholeSizes, gaps, sizes = wholeSizes[:n], gaps[:n], sizes[:n]
	var sum, gapBits packet.Time
	var bytes, square, sizeBits uint64
	for i, gap := range wholeGaps {
		size := uint64(wholeSizes[i])
		gaps[i], sizes[i] = float64(gap)*kernel.Ticks, float64(int64(size))
		sum, gapBits = sum+gap, gapBits|gap
		bytes, square, sizeBits = bytes+size, square+size*size, sizeBits|size
	}
	t := arrivalTotals{packets: int64(n), bytes: int64(bytes), lead: wholeGaps[0]}
	switch {
	case gapBits < 0:
		panic("queue: a gap is negative")
	case gapBits <= packet.MaxGap/totalsStep && sizeBits*sizeBits <= math.MaxUint64/totalsStep:
		t.duration.Add(sum - t.lead)
		t.squareLow = square
	default:
		t.addUp(wholeGaps, wholeSizes)
	}
	return t
}

// addUp takes the sums of packets for which they overflow a word.
func (t *arrivalTotals) addUp(gaps []packet.Time, sizes []uint32) {
	for _, gap := range gaps[1:] {
		t.duration.Add(gap)
	}
	for _, size := range sizes {
		var carry uint64
		t.squareLow, carry = bits.Add64(t.squareLow, uint64(size)*uint64(size), 0)
		t.squareHigh += carry
	}
}

// extend adds the totals of the packets that follow.
func (t *arrivalTotals) extend(next *arrivalTotals) {
	if t.packets > 0 {
		t.duration.Add(next.lead)
	} else {
		t.lead = next.lead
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
