package traffic

import (
	"errors"
	"math/rand/v2"
	"slices"

	"lindley/pkg/packet"
)

// Renewal is traffic whose gaps and sizes are all independent. Fitted, it draws
// them from those of the other source, which keeps both marginal laws and
// removes every correlation.
type Renewal struct {
	Fit    *Source      `key:"fit" help:"A source whose gaps, sizes, destination shares and packet count are the defaults."`
	Gap    Distribution `key:"gap" unit:"s" help:"Time between packets."`
	Size   Distribution `key:"size" unit:"B" help:"Packet size."`
	Length `refuses:"slots"`
}

// Build implements [Model].
func (m Renewal) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	if f.active() {
		if m.Gap == nil {
			m.Gap = Empirical{Of: m.Fit}
			f.add("gap.mean", f.profile.Gap.Mean, "s", "gaps are drawn from the measured ones")
		}
		if m.Size == nil {
			m.Size = Empirical{Of: m.Fit}
			f.add("size.mean", f.profile.Size.Mean, "B", "sizes are drawn from the measured ones")
		}
		f.packets(&m.Length)
	}
	gap, gapErr := lawOf("gap", m.Gap, asGap)
	size, sizeErr := lawOf("size", m.Size, asSize)
	if err := errors.Join(gapErr, sizeErr, m.check(false)); err != nil {
		return nil, err
	}
	return f.finish(m, renewalSource(gap, size, m.Length, f)), nil
}

func renewalSource(gap, size *law, length Length, f *fitting) *Source {
	s := withSizes(gap.mean, func(r *rand.Rand) func([]packet.Time) {
		return func(gaps []packet.Time) {
			for i := range gaps {
				gaps[i] = gap.gap(r)
			}
		}
	}, size, length, f)
	s.Gap, s.Random = gap.moments(), !gap.constant() || !size.constant() || len(s.Destinations) > 1
	return s
}

// withSizes returns a source of the gaps that open draws, with independent sizes
// and destinations. Each has its own generator, so that changing the law of one
// leaves the others as they were.
func withSizes(meanGap float64, open func(*rand.Rand) func([]packet.Time), size *law, length Length, f *fitting) *Source {
	names, destinations := f.destinations()
	return &Source{
		BitRate: 8 * size.mean / meanGap, Packets: length.expected(1 / meanGap),
		Size: size.moments(), Destinations: names, Random: true,
		Stream: func(d Draw) (packet.Stream, error) {
			seeds := d.Rand()
			gaps, sizes, places := open(fork(seeds)), forkBits(seeds), fork(seeds)
			return length.stream(func(b *packet.Batch, n int) {
				b.Gap, b.Size = slices.Grow(b.Gap, n)[:n], slices.Grow(b.Size, n)[:n]
				gaps(b.Gap)
				size.fill(b.Size, sizes)
				for i := 0; destinations != nil && i < n; i++ {
					b.Dest = append(b.Dest, uint32(destinations.pick(places)))
				}
			}), nil
		},
	}
}

// fork returns a new generator, seeded from another.
func fork(seeds rand.Source) *rand.Rand { return rand.New(forkBits(seeds)) }

func forkBits(seeds rand.Source) *rand.PCG { return rand.NewPCG(seeds.Uint64(), seeds.Uint64()) }
