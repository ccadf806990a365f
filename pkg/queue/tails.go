package queue

import (
	"iter"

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
	counts kernel.Tail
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
		for edge := 1; left > 0 && yield(kernel.Edges[edge], t.counts[edge]); edge++ {
			left -= t.counts[edge]
		}
	}
}

// Add counts some outcomes.
func (t *Tails) Add(outcomes []Outcome) {
	guide := kernel.TheGuide()
	for i := range outcomes {
		o := &outcomes[i]
		if !o.Refused {
			t.Wait.Total++
		}
		wait, packets, bytes := guide.Edge(kernel.WaitKey(float64(o.Wait*kernel.Ticks))),
			guide.Edge(kernel.Key(float64(o.FoundPackets))), guide.Edge(kernel.Key(float64(o.FoundBytes)))
		t.Wait.counts[wait]++
		t.Packets.counts[packets]++
		t.Bytes.counts[bytes]++
	}
	t.Packets.Total += int64(len(outcomes))
	t.Bytes.Total += int64(len(outcomes))
}
