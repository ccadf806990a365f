package observe

import (
	"math"
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// tails holds the distributions of the wait, and of the queue that arrivals find.
type tails struct{ wait, packets, bytes histogram }

func (t *tails) add(o *queue.Outcome) {
	if !o.Refused {
		// Half a picosecond keeps a wait of exactly an edge on its own side of it.
		t.wait.add(max(0, o.Wait-0.5))
	}
	t.packets.add(float64(o.FoundPackets))
	t.bytes.add(float64(o.FoundBytes))
}

func (t *tails) rows(rows *result.Rows) {
	t.wait.rows(rows, "wait_s", float64(packet.Second))
	t.packets.rows(rows, "queue_packets", 1)
	t.bytes.rows(rows, "queue_bytes", 1)
}

// edges are the values at which a tail is known exactly: every whole number to
// 100, and then 16 round numbers in each decade. They are the same in every
// cell, so that tails can be compared and averaged row by row.
var edges = func() (edges []float64) {
	for x := range 101 {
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

// guide holds, for each value of a float's exponent and top six bits from 1 up,
// the first edge that such a float might not exceed.
var guide = func() (guide []uint16) {
	for top := uint64(guideOne); ; top++ {
		edge, _ := slices.BinarySearch(edges, math.Float64frombits(top<<guideShift))
		if edge == len(edges) {
			return guide
		}
		guide = append(guide, uint16(edge))
	}
}()

const (
	guideShift = 52 - 6
	guideOne   = 1023 << 6
)

// histogram counts the values above one edge and up to the next.
type histogram struct {
	counts []int64
	total  int64
}

func (h *histogram) add(x float64) {
	edge := 0
	if x >= 1 {
		edge = int(guide[math.Float64bits(x)>>guideShift-guideOne])
	}
	for x > edges[edge] {
		edge++
	}
	if edge >= len(h.counts) {
		h.counts = append(h.counts, make([]int64, edge+1-len(h.counts))...)
	}
	h.counts[edge]++
	h.total++
}

// rows adds a row for zero, and for every edge from the least value above zero
// to the greatest. An edge is perUnit times its value in the table.
func (h *histogram) rows(rows *result.Rows, quantity string, perUnit float64) {
	above, n := h.total, float64(h.total)
	for edge, count := range h.counts {
		above -= count
		if edge == 0 || above < h.total-h.counts[0] {
			rows.Add(result.Distributions, table.Text(quantity), table.Float(edges[edge]/perUnit),
				table.Float(float64(count)/n), table.Float(float64(above)/n), table.Value{})
		}
	}
}
