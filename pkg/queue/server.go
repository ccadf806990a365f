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
	scheduler scheduler
	pacer     pacer   // nil unless the discipline holds packets back or varies its rate
	rooms     []*room // by class
	limited   bool    // whether any room can refuse a packet
	truncate  bool
	store     store

	now      clock // the latest arrival
	arrivals int64
	// packets and bytes count whole packets in the system, in all rooms.
	packets, bytes int64

	// free is the time from now until the link is free, in picoseconds.
	free float64
	// sending is the room of the packet on the link, or nil; sendingBytes is
	// that packet's size, and byteTime what each of its bytes takes.
	sending      *room
	sendingBytes int64
	byteTime     float64

	report   func([]Outcome)
	outcomes []Outcome
}

const (
	// reportSize keeps a report within a core's first cache.
	reportSize = 512
	// minSpeed, in bit/s, keeps squares of waits finite.
	minSpeed = 1e-9
)

// newServer completes the discipline that b is embedded in, and returns a server
// that sends in order of arrival until it is given another scheduler.
func newServer(discipline any, b *Buffer, port Port) (*server, error) {
	if !(port.Speed >= minSpeed) || math.IsInf(port.Speed, 0) {
		return nil, fmt.Errorf("a link of %v bit/s cannot be simulated; give a finite speed of at least %v bit/s", port.Speed, minSpeed)
	}
	if port.Rand == nil {
		port.Rand = rand.NewPCG(1, 1)
	}
	invalid := param.Complete(discipline)
	rooms, err := b.rooms(port)
	if err := errors.Join(invalid, err); err != nil {
		return nil, err
	}
	return &server{
		scheduler: new(line), rooms: rooms,
		limited: !b.Plain() || b.Limit != Limit{}, truncate: b.Overflow == "truncate",
		byteTime: byteTime(port.Speed), report: port.Report,
	}, nil
}

func (s *server) Offer(b *packet.Batch) error {
	for i, gap := range b.Gap {
		var class uint16
		if len(b.Class) > 0 {
			class = b.Class[i]
		}
		if int(class) >= len(s.rooms) {
			return fmt.Errorf("packet %d is of class %d, but the port names %d classes", s.arrivals, class, len(s.rooms))
		}
		s.now = s.now.add(uint64(gap))
		s.free -= float64(gap)
		for s.free <= instant {
			s.depart()
			if s.packets == 0 {
				s.free = 0
			}
			if s.free >= -instant {
				break
			}
			s.send()
		}
		if err := s.arrive(b.Size[i], class); err != nil {
			return err
		}
	}
	return nil
}

func (s *server) Drain() error {
	for s.depart(); s.packets > 0; s.depart() {
		s.send()
	}
	s.flush()
	return nil
}

// depart takes the packet on the link, if there is one, out of the system.
func (s *server) depart() {
	r := s.sending
	if r == nil {
		return
	}
	s.sending = nil
	s.packets--
	s.bytes -= s.sendingBytes
	r.packets--
	r.bytes -= s.sendingBytes
	if r.early != nil {
		r.early.emptied = moment{s.now, s.free}
	}
}

// send puts the next packet on the link, at the moment when that fell free.
func (s *server) send() {
	p := s.scheduler.pop()
	if s.pacer != nil {
		var hold float64
		hold, s.byteTime = s.pacer.send(moment{s.now, s.free}, p.kept)
		s.free += hold
	}
	wait := noticeable(s.now.since(p.arrival()) + s.free)
	service := float64(float64(p.kept) * s.byteTime)
	s.free += service
	s.sending, s.sendingBytes = s.rooms[p.class], int64(p.kept)
	s.settle(p, wait, service, false)
}

func (s *server) arrive(size uint32, class uint16) error {
	r, p := s.rooms[class], s.store.get()
	p.index, p.ticks, p.laps, p.class = s.arrivals, s.now.ticks, s.now.laps, class
	p.size, p.kept, p.foundBytes, p.foundPackets = size, size, s.bytes, int32(s.packets)
	s.arrivals++
	if s.limited && !s.admit(r, p) {
		p.kept = 0
		s.settle(p, 0, 0, true)
		return nil
	}
	if s.packets == MaxHeld {
		return fmt.Errorf("the queue outgrew the %d packets that it can hold in memory, after %d arrivals; "+
			"lower the load, shorten the run or set a smaller buffer", MaxHeld, p.index)
	}
	if s.pacer != nil {
		if err := s.pacer.admit(s.now, p.kept); err != nil {
			return err
		}
	}
	s.packets++
	s.bytes += int64(p.kept)
	r.packets++
	r.bytes += int64(p.kept)
	s.scheduler.push(p)
	return nil
}

// admit reports whether the room takes an arrival, which it may truncate.
func (s *server) admit(r *room, p *held) bool {
	if r.early != nil && r.early.drops(s.now, p.size, r.packets, s.unsent(r)) {
		return false
	}
	if r.limit.Bytes == 0 {
		return r.limit.Packets == 0 || r.packets < r.limit.Packets
	}
	p.kept = uint32(min(int64(p.size), r.limit.Bytes-s.unsent(r)))
	return p.kept == p.size || s.truncate && p.kept > 0
}

// unsent returns the bytes in a room that have not wholly left.
func (s *server) unsent(r *room) int64 {
	if s.sending != r {
		return r.bytes
	}
	// A packet that a shaper is holding back has more time left than bytes.
	left := min(math.Ceil((s.free-instant)/s.byteTime), float64(s.sendingBytes))
	return r.bytes - s.sendingBytes + int64(left)
}

// settle records a packet's outcome, and returns it to the store.
func (s *server) settle(p *held, wait, service float64, refused bool) {
	if len(s.outcomes) == cap(s.outcomes) {
		s.flush()
	}
	s.outcomes = s.outcomes[:len(s.outcomes)+1]
	// A literal would be built on the stack and copied, which stalls the processor.
	o := &s.outcomes[len(s.outcomes)-1]
	o.Index, o.Arrival, o.Wait, o.Service = p.index, packet.Time(p.ticks), wait, service
	o.Size, o.Lost, o.Class, o.Refused = p.size, p.size-p.kept, p.class, refused
	o.FoundBytes, o.FoundPackets = p.foundBytes, p.foundPackets
	s.store.put(p)
}

func (s *server) flush() {
	if s.outcomes == nil {
		s.outcomes = make([]Outcome, 0, reportSize)
	}
	if len(s.outcomes) > 0 && s.report != nil {
		s.report(s.outcomes)
	}
	s.outcomes = s.outcomes[:0]
}
