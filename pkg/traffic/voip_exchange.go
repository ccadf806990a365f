package traffic

import (
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"

	"lindley/pkg/internal/portable"
	"lindley/pkg/packet"
)

// exchange is a running VoIP source. Its instants wrap.
//
// All calls have the same period, so the one that has just ticked is the last
// to tick again: a ring keeps them in order of time, with no heap for packets.
type exchange struct {
	model  *VoIP
	rand   *rand.Rand
	period packet.Time
	// frames[talking] turns an exponential draw into a run of that many frames.
	frames [2]float64

	// ring's length is a power of two, and its calls are those from head to tail-1.
	ring       []phoneCall
	head, tail uint
	hangUps    hangUps     // of the calls that hold a line, if lines are limited
	arrival    packet.Time // of the next call to get a line
	previous   packet.Time // of the last packet
}

type phoneCall struct {
	tick, end packet.Time
	run       int64 // frames until talking changes
	talking   int   // 0 or 1
}

func newExchange(m *VoIP, calls int, r *rand.Rand) *exchange {
	x := &exchange{model: m, rand: r, period: packet.Seconds(m.Period), ring: make([]phoneCall, 16)}
	// Seen only at ticks, talk and silence are a Markov chain, so runs are geometric.
	mixed := -portable.Expm1(-m.Period/m.Talkspurt - m.Period / *m.Silence)
	x.frames[0] = -1 / portable.Log1p(-mixed*m.activity())
	x.frames[1] = 1 / math.Abs(portable.Log1p(-mixed*(1-m.activity())))

	ticks := make([]packet.Time, calls)
	for i := range ticks {
		ticks[i] = packet.Time(r.Int64N(int64(x.period)))
	}
	slices.Sort(ticks)
	for _, tick := range ticks {
		if call := x.connect(0, tick); call.end-tick >= 0 {
			x.push(call)
		}
	}
	x.awaitCall()
	return x
}

// connect gives a line to a call, from start until it ends.
func (x *exchange) connect(start, tick packet.Time) phoneCall {
	call := phoneCall{tick: tick, end: start + packet.Seconds(x.model.Holding*portable.Exponential(x.rand))}
	if x.rand.Float64() < x.model.activity() {
		call.talking = 1
	}
	call.run = x.runLength(call.talking)
	if x.model.MaxCalls > 0 {
		for len(x.hangUps) > 0 && x.hangUps[0]-start <= 0 {
			heap.Pop(&x.hangUps)
		}
		x.hangUps = append(x.hangUps, call.end)
		heap.Fix(&x.hangUps, len(x.hangUps)-1)
	}
	return call
}

// awaitCall finds when the next call gets a line. Arrivals have no memory, so
// those that would be blocked need not be drawn.
func (x *exchange) awaitCall() {
	if len(x.hangUps) == x.model.lines() {
		x.arrival = x.hangUps[0]
	}
	x.arrival += packet.Seconds(x.model.Holding / x.model.Erlangs * portable.Exponential(x.rand))
}

func (x *exchange) runLength(talking int) int64 {
	if frames := portable.Exponential(x.rand) * x.frames[talking]; frames < 1<<62 {
		return 1 + int64(frames)
	}
	return 1 << 62
}

func (x *exchange) push(call phoneCall) {
	if x.tail-x.head == uint(len(x.ring)) {
		// Each call keeps its place, modulo either length.
		x.ring = append(x.ring, x.ring...)
	}
	x.ring[x.tail&uint(len(x.ring)-1)] = call
	x.tail++
}

// add appends the next n packets to an empty batch.
func (x *exchange) add(b *packet.Batch, n int) {
	b.Gap, b.Size = slices.Grow(b.Gap, n)[:n], slices.Grow(b.Size, n)[:n]
	// Every tick is written down, and a silent one is overwritten: whether a call
	// is talking is too hard for a processor to guess.
	for i := 0; i < n; {
		call := x.ring[x.head&uint(len(x.ring)-1)]
		if x.head == x.tail || x.arrival-call.tick < 0 {
			call = x.connect(x.arrival, x.arrival)
			x.awaitCall()
		} else {
			x.head++
		}
		b.Gap[i] = call.tick
		i += call.talking
		if call.run--; call.run == 0 {
			call.talking ^= 1
			call.run = x.runLength(call.talking)
		}
		if call.tick += x.period; call.end-call.tick >= 0 {
			x.push(call)
		}
	}
	for i, instant := range b.Gap {
		b.Gap[i], b.Size[i] = min(instant-x.previous, packet.MaxGap), x.model.Size
		x.previous = instant
	}
}

// hangUps is a heap of instants, the earliest first.
type hangUps []packet.Time

func (h hangUps) Len() int           { return len(h) }
func (h hangUps) Less(i, j int) bool { return h[i]-h[j] < 0 }
func (h hangUps) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *hangUps) Push(x any)        { *h = append(*h, x.(packet.Time)) }

// Pop returns nothing, since boxing the instant would allocate.
func (h *hangUps) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
