package path

import (
	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// served is the carrier of any discipline.
type served struct {
	*queue.Tallies
	server  queue.Server
	now     packet.Time
	batch   packet.Batch
	tickets tickets
}

func newServed(h *hop, brief bool) (_ *served, err error) {
	s, port := &served{Tallies: queue.NewTallies(len(h.Port.Classes)), tickets: tickets{old: map[int64]int32{}}}, h.Port
	s.Sojourns = true
	port.Brief, port.Report = brief, func(outcomes []queue.Outcome) { s.settle(h, outcomes) }
	s.server, err = h.Queue.Start(port)
	return s, err
}

func (s *served) carry(_ *hop, legs []leg, warm bool) error {
	b := &s.batch
	b.Reset()
	for i := range legs {
		l := &legs[i]
		b.Add(l.At-s.now, l.Size)
		b.Class, s.now = append(b.Class, l.Class), l.At
		s.tickets.add(l.Tag)
	}
	if warm {
		s.Warm(b.Gap)
	} else {
		s.Arrive(b.Gap)
	}
	return s.server.Offer(b)
}

func (s *served) drain(*hop) error { return s.server.Drain() }

func (s *served) settle(h *hop, outcomes []queue.Outcome) {
	s.Add(outcomes)
	for i := range outcomes {
		o := &outcomes[i]
		id := s.tickets.remove(o.Index)
		if id == none {
			continue
		}
		f := &h.path.flights.all[id]
		f.Lost, f.FoundBytes, f.FoundPackets, f.Backlog = f.Lost+o.Lost, f.FoundBytes+o.FoundBytes, f.FoundPackets+o.FoundPackets, f.Backlog+o.Backlog
		if o.Refused {
			h.drop(id, o.Stay)
		} else {
			h.send(id, o.Arrival, o.Wait, o.Service)
		}
	}
}

// tickets finds the flight of a packet that a queue gives up, by the number of its arrival.
// The latest are in a ring. One that outstays the ring moves to a map, so that a starved
// packet does not hold on to all that came after it.
type tickets struct {
	ring     [ringSize]int32
	old      map[int64]int32
	arrivals int64
}

const ringSize = 8 * block

func (t *tickets) add(flight int32) {
	slot := &t.ring[uint64(t.arrivals)%ringSize]
	if *slot != none {
		t.old[t.arrivals-ringSize] = *slot
	}
	*slot = flight
	t.arrivals++
}

func (t *tickets) remove(index int64) (flight int32) {
	if index < t.arrivals-ringSize {
		flight = t.old[index]
		delete(t.old, index)
		return flight
	}
	slot := &t.ring[uint64(index)%ringSize]
	flight, *slot = *slot, none
	return flight
}
