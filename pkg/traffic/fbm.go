package traffic

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
	"lindley/pkg/packet"
)

// FBM is Norros's fractional Brownian traffic: the bits offered by t seconds are
// A(t) = m t + sqrt(a m) B_H(t), where m is Rate and a is Variance.
//
// A stream samples A exactly at each Step, joins the samples by straight lines,
// and sends a packet whenever A first reaches another multiple of Size. So where
// A falls, the stream is silent until A has recovered. Memory and a length in
// packets are as for [FGN].
type FBM struct {
	Fit       *Source `key:"fit" help:"A source whose bit rate, mean size, duration, variance and Hurst parameter are the defaults."`
	Rate      float64 `key:"rate" unit:"bit/s" range:"[1e-3, 1e15]" help:"Mean rate, Norros's m."`
	Variance  float64 `key:"variance" unit:"bit s" range:"(0, 1e30]" help:"Norros's variance coefficient a: the bits offered in t seconds have variance a m t^(2 hurst)."`
	Hurst     float64 `key:"hurst" range:"(0, 1)" help:"Hurst parameter; 0.8 unless fitted."`
	Bin       float64 `key:"bin" unit:"s" range:"[1e-12, 8640000]" help:"Width of the bins in which a fit measures the variance and the Hurst parameter; by default a power of ten that holds a few packets."`
	Size      uint32  `key:"size" unit:"B" range:"[1, 2147483647]" help:"Size of every packet; 1000 B unless fitted."`
	Step      float64 `key:"step" unit:"s" range:"[1e-12, 432000]" help:"Time between exact samples; by default the mean gap, or longer if that would make over 4 million steps."`
	Length    `refuses:"slots"`
	MaxMemory int64 `key:"max_memory" unit:"B" range:"[1, 1e13]" default:"2 GiB" help:"Most memory that one run may need, at 40 B a step."`
}

// Build implements [Model].
func (m FBM) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	if err := m.settle(f); err != nil {
		return nil, err
	}
	bits := 8 * float64(m.Size)
	gap := bits / m.Rate
	if err := checkMeanGap("rate", gap); err != nil {
		return nil, err
	}
	packets := m.expected(1 / gap)
	m.Step = packet.Seconds(cmp.Or(m.Step, min(gap*max(1, packets/(1<<22)), longestMeanGap))).Seconds()
	work := fractional{
		drift: m.Step / gap, spread: math.Sqrt(m.Variance*m.Rate) * portable.Pow(m.Step, m.Hurst) / bits,
		hurst: m.Hurst, steps: math.Ceil(m.Duration / m.Step),
	}
	if m.Packets != 0 {
		work.steps = work.stepsFor(m.Packets)
	}
	s := &Source{BitRate: m.Rate, Packets: packets, Size: &Moments{Mean: float64(m.Size)}, Random: true}
	if s.Memory, err = work.memory(m.Length, m.MaxMemory, "shorten the run, lengthen step"); err != nil {
		return nil, err
	}
	if swing := work.spread * portable.Pow(work.steps, m.Hurst); m.Packets == 0 && swing > 1e8+float64(1000*packets) {
		return nil, param.Errorf("variance", "%s makes the run swing by %.3g packets about a mean of %.3g; lower it", param.Format(m.Variance), swing, packets)
	}
	s.Stream = func(d Draw) (packet.Stream, error) {
		r := rand.New(d.Rand())
		c := &fbmCrossings{work: work, r: r, step: m.Step, size: m.Size, renew: m.Packets != 0, ahead: work.path(r)}
		return m.stream(c.add), nil
	}
	return f.finish(m, s), nil
}

// settle fills in the parameters of A(t), the size and the length.
func (m *FBM) settle(f *fitting) error {
	if err := f.hurst(&m.Hurst, &m.Bin, anyRange); err != nil {
		return err
	}
	if f.active() {
		f.number(&m.Rate, "rate", f.source.BitRate, "bit/s", "")
		f.size(&m.Size, f.profile.Size.Mean)
		f.duration(&m.Length)
	}
	if f.active() && m.Variance == 0 {
		bytes, err := f.byteSpread("variance", &m.Bin)
		if err != nil {
			return err
		}
		f.number(&m.Variance, "variance", 64*bytes*bytes/(m.Rate*portable.Pow(m.Bin, 2*m.Hurst)), "bit s", "A has the measured variance over one bin")
	}
	m.Size = cmp.Or(m.Size, defaultSize)
	return errors.Join(needed("rate", m.Rate), needed("variance", m.Variance), m.check(false))
}

// fbmCrossings finds where the path first reaches each whole number of packets.
type fbmCrossings struct {
	work  fractional
	r     *rand.Rand
	step  float64 // in seconds
	size  uint32
	renew bool      // a new path follows the last
	ahead []float64 // the work of this step and those to come
	done  float64   // the share of this step that has passed
	owed  float64   // A less the packets so far
}

func (c *fbmCrossings) add(b *packet.Batch, n int) {
	for range n {
		steps, ok := c.next()
		if !ok {
			return
		}
		b.Add(picoseconds(steps*c.step), c.size)
	}
}

// next returns the steps until the next packet, or false at the end of the last path.
func (c *fbmCrossings) next() (steps float64, ok bool) {
	for {
		if len(c.ahead) == 0 {
			if !c.renew {
				return 0, false
			}
			c.ahead, c.owed = c.work.path(c.r), max(c.owed, 0)
		}
		work, rest := c.ahead[0], 1-c.done
		level := c.owed + float64(work*rest)
		if level >= 1 {
			share := min((1-c.owed)/work, rest)
			c.done, c.owed = c.done+share, 0
			return steps + share, true
		}
		steps, c.ahead, c.done, c.owed = steps+rest, c.ahead[1:], 0, level
	}
}
