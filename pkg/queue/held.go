package queue

import "math/bits"

// clock is an arrival's instant in picoseconds. Its laps let a wait last 38,000
// years, where a packet.Time holds 106 days.
type clock struct {
	ticks uint64
	laps  uint16
}

func (c clock) add(ticks uint64) clock {
	sum, carry := bits.Add64(c.ticks, ticks, 0)
	return clock{sum, c.laps + uint16(carry)}
}

// since returns the picoseconds from an earlier reading to c.
func (c clock) since(earlier clock) float64 {
	ticks, borrow := bits.Sub64(c.ticks, earlier.ticks, 0)
	if laps := c.laps - earlier.laps - uint16(borrow); laps > 0 || int64(ticks) < 0 {
		return float64(float64(laps)*(1<<64)) + float64(ticks)
	}
	return float64(int64(ticks))
}

// moment is any instant: an offset in picoseconds from a nearby arrival's. The
// float stays small, so its precision does not depend on the length of the run.
type moment struct {
	clock  clock
	offset float64
}

func (m moment) since(earlier moment) float64 {
	return m.clock.since(earlier.clock) + (m.offset - earlier.offset)
}

// held is a packet that waits. Its fields are ordered to fill 56 bytes.
type held struct {
	next       *held
	index      int64
	foundBytes int64
	// finish is the virtual time at which WFQ's fluid system would finish it.
	finish      float64
	ticks       uint64
	laps, class uint16
	// size is what arrived, and kept what was admitted.
	size, kept   uint32
	foundPackets int32
}

func (p *held) arrival() clock { return clock{p.ticks, p.laps} }

// line is a list of packets in order of arrival. It is linked, rather than a
// ring, so that all classes draw on one store, whose size is then bounded.
type line struct {
	first *held
	end   **held // the last packet's link, unless the line is empty
}

func (l *line) push(p *held) {
	link := l.end
	if l.first == nil {
		link = &l.first
	}
	*link, p.next, l.end = p, nil, &p.next
}

func (l *line) pop() *held {
	p := l.first
	l.first = p.next
	return p
}

// store lends out packets, and allocates only when the queue is longer than ever before.
type store struct {
	free *held
	size int
}

func (s *store) get() *held {
	if s.free == nil {
		s.grow()
	}
	p := s.free
	s.free = p.next
	return p
}

func (s *store) put(p *held) { p.next, s.free = s.free, p }

func (s *store) grow() {
	slab := make([]held, min(max(s.size, 32), 8192))
	for i := len(slab) - 1; i >= 0; i-- {
		s.put(&slab[i])
	}
	s.size += len(slab)
}
