package traffic

import (
	"cmp"
	"errors"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Geo is Mirtchev's source. Its slot is the time to send one byte, and in each
// a packet arrives with probability Offered / mean size. With no length given
// it has a million packets.
type Geo struct {
	Offered float64      `key:"offered" unit:"erlangs" range:"[1e-6, inf)" required:"true" help:"Mean bytes that arrive per slot, which is the load on the source's own link."`
	Size    Distribution `key:"size" unit:"B" help:"Packet size."`
	Slot    float64      `key:"slot" unit:"s" range:"(0, inf)" default:"8us" help:"Time to send one byte; the default is that of 1 Mbit/s."`
	Length
}

// solvedLength is the length of a source that is often solved and not simulated.
var solvedLength = Length{Packets: 1e6}

// Build implements [Model].
func (m Geo) Build() (*Source, error) {
	badKeys := param.Complete(&m)
	size, badSize := lawOf("size", m.Size, asSize)
	if err := errors.Join(badKeys, badSize); err != nil {
		return nil, err
	}
	p := m.Offered / size.mean
	if p >= 1 {
		return nil, param.Errorf("offered", "%s needs a packet in every slot, or more; keep it below the mean size, %s",
			param.Format(m.Offered), param.Format(size.mean))
	}
	m.Length = cmp.Or(m.Length, solvedLength)
	clock, err := newSlotClock(m.Slot, m.Length, p)
	if err != nil {
		return nil, err
	}
	slots := &Slots{Length: clock.slot, Unit: 1, LateArrivals: true}
	gap := clock.slot.Seconds() / p
	return &Source{
		Model: m, BitRate: m.Offered * slots.Speed(), Packets: clock.expected(p), Slots: slots, Random: true,
		Gap: &Moments{Mean: gap, Variance: gap * gap * (1 - p)}, Size: size.moments(),
		Stream: func(d Draw) (packet.Stream, error) {
			seeds := d.Rand()
			gaps, sizes := fork(seeds), fork(seeds)
			empty, taken := geometricRuns(p), int64(0)
			return clock.stream(func() (int64, uint32) {
				wait := taken + empty.draw(gaps)
				taken = 1
				return wait, size.size(sizes)
			}), nil
		},
	}, nil
}
