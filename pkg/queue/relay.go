package queue

import (
	"errors"
	"math"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
)

// Transit is a packet that reaches a [Relay].
type Transit struct {
	// At is its instant, which may wrap.
	At   packet.Time
	Size uint32
	// Tag is the caller's own.
	Tag   int32
	Class uint16
}

// Relay is one FIFO queue that drops at its tail, for a caller that passes packets on.
// Lindley's recursion gives the fate of each as it arrives, so none is held, and it is
// counted in the same loop. That is several times quicker than a [Server] and its [Tallies].
type Relay struct {
	// byteTime, room and work are in picoseconds: to send a byte, a full buffer, and what is queued.
	byteTime, room, work float64
	now                  packet.Time
	// ends holds when each of the latest packets admitted leaves, as many as the buffer
	// holds, from the oldest at next. It is empty without a limit in packets.
	ends []packet.Time
	next uint

	classes  []relayed
	counting bool
	duration float64
}

// relayed is what a class has met. Of its totals, only those that the others follow from are kept.
type relayed struct {
	totals
	sizeSquare, sojournMax float64
	waits, sojourns        kernel.Histogram
}

// maxRelayPackets bounds the memory that a limit takes whether it is reached or not.
const maxRelayPackets = 1 << 17

// NewRelay returns an empty queue, or nil if only a Server can run the discipline on the port.
// Start checks both; NewRelay does not.
func NewRelay(d Discipline, port Port) *Relay {
	fifo, ok := d.(FIFO)
	if !ok || !fifo.Plain() || fifo.Overflow == "truncate" || fifo.Limit.Packets > maxRelayPackets || port.varies() || port.classes() > FewClasses {
		return nil
	}
	r := &Relay{byteTime: byteTime(port.Speed), room: math.Inf(1), ends: make([]packet.Time, fifo.Limit.Packets), classes: make([]relayed, port.classes())}
	if fifo.Limit.Bytes > 0 { // widened as in a Bank: by the rounding of a long sum, but never by a whole byte
		r.room = float64(float64(fifo.Limit.Bytes)*r.byteTime*(1+0x1p-44)) + min(instant, r.byteTime/2)
	}
	return r
}

// Warm is Offer for packets that fill the queue but are not counted. They all come first.
func (r *Relay) Warm(arrivals []Transit, found []float64) error {
	err := r.Offer(arrivals, found)
	clear(r.classes)
	r.counting = false
	return err
}

// Offer presents the next arrivals, and stores in found the picoseconds of work that
// each finds. That is its wait or, with the sign bit set, says that it was dropped.
func (r *Relay) Offer(arrivals []Transit, found []float64) error {
	if len(arrivals) > 0 && !r.counting {
		r.counting, r.duration = true, -float64(arrivals[0].At-r.now)
	}
	work, now, duration, found := r.work, r.now, r.duration, found[:len(arrivals)]
	ends, next := r.ends, r.next
	for i := range arrivals {
		p := &arrivals[i]
		gap, size, c := float64(p.At-now), float64(p.Size), &r.classes[p.Class]
		now, duration = p.At, duration+gap
		// Whether the queue has emptied cannot be predicted, so it takes no branch.
		bits := math.Float64bits(work - gap)
		if work <= gap+instant {
			bits = 0
		}
		wait := math.Float64frombits(bits)
		work = wait + float64(size*r.byteTime)
		// The oldest end is still to come only if it lies within the wait, which holds though instants wrap.
		if work > r.room || next < uint(len(ends)) && uint64(ends[next]-now-instant-1) < uint64(int64(wait)) {
			work, found[i] = wait, math.Copysign(wait, -1)
			c.dropped, c.lost = c.dropped+1, c.lost+int64(p.Size)
			continue
		}
		if found[i] = wait; next < uint(len(ends)) {
			if ends[next], next = now+packet.Time(work+0.5), next+1; next == uint(len(ends)) {
				next = 0
			}
		}
		c.bytes += int64(p.Size)
		c.wait += wait
		c.waitSquare += float64(wait * wait)
		c.waitBytes += float64(wait * size)
		c.sizeSquare += float64(size * size)
		c.waits[kernel.TickBin(wait*kernel.Ticks)]++ // Add would branch on a zero
		c.sojourns.Add(work)
		if wait > c.waitMax {
			c.waitMax = wait
		}
		if work > c.sojournMax {
			if c.sojournMax = work; work > float64(packet.MaxGap) {
				return errors.New("a packet stays for over 100 days; use a faster link")
			}
		}
	}
	r.work, r.now, r.duration, r.next = work, now, duration, next
	return nil
}

// Summary returns the statistics of the counted packets, with their sojourns and without stretches.
func (r *Relay) Summary() Summary {
	whole, classes := new(relayed), make([]Summary, len(r.classes))
	for i := range r.classes {
		c := &r.classes[i]
		t := c.totals
		for _, count := range c.sojourns[:kernel.Bin(c.sojournMax)+1] {
			t.admitted += count
		}
		t.service, t.serviceBytes = float64(float64(t.bytes)*r.byteTime), float64(c.sizeSquare*r.byteTime)
		t.packets, t.bytes = t.admitted+t.dropped, t.bytes+t.lost
		classes[i] = r.summary(&t, c)
		whole.merge(&t)
		whole.waits.Merge(&c.waits, c.waitMax)
		whole.sojourns.Merge(&c.sojourns, c.sojournMax)
		whole.sojournMax = max(whole.sojournMax, c.sojournMax)
	}
	all := r.summary(&whole.totals, whole)
	all.Classes = classes
	return all
}

func (r *Relay) summary(t *totals, c *relayed) Summary {
	sojourns := new(totals{admitted: t.admitted, waitMax: c.sojournMax}).result(&c.sojourns, 0, 0)
	return Summary{Result: t.result(&c.waits, r.duration, r.duration+r.work), SojournP99: sojourns.WaitP99, SojournMax: sojourns.WaitMax}
}
