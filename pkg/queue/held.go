package queue

// held is a packet that waits. Its fields are ordered to fill 64 bytes.
type held struct {
	next       *held
	index      int64
	foundBytes int64
	backlog    float64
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

// set has a bit for each of some lines.
type set []uint64

func newSet(lines int) set { return make(set, (lines+63)/64) }

func (s set) add(line uint)    { s[line/64] |= 1 << (line % 64) }
func (s set) remove(line uint) { s[line/64] &^= 1 << (line % 64) }
