package traffic

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/portable"
)

// FGN is slotted traffic driven by exact fractional Gaussian noise. With
// Z(t) = Mean t + A (the sum of the noise up to slot t), slot t holds a packet
// if Z(t) is at least one more than the packets so far.
//
// A stream holds its whole path, at 40 bytes a slot. If the length is in
// packets, the path is up to four times the mean length, and should it still
// fall short, an independent path follows.
type FGN struct {
	Fit   *Source `key:"fit" help:"A source whose bit rate, mean size, duration, variance and Hurst parameter are the defaults."`
	Hurst float64 `key:"hurst" range:"(0, 1)" help:"Hurst parameter; 0.8 unless fitted."`
	A     float64 `key:"a" unit:"packets" range:"(0, 1e6]" help:"Standard deviation of the work offered in one slot; unless fitted, that of independent slots, sqrt(mean (1 - mean))."`
	Bin   float64 `key:"bin" unit:"s" range:"[1e-12, 8640000]" help:"Width of the bins in which a fit measures the variance and the Hurst parameter; by default a power of ten that holds a few packets."`
	Slotted
	MaxMemory int64 `key:"max_memory" unit:"B" range:"[1, 1e13]" default:"2 GiB" help:"Most memory that one run may need, at 40 B a slot."`
}

// Build implements [Model].
func (m FGN) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	clock, err := m.settle(f)
	if err := errors.Join(err, f.hurst(&m.Hurst, &m.Bin, anyRange)); err != nil {
		return nil, err
	}
	if f.active() && m.A == 0 {
		bytes, err := f.byteSpread("a", &m.Bin)
		if err != nil {
			return nil, err
		}
		// The work in n slots has standard deviation A n^H.
		f.number(&m.A, "a", bytes/float64(m.Size)/portable.Pow(m.Bin/m.Slot, m.Hurst), "packets", "Z has the measured variance over one bin")
	}
	m.A = cmp.Or(m.A, math.Sqrt(m.Mean*(1-m.Mean)))
	work := fractional{drift: m.Mean, spread: m.A, hurst: m.Hurst, steps: float64(clock.slots)}
	if m.Packets != 0 {
		work.steps = work.stepsFor(m.Packets)
	}
	s := m.source(clock, m.Mean, func(r *rand.Rand) func() (int64, int64) {
		return (&fgnSlots{work: work, r: r, renew: m.Packets != 0, ahead: work.path(r)}).next
	})
	if s.Memory, err = work.memory(m.Length, m.MaxMemory, "shorten the run"); err != nil {
		return nil, err
	}
	return f.finish(m, s), nil
}

type fgnSlots struct {
	work  fractional
	r     *rand.Rand
	renew bool      // a new path follows the last
	ahead []float64 // the work of the slots to come
	owed  float64   // Z less the packets so far
}

// next returns the slots up to and including the next packet.
func (s *fgnSlots) next() (idle, busy int64) {
	owed := s.owed
	for i, work := range s.ahead {
		if owed += work; owed >= 1 {
			s.ahead, s.owed = s.ahead[i+1:], owed-1
			return int64(i), 1
		}
	}
	if !s.renew {
		return maxSlots, 0
	}
	idle, s.ahead = int64(len(s.ahead)), nil
	s.ahead, s.owed = s.work.path(s.r), max(owed, 0)
	return idle, 0
}
