package queue

import (
	"math"
	"sort"

	"lindley/pkg/packet"
)

// Schedule is how the speed of a link varies over one period, after which it
// repeats. [ReadSchedule] makes one. It never changes, so ports may share it.
//
// It is a run of steps. In a table of rates each step sends steadily. In
// Mahimahi's format each sends all its bytes at its end, in a lump that only
// packets which arrived before then can use.
type Schedule struct {
	// Step i runs from times[i] to times[i+1], and bytes[i] are sent before it.
	times []packet.Time
	bytes []float64
	rates []float64 // in bit/s; nil for lumps
}

// Mean returns the mean speed in bit/s.
func (s *Schedule) Mean() float64 {
	if len(s.rates) == 1 {
		return s.rates[0]
	}
	return 8 * s.total() / s.period().Seconds()
}

func (s *Schedule) lumpy() bool         { return s.rates == nil }
func (s *Schedule) steps() int          { return len(s.times) - 1 }
func (s *Schedule) period() packet.Time { return s.times[s.steps()] }
func (s *Schedule) total() float64      { return s.bytes[s.steps()] }

func (s *Schedule) lengthOf(step int) float64 { return float64(s.times[step+1] - s.times[step]) }
func (s *Schedule) bytesOf(step int) float64  { return s.bytes[step+1] - s.bytes[step] }

// varies reports whether the link is other than one of a fixed speed.
func (p Port) varies() bool { return p.Schedule != nil && len(p.Schedule.rates) != 1 }

// Capacity returns the bytes that the link can send after one instant and up to
// another, each in seconds since the stream's origin.
func (p Port) Capacity(from, to float64) float64 {
	if !p.varies() {
		return (to - from) * p.Speed / 8
	}
	const second = float64(packet.Second)
	// Seconds in a float may fall just short of the lump at which a packet left.
	slack := instant + float64(to*second*0x1p-48)
	v := newVarying(p)
	start, _ := v.phase(clock{}, float64(from*second)+slack)
	return v.capacity(clock{ticks: uint64(start)}, (to-from)*second)
}

// stepAt returns the step that holds an instant of the period. It is usually
// the one given as a hint, or the next.
func (s *Schedule) stepAt(at packet.Time, hint int) int {
	for step := hint; step < min(hint+4, s.steps()) && s.times[step] <= at; step++ {
		if at < s.times[step+1] {
			return step
		}
	}
	return sort.Search(s.steps(), func(i int) bool { return at < s.times[i+1] })
}

// sentIn returns the bytes that a step sends in so many picoseconds, short of its end.
func (s *Schedule) sentIn(step int, ps float64) float64 {
	if s.lumpy() {
		return 0
	}
	return ps / byteTime(s.rates[step])
}

// reach follows bytes that begin at the end of a step. It returns the step that
// sends the last of them, how many are left for it, and the picoseconds until it begins.
func (s *Schedule) reach(from int, bytes float64) (step int, left, until float64) {
	// Rounding must not leave a crumb of a packet to wait out an outage.
	crumb := min(s.crumb(), float64(bytes/2))
	periods := math.Ceil((bytes-crumb)/s.total()) - 1
	left = bytes - float64(periods*s.total())
	first, skipped := from+1, packet.Time(0)
	if rest := s.total() - s.bytes[first]; rest < left-crumb || rest == 0 {
		left, skipped, first = left-rest, s.period()-s.times[first], 0
	}
	enough := func(i int) bool {
		sent := s.bytes[first+i+1] - s.bytes[first]
		return sent >= left-crumb && sent > 0 || s.bytes[first+i+1] == s.total()
	}
	if step = first; !enough(0) {
		step += sort.Search(s.steps()-first, enough)
	}
	left = min(left-(s.bytes[step]-s.bytes[first]), s.bytesOf(step))
	return step, max(0, left), float64(skipped+s.times[step]-s.times[first]) + float64(periods*float64(s.period()))
}

// crumb returns the bytes that are too few to count: the rounding of their sums,
// and in a table an instant's worth.
func (s *Schedule) crumb() float64 {
	if s.lumpy() {
		return 0x1p-28
	}
	return s.total()/float64(s.period()) + float64(s.total()*0x1p-48)
}
