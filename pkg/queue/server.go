package queue

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// scheduler keeps the packets that wait, and decides their order.
type scheduler interface {
	// push takes a packet at the instant of its arrival.
	push(*held)
	// pop gives up the packet to send next. At least one is waiting.
	pop() *held
}

// pacer decides when and how fast a shaper sends. Its calls come in order of time.
type pacer interface {
	// admit is told of an arrival's bytes, and may end the run.
	admit(now clock, bytes uint32) error
	// send is told that the link is free for a packet. It returns how long to
	// hold the packet back, and what each byte then takes, in picoseconds.
	send(at moment, bytes uint32) (hold, byteTime float64)
}

// server is the link and buffer that all disciplines share.
//
// It chooses what to send only once time has moved past the instant at which
// the link fell free, so that every arrival of that instant is a candidate.
type server struct {
	scheduler scheduler // nil for order of arrival, which is kept in waiting
	waiting   line
	pacer     pacer    // nil unless the discipline holds packets back or varies its rate
	link      *varying // nil unless the link's speed varies
	admission
	store store

	now      clock // the latest arrival
	arrivals int64
	// packets and bytes count whole packets in the system, in all rooms.
	packets, bytes int64

	// free is the time from now until the link is free.
	free exact
	// rested is set when the link falls idle, for a scheduler to see and clear.
	rested bool
	// sending is the room of the packet on the link, or nil, and sendingBytes
	// that packet's size.
	sending      *room
	sendingBytes int64
	// byteTime is what a byte takes, or on a varying link the least that it may.
	byteTime      float64
	exactByteTime exact

	reporting
	err error // ends the run
}

// minSpeed, in bit/s, keeps squares of waits finite.
const minSpeed = 1e-9

// newServer completes the discipline that b is embedded in, and returns a server
// that sends in order of arrival until it is given a scheduler.
func newServer(discipline any, b *Buffer, port Port) (*server, error) {
	if !(port.Speed >= minSpeed) || math.IsInf(port.Speed, 0) {
		return nil, fmt.Errorf("a link of %v bit/s cannot be simulated; give a finite speed of at least %v bit/s", port.Speed, minSpeed)
	}
	if port.Schedule != nil && port.Schedule.steps() < 1 {
		return nil, errors.New("the port's Schedule is empty; make one with ReadSchedule")
	}
	invalid := param.Complete(discipline)
	if port.Rand == nil {
		port.Rand = rand.NewPCG(1, 1)
	}
	rooms, err := b.rooms(port)
	if err := errors.Join(invalid, err); err != nil {
		return nil, err
	}
	s := &server{
		admission: admission{rooms: rooms, rand: port.Rand, limited: !b.Plain() || b.Limit != Limit{}, truncate: b.Overflow == "truncate"},
		reporting: reporting{report: port.Report, reportRun: port.ReportRun, brief: port.Brief || port.ReportRun != nil},
	}
	if port.varies() {
		s.link = newVarying(port)
	} else {
		s.setByteTime(byteTime(port.Speed))
	}
	return s, nil
}

func (s *server) setByteTime(ps float64) { s.byteTime, s.exactByteTime = ps, exactly(ps) }

// freeAt returns the moment at which the link is free.
func (s *server) freeAt() moment { return moment{s.now, s.free.float()} }

func (s *server) Offer(b *packet.Batch) error {
	for i, gap := range b.Gap {
		var class uint16
		if len(b.Class) > 0 {
			class = b.Class[i]
		}
		if int(class) >= len(s.rooms) {
			return fmt.Errorf("packet %d is of class %d, but the port names %d classes", s.arrivals, class, len(s.rooms))
		}
		// The gap is taken off only afterwards, since a long one would round what is sent in it.
		if s.free.whole <= float64(gap)+instant {
			s.sendUntil(float64(gap))
		}
		s.now = s.now.add(uint64(gap))
		s.free.whole -= float64(gap)
		if s.arrive(b.Size[i], class); s.err != nil {
			return s.err
		}
	}
	s.flush()
	s.gatherRuns()
	return nil
}

// never is later than any instant.
const never = math.MaxFloat64

func (s *server) Drain() error {
	s.sendUntil(never)
	s.flush()
	return s.err
}

// sendUntil does all that comes before an arrival, so long after the latest.
func (s *server) sendUntil(next float64) {
	for s.free.whole <= next+instant {
		switch s.depart(); {
		case s.packets == 0:
			if (s.free.whole < next || s.link != nil && s.link.lumpy()) && next != never {
				s.rest(next)
			}
			return
		case s.link == nil && s.free.whole >= next, s.link != nil && !s.opensBefore(next):
			return
		}
		s.send()
	}
}

// rest leaves the link idle until the next arrival.
func (s *server) rest(next float64) {
	s.free, s.rested = exact{whole: next}, true
	if s.link != nil {
		s.link.leaveLump()
	}
}

// depart takes the packet on the link, if there is one, out of the system.
func (s *server) depart() {
	r := s.sending
	if r == nil {
		return
	}
	s.count(r, -1, -s.sendingBytes)
	s.sending, s.sendingBytes = nil, 0
	if r.early != nil {
		r.early.emptied = s.freeAt()
	}
}

func (s *server) count(r *room, packets, bytes int64) {
	s.packets += packets
	s.bytes += bytes
	r.packets += packets
	r.bytes += bytes
}

// send puts the next packet on the link, at the moment when that fell free.
func (s *server) send() {
	var p *held
	if s.scheduler == nil {
		p = s.waiting.pop()
	} else {
		p = s.scheduler.pop()
	}
	s.sending, s.sendingBytes = s.rooms[p.class], int64(p.kept)
	if s.pacer != nil {
		s.pace(p)
	}
	if s.link != nil {
		s.sendVarying(p)
		return
	}
	queued, free := s.now.since(p.arrival()), s.free
	wait := exact{queued + free.whole, free.short}
	// Within an instant of its arrival, a packet starts at its arrival.
	if wait.whole <= instant {
		wait, free = exact{}, exact{whole: -queued}
	}
	end := free.plus(p.kept, s.exactByteTime)
	if s.free.short = end.short; end.whole > s.free.whole {
		s.free.whole = end.whole
	}
	if s.runs != nil {
		s.gather(p, wait.float())
	} else {
		s.settle(p, wait.float(), float64(float64(p.kept)*s.byteTime))
	}
}

// pace lets a shaper hold a packet back, and set its speed.
func (s *server) pace(p *held) {
	hold, byteTime := s.pacer.send(s.freeAt(), p.kept)
	if byteTime != s.byteTime {
		s.setByteTime(byteTime)
	}
	if hold == 0 {
		return
	}
	if s.free = s.free.plus(1, exactly(hold)); s.link != nil {
		s.link.leaveLump()
		s.open()
	}
}
