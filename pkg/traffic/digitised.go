package traffic

import (
	"errors"
	"io"
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Digitised is another source forced onto slots. Its bytes accumulate, and at
// each slot one packet leaves if Size bytes are there. The slots go on until
// less than a packet is left. Classes and destinations are not kept.
type Digitised struct {
	Of   *Source `key:"of" required:"true" help:"The source to put on slots."`
	Mean float64 `key:"mean" range:"[1e-9, 1]" help:"Long-run share of slots that hold a packet, which fixes the slot; 0.1 unless slot is given."`
	Slot float64 `key:"slot" unit:"s" range:"[1e-12, 432000]" help:"Length of a slot, rounded to whole picoseconds; give this or mean."`
	Size uint32  `key:"size" unit:"B" range:"[1, 2147483647]" help:"Size of every packet; by default the mean size, rounded."`
}

// Build implements [Model].
func (m Digitised) Build() (*Source, error) {
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	meanSize, err := m.Of.meanSize()
	if err != nil {
		return nil, param.Under("of", err)
	}
	if m.Of.BitRate == 0 {
		return nil, param.Errorf("of", "%q has no bit rate, since it spans no time; digitise a longer source", m.Of.Name)
	}
	f, slots := &fitting{source: m.Of}, Slotted{Mean: m.Mean, Slot: m.Slot, Size: m.Size}
	f.size(&slots.Size, meanSize)
	if err := slots.matchRate(f, m.Of.BitRate); err != nil {
		return nil, err
	}
	interval := 8 * float64(slots.Size) / m.Of.BitRate
	if math.Abs(float64(slots.Mean*interval)-slots.Slot) > 1e-12+float64(1e-6*slots.Slot) {
		return nil, param.Errorf("mean", "%s differs from %.6g, which slot fixes; give only one", param.Format(m.Mean), slots.Slot/interval)
	}
	m.Mean, m.Slot, m.Size = slots.Mean, slots.Slot, slots.Size
	clock := &Slots{Length: packet.Seconds(m.Slot), Unit: m.Size}
	return f.finish(m, &Source{
		Packets: m.Of.Packets * meanSize / float64(m.Size), Memory: m.Of.Memory,
		Size: &Moments{Mean: float64(m.Size)}, Slots: clock, Random: m.Of.Random,
		Stream: func(d Draw) (packet.Stream, error) { return digitise(m.Of, d.Run, *clock) },
	}), nil
}

// meanSize returns the nominal mean size, or else the measured one.
func (s *Source) meanSize() (float64, error) {
	if s.Size != nil {
		return s.Size.Mean, nil
	}
	profile, err := s.Profile()
	if err != nil {
		return 0, err
	}
	return profile.Size.Mean, nil
}

func digitise(of *Source, run Run, clock Slots) (packet.Stream, error) {
	in, err := of.Open(run)
	if err != nil {
		return nil, err
	}
	return &digitiser{Stream: in, slot: clock.Length, size: int64(clock.Unit), longest: int64(packet.MaxGap / clock.Length)}, nil
}

type digitiser struct {
	packet.Stream
	slot          packet.Time
	size, longest int64 // longest is the most slots in one gap

	in    packet.Batch
	taken int // packets of in
	ended bool

	bytes int64       // that have arrived and not left
	early packet.Time // how long the latest arrival waits for a slot to start
	lead  int64       // that slot less the slot of the latest packet sent; negative in a backlog
	apart int64       // the fewest slots in a gap: 0 for the first packet, then 1
}

func (d *digitiser) Read(b *packet.Batch) error {
	b.Reset()
	for b.Len() < packet.BatchSize {
		switch {
		case d.bytes >= d.size:
			wait := max(d.lead, d.apart)
			b.Add(packet.Time(wait)*d.slot, uint32(d.size))
			d.bytes, d.lead, d.apart = d.bytes-d.size, d.lead-wait, 1
		case d.taken < d.in.Len():
			d.arrive(d.in.Gap[d.taken], d.in.Size[d.taken])
			d.taken++
		case d.ended:
			return endIfEmpty(b)
		default:
			err := d.Stream.Read(&d.in)
			if d.taken, d.ended = 0, errors.Is(err, io.EOF); err != nil && !d.ended {
				return err
			}
		}
	}
	return nil
}

func (d *digitiser) arrive(gap packet.Time, size uint32) {
	d.bytes += int64(size)
	if d.early -= gap; d.early < 0 {
		slots := (-d.early-1)/d.slot + 1
		d.early += slots * d.slot
		d.lead += min(int64(slots), d.longest-max(d.lead, 0))
	}
}
