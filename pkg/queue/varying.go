package queue

import (
	"math"

	"lindley/pkg/packet"
)

// varying is a link that follows a schedule.
type varying struct {
	*Schedule
	scale float64 // the link's bytes for each of the schedule's
	step  int     // the one last used
	// atLump is set if the link falls free at the lump that ends the step, and
	// spare is then what is left of it, in the schedule's bytes.
	atLump bool
	spare  float64
	// paced is when a shaper's own rate would have finished the last packet, and
	// outpaced is set if the link could have done so sooner.
	paced    moment
	outpaced bool
}

func newVarying(port Port) *varying {
	return &varying{Schedule: port.Schedule, scale: port.Speed / port.Schedule.Mean()}
}

func (v *varying) leaveLump() { v.atLump, v.spare = false, 0 }

// phase returns where in the period an instant falls, to the picosecond below,
// and how many times the period has begun since the clock's reading.
func (v *varying) phase(c clock, offset float64) (at packet.Time, periods float64) {
	period := uint64(v.period())
	if length := float64(period); offset >= length {
		rest := math.Mod(offset, length)
		periods, offset = math.Round((offset-rest)/length), rest
	}
	sum := c.mod(period) + uint64(int64(offset))
	for ; sum >= period; sum -= period {
		periods++
	}
	return packet.Time(sum), periods
}

// capacity returns the bytes that the link can send in the picoseconds after a clock's reading.
func (v *varying) capacity(c clock, ps float64) float64 {
	from, _ := v.phase(c, 0)
	to, periods := v.phase(c, ps)
	first, last := v.stepAt(from, max(0, v.step-2)), v.stepAt(to, v.step)
	if first == last && periods == 0 {
		return float64(v.sentIn(first, ps) * v.scale)
	}
	ends := v.sentIn(last, float64(to-v.times[last])+(ps-math.Floor(ps))) - v.sentIn(first, float64(from-v.times[first]))
	return float64((float64(periods*v.total()) + (v.bytes[last] - v.bytes[first]) + ends) * v.scale)
}

// unsent returns the bytes still to leave, some picoseconds after a clock's
// reading, of a packet that will have left so many after it.
func (v *varying) unsent(c clock, leaves, after float64) float64 {
	unsent := v.capacity(c.add(uint64(after)), leaves-after) - float64(v.spare*v.scale)
	if v.lumpy() && after > 0 {
		unsent -= float64(v.crumb() * v.scale) // an instant sends nothing, so it allows for no rounding
	}
	return max(0, unsent)
}

// locate moves to the step in which the link falls free, and returns the whole
// picoseconds left of it.
func (s *server) locate() float64 {
	v := s.link
	at, _ := v.phase(s.now, s.free.whole)
	v.step = v.stepAt(at, v.step)
	return float64(v.times[v.step+1] - at)
}

// open keeps the link from falling free until it can send.
func (s *server) open() {
	v := s.link
	switch {
	case !v.lumpy():
		// An outage may end one period and begin the next.
		for range 2 {
			if left := s.locate(); v.rates[v.step] == 0 {
				s.free = exact{whole: s.free.whole + left}
			} else {
				break
			}
		}
	case !v.atLump:
		// A lump within an instant of the latest arrival is not after it.
		s.free = exact{whole: max(s.free.whole, instant)}
		left := s.locate()
		s.free.whole += left
		v.atLump, v.spare = true, v.bytesOf(v.step)
	case v.spare <= v.crumb():
		v.step = (v.step + 1) % v.steps()
		s.free.whole += v.lengthOf(v.step)
		v.spare = v.bytesOf(v.step)
	}
}

// opensBefore reports whether the link can send before the next arrival. What to
// send is chosen only then, so an arrival during an outage is a candidate.
func (s *server) opensBefore(next float64) bool {
	if s.open(); s.link.lumpy() {
		return s.free.whole <= next+instant
	}
	return s.free.whole < next
}

// sendVarying is the part of send that a varying link does otherwise.
func (s *server) sendVarying(p *held) {
	v := s.link
	wait, start := s.sojourn(p), s.freeAt()
	// Between lumps the link is silent, and a shaper's rate runs on.
	var lead float64
	if v.lumpy() {
		lead = min(wait, v.lengthOf(v.step), start.since(v.paced))
	}
	pace := float64(float64(p.kept)*s.byteTime) - lead
	v.paced = moment{s.now, start.offset + pace}
	service := s.transmit(float64(p.kept) / v.scale)
	if v.outpaced = pace > service+instant; v.outpaced {
		service = pace
		v.leaveLump()
	}
	s.free = s.free.plus(1, exactly(service))
	s.settle(p, noticeable(wait), service)
}

// transmit returns the picoseconds that so many of the schedule's bytes take,
// from when the link falls free.
func (s *server) transmit(bytes float64) float64 {
	v := s.link
	if v.lumpy() {
		if bytes <= v.spare+v.crumb() {
			v.spare = max(0, v.spare-bytes)
			return 0
		}
		step, left, until := v.reach(v.step, bytes-v.spare)
		v.step, v.spare = step, v.bytesOf(step)-left
		return until + v.lengthOf(step)
	}
	rest := s.locate() + (s.free.whole - s.free.float())
	if bytes == 0 {
		return 0
	} else if whole := float64(bytes * byteTime(v.rates[v.step])); whole <= rest+instant {
		return whole
	}
	step, left, until := v.reach(v.step, bytes-v.sentIn(v.step, rest))
	v.step = step
	return rest + until + float64(left*byteTime(v.rates[step]))
}
