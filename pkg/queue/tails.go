package queue

import (
	"iter"
	"math"
	"sync"

	"lindley/pkg/queue/internal/kernel"
)

// Tails holds the distributions of one queue's wait, and of the packets and bytes that
// its arrivals find. The zero value is empty.
type Tails struct {
	// Wait is in picoseconds, over admitted packets. The others are over all arrivals,
	// and count whole packets, the one being sent included.
	Wait, Packets, Bytes Tail
}

// Tail counts the values of a quantity above one edge and up to the next. The edges are
// every whole number to 100, and then 16 round numbers in each decade. They are the same
// in every queue, so that tails can be compared and averaged row by row.
type Tail struct {
	// Total is how many values there are. The zeros are what the other counts leave of it.
	Total  int64
	counts [edgeRoom]int64
}

// Counts yields each edge from zero, with its count, until all values are accounted for.
func (t *Tail) Counts() iter.Seq2[float64, int64] {
	return func(yield func(edge float64, count int64) bool) {
		var left int64
		for _, count := range t.counts[1:] {
			left += count
		}
		if t.Total == 0 || !yield(0, t.Total-left) {
			return
		}
		for edge := 1; left > 0 && yield(edges[edge], t.counts[edge]); edge++ {
			left -= t.counts[edge]
		}
	}
}

const (
	wholeEdges = 100
	edgeRoom   = 1 << 10
)

var edges = func() (edges []float64) {
	for x := range wholeEdges + 1 {
		edges = append(edges, float64(x))
	}
	// The last decade is above any wait: 2 million packets of 2 GB at 1e-9 bit/s.
	for exponent := 1; exponent < 48; exponent++ {
		for _, digits := range []float64{12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100} {
			edges = append(edges, digits*math.Pow10(exponent))
		}
	}
	return edges
}()

// guide has an entry for each value of a float's top six bits and the last eight of its
// exponent. Such floats lie either side of at most one edge. Adding the entry to a float's
// bits leaves in the same place the index of that edge, with a carry if the float is above it.
var guide [1 << 14]uint64

const guideShift = 52 - 6

// makeGuide fills in the guide for values as in a kernel.Met.
var makeGuide = sync.OnceFunc(func() {
	for top, edge := math.Float64bits(1)>>guideShift, 0; edge < len(edges); {
		least, limit := top<<guideShift, math.Float64bits(max(1, kernel.Ticks*edges[edge]))
		if limit < least {
			edge++
			continue
		}
		guide[top%uint64(len(guide))] = uint64(edge+1)<<guideShift - 1 - min(limit, least+1<<guideShift-1)
		top++
	}
})

// edgeOf returns the index of the least edge that is not below a value of a kernel.Met.
func edgeOf(x float64) uint64 {
	bits := math.Float64bits(x)
	return (bits + guide[bits>>guideShift%uint64(len(guide))]) >> guideShift % edgeRoom
}

// Add counts some outcomes.
func (t *Tails) Add(outcomes []Outcome) {
	makeGuide()
	for i := range outcomes {
		o := &outcomes[i]
		if !o.Refused {
			t.Wait.Total++
		}
		wait, packets, bytes := edgeOf(later(1, float64(kernel.Ticks*(o.Wait-instant/2)))),
			edgeOf(later(1, kernel.Ticks*float64(o.FoundPackets))), edgeOf(later(1, kernel.Ticks*float64(o.FoundBytes)))
		t.Wait.counts[wait]++
		t.Packets.counts[packets]++
		t.Bytes.counts[bytes]++
	}
	t.Packets.Total += int64(len(outcomes))
	t.Bytes.Total += int64(len(outcomes))
}

// laneTails are the Tails of a group, whose totals are left to the end.
type laneTails struct {
	finder kernel.Finder
	lanes  [kernel.Lanes]Tails
}

// count takes so many lanes, two at a time. It finds their edges before it counts any, for
// a processor that may not run a load ahead of a store whose address is unknown.
func (t *laneTails) count(rows []kernel.Met, lanes int) {
	makeGuide()
	for l := 0; l < min(lanes, kernel.Lanes-1); l += 2 {
		pair := (*[2]Tails)(t.lanes[l:])
		for i := range rows {
			row := &rows[i]
			wait0, packets0, bytes0 := edgeOf(row.Wait[l]), edgeOf(row.Packets[l]), edgeOf(row.Bytes[l])
			wait1, packets1, bytes1 := edgeOf(row.Wait[l+1]), edgeOf(row.Packets[l+1]), edgeOf(row.Bytes[l+1])
			pair[0].Wait.counts[wait0]++
			pair[0].Packets.counts[packets0]++
			pair[0].Bytes.counts[bytes0]++
			pair[1].Wait.counts[wait1]++
			pair[1].Packets.counts[packets1]++
			pair[1].Bytes.counts[bytes1]++
		}
	}
}
