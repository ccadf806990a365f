package traffic

import (
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// slotClock is the slot and the length of a slotted source. Slot k starts k
// slots after the origin, counting from 0, and its packets arrive as it starts.
//
// An idle spell longer than packet.MaxGap is shortened to fit, unless the
// stream ends within it.
type slotClock struct {
	slot           packet.Time
	packets, slots int64 // the limits; whichever is not given is math.MaxInt64
}

// newSlotClock checks the keys slot, in seconds, and those of the length.
// perSlot is the mean number of packets in a slot, and is above 0.
func newSlotClock(slot float64, l Length, perSlot float64) (slotClock, error) {
	c := slotClock{slot: packet.Seconds(slot), packets: math.MaxInt64, slots: math.MaxInt64}
	if err := checkSlot(slot, perSlot); err != nil {
		return c, err
	}
	if err := l.check(true); err != nil {
		return c, err
	}
	switch {
	case l.Packets != 0:
		c.packets = l.Packets
	case l.Slots != 0:
		c.slots = l.Slots
	default:
		// The slots that start before the end, allowing for the rounding of the quotient.
		slots := math.Ceil(l.Duration / c.slot.Seconds() * (1 - 1e-15))
		if slots > maxSlots {
			return c, param.Errorf("duration", "%s s is over 1e18 slots; shorten it", param.Format(l.Duration))
		}
		c.slots = int64(slots)
	}
	return c, nil
}

func checkSlot(slot, perSlot float64) error {
	switch {
	case !(slot >= 0.5e-12):
		return param.Errorf("slot", "%s s is under a picosecond, the finest time that is kept; lengthen it", param.Format(slot))
	case !(slot/min(perSlot, 1) <= longestMeanGap):
		return param.Errorf("slot", "%s s leaves over 5 days between packets on average; shorten it, or send more often", param.Format(slot))
	}
	return nil
}

// expected returns roughly how many packets a stream holds.
func (c slotClock) expected(perSlot float64) float64 {
	if c.slots == math.MaxInt64 {
		return float64(c.packets)
	}
	return float64(c.slots) * perSlot
}

// stream returns the packets that next describes. Each comes wait slots after
// the one before, and the first wait slots after slot 0; so a wait of 0 shares a
// slot. A wait is at most 2*maxSlots.
func (c slotClock) stream(next func() (wait int64, size uint32)) packet.Stream {
	return &arrivalStream{slotCursor: c.cursor(), next: next}
}

// bursts returns packets of one size, at most one to a slot. From slot 0 on,
// each call of next gives a number of empty slots and then a number of full
// ones. Either may be 0, and each is at most maxSlots.
func (c slotClock) bursts(size uint32, next func() (idle, busy int64)) packet.Stream {
	return &burstStream{slotCursor: c.cursor(), size: size, next: next}
}

// slotCursor is what is left of a slotted stream.
type slotCursor struct {
	slot    packet.Time
	longest int64 // the most slots in one gap
	packets int64
	slots   int64 // after that of the latest packet
	endless bool  // slots do not end the stream
}

func (c slotClock) cursor() slotCursor {
	return slotCursor{
		slot: c.slot, longest: int64(packet.MaxGap / c.slot),
		packets: c.packets, slots: c.slots - 1, endless: c.slots == math.MaxInt64,
	}
}

// room returns the most packets that the next batch may hold.
func (c *slotCursor) room() int { return int(min(c.packets, packet.BatchSize)) }

// pass moves on by wait slots and returns the gap, or false at the end of the stream.
func (c *slotCursor) pass(wait int64) (packet.Time, bool) {
	if !c.endless {
		if c.slots -= wait; c.slots < 0 {
			c.packets = 0
		}
	}
	return packet.Time(min(wait, c.longest)) * c.slot, c.slots >= 0
}

// done counts the packets of a finished batch.
func (c *slotCursor) done(b *packet.Batch) error {
	c.packets = max(0, c.packets-int64(b.Len()))
	return endIfEmpty(b)
}

func (c *slotCursor) Close() error { return nil }

type arrivalStream struct {
	slotCursor
	next func() (int64, uint32)
}

func (s *arrivalStream) Read(b *packet.Batch) error {
	b.Reset()
	for range s.room() {
		wait, size := s.next()
		gap, ok := s.pass(wait)
		if !ok {
			break
		}
		b.Add(gap, size)
	}
	return s.done(b)
}

type burstStream struct {
	slotCursor
	size uint32
	next func() (int64, int64)
	wait int64 // slots from the latest packet, or from slot 0, to the next slot to be decided
	busy int64 // packets left in this burst
}

func (s *burstStream) Read(b *packet.Batch) error {
	b.Reset()
	gaps := b.Gap
	for room := s.room(); len(gaps) < room; {
		if s.busy == 0 {
			var idle int64
			idle, s.busy = s.next()
			if s.wait = min(s.wait, maxSlots) + idle; s.busy == 0 && s.wait <= s.slots {
				continue
			}
		}
		gap, ok := s.pass(s.wait)
		if !ok {
			break
		}
		gaps, s.wait, s.busy = append(gaps, gap), 1, s.busy-1
	}
	b.Gap = gaps
	for range gaps {
		b.Size = append(b.Size, s.size)
	}
	return s.done(b)
}
