package traffic

import (
	"cmp"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
	"lindley/pkg/packet"
)

// Slotted holds the parameters that Clegg's models share: each slot carries one
// packet of a fixed size, or none.
//
// Fitted, Size is the rounded mean size, the length is the same time, and
// whichever of Slot and Mean is not given follows from the bit rate.
type Slotted struct {
	Mean float64 `key:"mean" range:"[1e-9, 1]" help:"Long-run share of slots that hold a packet; 0.1 unless other keys fix it."`
	Slot float64 `key:"slot" unit:"s" range:"[1e-12, 432000]" help:"Length of a slot, rounded to whole picoseconds; 1 ms unless fitted."`
	Size uint32  `key:"size" unit:"B" range:"[1, 2147483647]" help:"Size of every packet; 1000 B unless fitted."`
	Length
}

// The values of parameters that are neither given nor fitted.
const (
	defaultMean  = 0.1
	defaultSlot  = 1e-3
	defaultSize  = 1000
	defaultHurst = 0.8
)

// settle fills in the parameters that were not given, and checks the length.
func (m *Slotted) settle(f *fitting) (slotClock, error) {
	if f.active() {
		f.size(&m.Size, f.profile.Size.Mean)
		if err := m.matchRate(f, f.source.BitRate); err != nil {
			return slotClock{}, err
		}
		if m.Length == (Length{}) {
			m.Slots = int64(min(math.Floor(f.profile.Duration/m.Slot)+1, maxSlots))
			f.add("slots", float64(m.Slots), "slots", "they span the same time")
		}
	}
	m.Mean, m.Size = cmp.Or(m.Mean, defaultMean), cmp.Or(m.Size, defaultSize)
	m.Slot = packet.Seconds(cmp.Or(m.Slot, defaultSlot)).Seconds()
	return newSlotClock(m.Slot, m.Length, m.Mean)
}

// matchRate sets whichever of Slot and Mean is missing, so as to carry rate bit/s.
func (m *Slotted) matchRate(f *fitting, rate float64) error {
	interval := 8 * float64(m.Size) / rate
	if m.Slot == 0 {
		f.number(&m.Mean, "mean", defaultMean, "", "the default")
		f.number(&m.Slot, "slot", packet.Seconds(m.Mean*interval).Seconds(), "s", "8 x size x mean / bit rate")
		return checkSlot(m.Slot, m.Mean)
	}
	m.Slot = packet.Seconds(m.Slot).Seconds()
	f.number(&m.Mean, "mean", m.Slot/interval, "", "bit rate x slot / (8 x size)")
	if m.Mean > 1 || m.Mean < 1e-9 {
		return param.Errorf("slot", "%s s would need %.3g packets a slot to carry %.6g bit/s; use a slot of %.3g to %.3g s",
			param.Format(m.Slot), m.Mean, rate, interval*1e-9, interval)
	}
	return nil
}

// source returns a source of the bursts that open describes, as for
// slotClock.bursts, which fill the given share of the slots.
func (m *Slotted) source(c slotClock, share float64, open func(*rand.Rand) func() (idle, busy int64)) *Source {
	size := m.Size
	return &Source{
		BitRate: 8 * float64(size) * share / c.slot.Seconds(), Packets: c.expected(share),
		Size: &Moments{Mean: float64(size)}, Slots: &Slots{Length: c.slot, Unit: size}, Random: true,
		Stream: func(d Draw) (packet.Stream, error) { return c.bursts(size, open(rand.New(d.Rand()))), nil },
	}
}

// gapMoments returns the moments of the gaps between packets, in seconds, where
// busy runs of the given mean alternate with idle runs, all counted in slots.
func (c slotClock) gapMoments(busy float64, idle Moments) *Moments {
	// A gap is one slot, plus an idle run once in each busy run.
	extra, slot := idle.Mean/busy, c.slot.Seconds()
	return &Moments{
		Mean:     float64(slot * (1 + extra)),
		Variance: slot * slot * (idle.Variance/busy + float64(extra*(idle.Mean-extra))),
	}
}

// failures counts the failed trials before a success.
type failures struct{ chance, scale float64 }

// geometricRuns returns the failures of trials that succeed with probability p in (0, 1].
func geometricRuns(p float64) failures { return failures{chance: p, scale: -1 / portable.Log1p(-p)} }

func (g failures) draw(r *rand.Rand) int64 { return wholePart(g.scale * portable.Exponential(r)) }

func (g failures) moments() Moments {
	mean := (1 - g.chance) / g.chance
	return Moments{Mean: mean, Variance: mean / g.chance}
}

// wholePart rounds x, which is not negative and may be +Inf, down to at most maxSlots-1.
func wholePart(x float64) int64 {
	if x < maxSlots {
		return int64(x)
	}
	return maxSlots - 1
}
