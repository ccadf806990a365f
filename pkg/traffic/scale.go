package traffic

import (
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Scale is another source at By times its bit rate, with its classes and
// destinations. How says what has grown:
//
//   - "overlay" is more users. Copies of the source are interleaved, each shifted
//     in time and wrapped round, so the duration stays. A fraction of a copy is that
//     share of its packets. A larger By keeps all the packets of a smaller one.
//   - "faster" is faster senders: the same packets, in 1/By of the time.
//   - "larger" is larger packets, at the same instants.
//
// It draws no random numbers.
type Scale struct {
	Of  *Source `key:"of" required:"true" help:"The source to scale."`
	By  float64 `key:"by" required:"true" range:"[0.001, 1e6]" help:"Factor on the bit rate; at most 1000 for an overlay."`
	How string  `key:"how" enum:"overlay faster larger" default:"overlay" help:"What grows: overlay adds users, as copies shifted in time; faster compresses time; larger multiplies sizes."`
}

// Build implements [Model].
func (m Scale) Build() (*Source, error) {
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	of := m.Of
	s := &Source{
		Model: m, Random: of.Random, BitRate: of.BitRate * m.By, Packets: of.Packets, Memory: of.Memory,
		Gap: of.Gap, Size: of.Size, Classes: of.Classes, Destinations: of.Destinations,
	}
	var scaled func(packet.Stream) (packet.Stream, error)
	switch m.How {
	case "faster":
		s.Gap, scaled = of.Gap.times(1/m.By), m.faster
		if s.Gap != nil && s.Gap.Mean < shortestMeanGap {
			return nil, checkMeanGap("by", s.Gap.Mean)
		}
	case "larger":
		s.Size, scaled = of.Size.times(m.By), m.larger
	default:
		if m.By > mostCopies {
			return nil, param.Errorf("by", "%s is more than the %d copies that an overlay can hold; lower it, or overlay an overlay", param.Format(m.By), mostCopies)
		}
		s.Gap, s.Slots, s.Packets, scaled = nil, of.Slots, of.Packets*m.By, m.overlay
		s.Memory += m.overlayMemory()
	}
	s.Stream = func(d Draw) (packet.Stream, error) {
		in, err := of.Open(d.Run)
		if err != nil || m.By == 1 {
			return in, err
		}
		return scaled(in)
	}
	return s, nil
}

// times returns the moments of a multiple, or nil if they are not known.
func (m *Moments) times(factor float64) *Moments {
	if m == nil {
		return nil
	}
	return &Moments{Mean: m.Mean * factor, Variance: m.Variance * factor * factor}
}

// edited is a stream whose batches are changed in place. One that is left empty is passed over.
type edited struct {
	packet.Stream
	edit func(*packet.Batch) error
}

func (e *edited) Read(b *packet.Batch) error {
	for {
		if err := e.Stream.Read(b); err != nil {
			return err
		}
		if err := e.edit(b); err != nil || b.Len() > 0 {
			return err
		}
	}
}

// faster carries each gap's rounding into the next, so that time does not drift.
func (m Scale) faster(in packet.Stream) (packet.Stream, error) {
	owed := 0.0
	return &edited{in, func(b *packet.Batch) error {
		carry := owed
		for i, gap := range b.Gap {
			exact := float64(gap) / m.By
			if exact >= float64(packet.MaxGap) {
				return param.Errorf("by", "%s stretches a gap of %s s past 100 days; raise it", param.Format(m.By), param.Format(gap.Seconds()))
			}
			b.Gap[i], carry = rounded[packet.Time](exact, carry)
		}
		owed = carry
		return nil
	}}, nil
}

// larger carries each size's rounding into the next, so that the bytes add up.
func (m Scale) larger(in packet.Stream) (packet.Stream, error) {
	owed := 0.0
	return &edited{in, func(b *packet.Batch) error {
		carry := owed
		for i, size := range b.Size {
			exact := float64(float64(size) * m.By)
			if exact > packet.MaxSize || exact < 1 && size > 0 {
				return param.Errorf("by", `%s makes a packet of %d B into one of %.4g B, outside 1 B to 2 GiB; move it nearer to 1, or use how = "faster"`,
					param.Format(m.By), size, exact)
			}
			b.Size[i], carry = rounded[uint32](exact, carry)
		}
		owed = carry
		return nil
	}}, nil
}

// rounded returns x, which is not negative, rounded up or down so that what is
// then carried lies in [-0.5, 0.5).
func rounded[T packet.Time | uint32](x, carried float64) (T, float64) {
	whole := math.Floor(x)
	carried += x - whole
	up := math.Floor(carried + 0.5)
	return T(whole) + T(up), carried - up
}
