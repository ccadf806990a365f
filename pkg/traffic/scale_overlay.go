package traffic

import (
	"errors"
	"math"
	"math/bits"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/traffic/internal/loop"
)

const mostCopies = 1000

// golden is the golden ratio's fraction, as a share of 2^64. However many of its
// multiples are taken, they are spread evenly, and fall in step with no period.
const golden = 0x9e3779b97f4a7c15

func (m Scale) overlayMemory() int64 {
	if m.By <= 1 {
		return 0
	}
	return loop.Memory(m.Of.Packets, int(math.Ceil(m.By)))
}

// overlay interleaves copies, of which number k starts k times golden of the way
// through the source. The shifts do not depend on By, so neither do the packets
// that two overlays share, and the queue grows steadily with By.
func (m Scale) overlay(in packet.Stream) (packet.Stream, error) {
	whole, fraction := math.Modf(m.By)
	if whole == 0 {
		return thinned(in, fraction), nil
	}
	recording, err := loop.Record(in)
	if err != nil {
		return nil, err
	}
	if recording.Seconds() == 0 && recording.Len() > 0 {
		err = param.Errorf("of", `%q spans no time, so its copies cannot be shifted; lengthen it, or use how = "larger"`, m.Of.Name)
		return nil, errors.Join(err, recording.Close())
	}
	each := &member{Source: m.Of, classed: len(m.Of.Classes) > 1}
	for i := range m.Of.Destinations {
		each.destinations = append(each.destinations, uint32(i))
	}
	grain := packet.Picosecond
	if m.Of.Slots != nil {
		grain = m.Of.Slots.Length
	}
	o := &overlaid{recording: recording, classed: len(m.Of.Classes) > 0}
	for k := range uint64(math.Ceil(m.By)) {
		stream := recording.From(float64(k*golden>>11)/(1<<53), grain)
		if k == uint64(whole) {
			stream = thinned(stream, fraction)
		}
		o.inputs = append(o.inputs, input{stream: stream, member: each})
	}
	return o, nil
}

type overlaid struct {
	merger
	recording *loop.Loop
	classed   bool
}

func (o *overlaid) Read(b *packet.Batch) error {
	err := o.merger.Read(b)
	if !o.classed {
		b.Class = b.Class[:0]
	}
	return err
}

func (o *overlaid) Close() error { return o.recording.Close() }

// thinned keeps an evenly spread share, below 1, of the packets. It keeps the
// first, and all those of a smaller share.
func thinned(in packet.Stream, share float64) packet.Stream {
	limit := uint64(share*(1<<63)) << 1
	var phase uint64
	var waited packet.Time
	return &edited{in, func(b *packet.Batch) error {
		// Every packet is written down, and one that is left out is overwritten.
		n := 0
		for i, gap := range b.Gap {
			waited += min(gap, packet.MaxGap-waited)
			b.Gap[n], b.Size[n] = waited, b.Size[i]
			if len(b.Class) > 0 {
				b.Class[n] = b.Class[i]
			}
			if len(b.Dest) > 0 {
				b.Dest[n] = b.Dest[i]
			}
			_, kept := bits.Sub64(phase, limit, 0)
			n, waited, phase = n+int(kept), waited&packet.Time(kept-1), phase+golden
		}
		*b = *b.Slice(0, n)
		return nil
	}}
}
