package queue

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"
	"unsafe"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
)

// MaxLanePackets is the largest limit in packets that a Bank takes. A FIFO
// Server takes any.
const MaxLanePackets = 1 << 16

// Lane is one FIFO queue of a Bank.
type Lane struct {
	// Speed is the link's speed in bit/s.
	Speed float64
	Limit Limit
	// Truncate admits the whole bytes that fit of a packet that overflows a
	// limit in bytes.
	Truncate bool
}

func (l Lane) mode() kernel.Mode { return kernel.ModeOf(l.Limit.Packets, l.Limit.Bytes, l.Truncate) }

// Bank runs Lindley's recursion for many FIFO queues over the same packets,
// eight at a time in vector lanes. A queue's result depends neither on the other
// queues, nor on where batches end, nor on the processor. Memory is constant:
// about 40 kB a queue, and 8 bytes for each packet of a limit.
type Bank struct {
	lanes   int
	groups  []*group
	counted arrivalTotals
}

// group is up to eight lanes of one mode.
type group struct {
	kernel.State
	mode  kernel.Mode
	lanes []int // of the Bank
	waits *[kernel.Lanes]kernel.Histogram
	ring  []float64
}

// Clearing the used part of a histogram is cheaper than making one, which
// matters in a grid of many short runs.
var histograms = sync.Pool{New: func() any { return new([kernel.Lanes]kernel.Histogram) }}

// NewBank returns empty queues.
func NewBank(lanes []Lane) (*Bank, error) {
	order := make([]int, len(lanes))
	for i, l := range lanes {
		order[i] = i
		if !(l.Speed > 0) || math.IsInf(l.Speed, 0) {
			return nil, fmt.Errorf("lane %d: the speed, %v bit/s, must be finite and above 0", i, l.Speed)
		}
		if k, n := l.Limit.Packets, l.Limit.Bytes; k < 0 || n < 0 || k > MaxLanePackets || k > 0 && n > 0 {
			return nil, fmt.Errorf("lane %d: the limit, %+v, must be in bytes or in at most %d packets", i, l.Limit, MaxLanePackets)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(lanes[i].mode(), lanes[j].mode()), cmp.Compare(lanes[i].Limit.Packets, lanes[j].Limit.Packets))
	})
	b := &Bank{lanes: len(lanes)}
	for len(order) > 0 {
		n := 1
		for n < min(kernel.Lanes, len(order)) && lanes[order[n]].mode() == lanes[order[0]].mode() {
			n++
		}
		b.groups = append(b.groups, newGroup(lanes, order[:n]))
		order = order[n:]
	}
	return b, nil
}

func newGroup(all []Lane, members []int) *group {
	g := &group{mode: all[members[0]].mode(), lanes: members, waits: histograms.Get().(*[kernel.Lanes]kernel.Histogram)}
	queues := make([]kernel.Queue, 0, kernel.Lanes)
	for _, member := range members {
		l := all[member]
		queues = append(queues, kernel.Queue{ByteTime: byteTime(l.Speed) * kernel.Ticks, Packets: l.Limit.Packets, Bytes: l.Limit.Bytes})
	}
	g.ring = g.Start(g.mode, queues)
	return g
}

// Split divides a new Bank into the smallest ones that are no slower, for different
// goroutines. It yields each with the indexes of its lanes.
func (b *Bank) Split(yield func(*Bank, []int) bool) {
	for _, g := range b.groups {
		lanes := g.lanes
		if g.lanes = []int{0, 1, 2, 3, 4, 5, 6, 7}[:len(lanes)]; !yield(&Bank{lanes: len(lanes), groups: []*group{g}}, lanes) {
			return
		}
	}
}

// Memory returns the bytes that the Bank holds.
func (b *Bank) Memory() (bytes int64) {
	for _, g := range b.groups {
		bytes += int64(unsafe.Sizeof(*g.waits)) + 8*int64(len(g.ring))
	}
	return bytes
}

// Warm presents packets that fill the queues but are not counted. They all come
// before the first Offer.
func (b *Bank) Warm(a *Arrivals) {
	for _, g := range b.groups {
		g.Run(g.mode, len(g.lanes), a.gaps, a.sizes, g.waits, g.ring)
		g.forget()
	}
}

// Offer presents the next packets.
func (b *Bank) Offer(a *Arrivals) {
	b.counted.extend(&a.arrivalTotals)
	for _, g := range b.groups {
		g.Run(g.mode, len(g.lanes), a.gaps, a.sizes, g.waits, g.ring)
	}
}

// Finish returns a result for each lane, in the order given. The Bank must not
// be used afterwards.
func (b *Bank) Finish() []Result {
	results := make([]Result, b.lanes)
	duration := b.counted.duration.Seconds() * float64(packet.Second)
	for _, g := range b.groups {
		for i, lane := range g.lanes {
			t := g.totals(i, &b.counted)
			results[lane] = t.result(&g.waits[i], duration, float64(duration)+float64(g.Work[i]/kernel.Ticks))
		}
		g.forget()
		histograms.Put(g.waits)
	}
	b.groups = nil
	return results
}

func (g *group) forget() {
	for i := range g.waits {
		g.waits[i].Clear(g.WaitMax[i] / kernel.Ticks)
	}
	g.Sums = kernel.Sums{}
}

func (g *group) totals(i int, arrived *arrivalTotals) totals {
	const ticks = kernel.Ticks
	sent, sentSquare := g.Sent[i], g.SentSquare[i]
	if g.mode == kernel.Infinite {
		sent, sentSquare = float64(arrived.bytes), arrived.sizeSquare()
	}
	return totals{
		packets:  arrived.packets,
		bytes:    arrived.bytes,
		dropped:  int64(g.Refused[i] + g.Cut[i]),
		lost:     int64(float64(arrived.bytes) - sent),
		admitted: arrived.packets - int64(g.Refused[i]),
		wait:     g.Wait[i] / ticks, waitSquare: g.WaitSquare[i] / ticks / ticks, waitBytes: g.WaitBytes[i] / ticks, waitMax: g.WaitMax[i] / ticks,
		service:      sent * g.ByteTime[i] / ticks,
		serviceBytes: sentSquare * g.ByteTime[i] / ticks,
	}
}
