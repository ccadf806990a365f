package observe

import (
	"math"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// tails holds the distributions of the wait, and of the queue that arrivals find.
type tails struct{ wait, packets, bytes histogram }

// Half a picosecond keeps a wait of exactly an edge on its own side of it.
const waitMargin = 0.5

func (t *tails) addOutcomes(outcomes []queue.Outcome) {
	for i := range outcomes {
		o := &outcomes[i]
		if !o.Refused {
			t.wait.add(o.Wait - waitMargin)
			t.wait.total++
		}
		t.packets.add(float64(o.FoundPackets))
		t.bytes.add(float64(o.FoundBytes))
	}
	t.packets.total += int64(len(outcomes))
	t.bytes.total += int64(len(outcomes))
}

func (t *tails) addFound(f *queue.Found) {
	packets, bytes := f.Packets[:len(f.Waits)], f.Bytes[:len(f.Waits)]
	for i, wait := range f.Waits {
		t.wait.add(wait - waitMargin)
		t.packets.add(float64(packets[i]))
		t.bytes.add(float64(bytes[i]))
	}
	t.wait.total += int64(f.Admitted)
	t.packets.total += int64(f.Arrivals)
	t.bytes.total += int64(f.Arrivals)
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

// guide has an entry for each value of a float's exponent and top six bits, from a half
// up. Such floats lie either side of at most one edge, which it gives as its bits and
// its place. The first entry also serves all that is less.
var guide = func() (guide [guideLength]struct{ bits, edge int64 }) {
	for i, edge := 1, 0; i < len(guide); i++ {
		for edges[edge] < math.Float64frombits(uint64(guideHalf+i)<<guideShift) {
			edge++
		}
		guide[i].bits, guide[i].edge = int64(math.Float64bits(edges[edge])), int64(edge)
	}
	return guide
}()

const (
	guideShift  = 52 - 6
	guideHalf   = 1022 << 6
	guideLength = 163 << 6
)

// histogram counts the values above one edge and up to the next. The zeros need not be
// added: they are what is left of the total.
type histogram struct {
	counts [1 << 10]int64
	total  int64
}

func (h *histogram) add(x float64) {
	bits := int64(math.Float64bits(x))
	g := &guide[max(0, bits>>guideShift-guideHalf)]
	h.counts[uint64(g.edge-(g.bits-max(0, bits))>>63)%uint64(len(h.counts))]++
}

// rows adds a row for zero, and for every edge from the least value above zero
// to the greatest. An edge is perUnit times its value in the table.
func (h *histogram) rows(rows *result.Rows, quantity string, perUnit float64) {
	h.counts[0] = h.total
	for _, count := range h.counts[1:] {
		h.counts[0] -= count
	}
	above, n := h.total, float64(h.total)
	for edge := 0; above > 0; edge++ {
		count := h.counts[edge]
		above -= count
		if edge == 0 || above < h.total-h.counts[0] {
			rows.Add(result.Distributions, table.Text(quantity), table.Float(edges[edge]/perUnit),
				table.Float(float64(count)/n), table.Float(float64(above)/n), table.Value{})
		}
	}
}
