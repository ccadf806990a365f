package queue

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// gate refuses some arrivals before they reach the buffer.
type gate interface {
	passes(now clock, bytes uint32) bool
}

// evictor is a scheduler that makes room in a shared buffer by dropping packets that wait.
type evictor interface {
	// evict gives up at least one packet, and returns the first. The rest are linked to it.
	evict() *held
}

// admission is the part of a server that decides which packets it keeps.
type admission struct {
	gate     gate    // or nil
	evictor  evictor // or nil
	rooms    []*room // by class
	limited  bool    // whether any room can refuse a packet
	truncate bool
	rand     rand.Source
}

func (s *server) arrive(size uint32, class uint16) {
	r, p := s.rooms[class], s.store.get()
	p.index, p.ticks, p.laps, p.class = s.arrivals, s.now.ticks, s.now.laps, class
	p.size, p.kept, p.foundBytes, p.foundPackets = size, size, s.bytes, int32(s.packets)
	s.arrivals++
	if s.gate != nil && !s.gate.passes(s.now, size) || s.limited && !s.admit(r, p) {
		s.noteBacklog(p)
		s.refuse(p, 0)
		return
	}
	if s.packets == MaxHeld {
		s.err = fmt.Errorf("the queue outgrew the %d packets that it can hold in memory, after %d arrivals; "+
			"lower the load, shorten the run or set a smaller buffer", MaxHeld, p.index)
	} else if s.pacer != nil {
		s.err = s.pacer.admit(s.now, p.kept)
	}
	s.count(r, 1, int64(p.kept))
	if s.scheduler == nil {
		s.waiting.push(p)
	} else {
		s.scheduler.push(p)
	}
	if s.evictor != nil {
		s.makeWay(r, p)
	} else {
		s.noteBacklog(p)
	}
}

// admit reports whether the room takes an arrival, which it may truncate.
func (s *server) admit(r *room, p *held) bool {
	switch {
	case r.early != nil && r.early.drops(s.now, p.size, r.packets, s.unsent(r)):
		return false
	case r.limit.Bytes == 0:
		return r.limit.Packets == 0 || r.packets < r.limit.Packets || s.evictor != nil
	case r.bytes+int64(p.size) <= r.limit.Bytes:
		return true
	case s.evictor != nil:
		return int64(p.size) <= r.limit.Bytes
	}
	p.kept = uint32(max(0, min(int64(p.size), r.limit.Bytes-s.unsent(r))))
	return p.kept == p.size || s.truncate && p.kept > 0
}

// makeWay evicts packets until a room is within its limit. The arrival may be among them.
func (s *server) makeWay(r *room, arrival *held) {
	var evicted *held
	for end := &evicted; s.overfull(r); {
		for *end = s.evictor.evict(); *end != nil; end = &(*end).next {
			s.count(r, -1, -int64((*end).kept))
		}
	}
	for s.noteBacklog(arrival); evicted != nil; {
		p := evicted
		evicted = p.next
		s.refuse(p, s.now.since(p.arrival()))
	}
}

func (s *server) overfull(r *room) bool {
	if r.limit.Bytes == 0 {
		return r.packets > r.limit.Packets
	}
	return r.bytes > r.limit.Bytes && s.unsent(r) > r.limit.Bytes
}

// discard drops a packet that the scheduler has taken from its line, as the link falls free.
func (s *server) discard(p *held) {
	r := s.rooms[p.class]
	if s.count(r, -1, -int64(p.kept)); r.early != nil {
		r.early.emptied = s.freeAt()
	}
	s.refuse(p, s.sojourn(p))
}

// sojourn returns how long a packet will have queued when the link falls free.
func (s *server) sojourn(p *held) float64 { return s.now.since(p.arrival()) + s.free.float() }

func (s *server) refuse(p *held, stay float64) {
	p.kept = 0
	o := s.settle(p, 0, 0)
	o.Refused, o.Stay = true, noticeable(stay)
}

// waitingBytes returns the bytes of the packets that are not yet on the link.
func (s *server) waitingBytes() int64 { return s.bytes - s.sendingBytes }

func (s *server) noteBacklog(p *held) {
	if !s.brief {
		p.backlog = float64(s.waitingBytes()) + s.onLink(0)
	}
}

// unsent returns the bytes in a room that have not wholly left.
func (s *server) unsent(r *room) int64 {
	if s.sending != r {
		return r.bytes
	}
	return r.bytes - s.sendingBytes + int64(math.Ceil(s.onLink(instant)))
}

// onLink returns the bytes that the packet on the link has still to send, so
// many picoseconds after the latest arrival.
func (s *server) onLink(after float64) float64 {
	// A packet that a shaper is holding back has more time left than bytes.
	switch whole := float64(s.sendingBytes); {
	case s.sending == nil:
		return 0
	case s.link != nil && !s.link.outpaced:
		return min(s.link.unsent(s.now, s.free.float(), after), whole)
	default:
		return min((s.free.float()-after)/s.byteTime, whole)
	}
}
