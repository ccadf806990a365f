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

// ParetoOnOff is traffic that alternates between sending at the rate Peak and
// silence, for times that are Pareto with tail index Shape = 3 - 2 Hurst. It
// starts in equilibrium. A packet left unfinished by one ON period is finished
// in the next, so the mean rate is exactly Peak On / (On + Off).
//
// Fitted, it keeps the bit rate, the mean size, the duration and the Hurst
// parameter, is ON for a tenth of the time, and has the mean ON period of the
// [Digitised] source.
type ParetoOnOff struct {
	Fit    *Source `key:"fit" help:"A source whose bit rate, mean size, duration, mean burst and Hurst parameter are the defaults."`
	Peak   float64 `key:"peak" unit:"bit/s" range:"[1e-3, 1e15]" help:"Rate while sending."`
	On     float64 `key:"on" unit:"s" range:"[1e-12, 432000]" help:"Mean length of a period of sending."`
	Off    float64 `key:"off" unit:"s" range:"[1e-12, 432000]" help:"Mean length of a silence."`
	Hurst  float64 `key:"hurst" range:"(0.5, 1)" help:"Hurst parameter; 0.8 unless fitted or fixed by shape."`
	Shape  float64 `key:"shape" range:"(1, 2)" help:"Tail index of both periods, 3 - 2 hurst; give this or hurst."`
	Size   uint32  `key:"size" unit:"B" range:"[1, 2147483647]" help:"Size of every packet; 1000 B unless fitted."`
	Bin    float64 `key:"bin" unit:"s" range:"[1e-12, 8640000]" help:"Width of the bins in which a fit measures the traffic; by default a power of ten that holds a few packets."`
	Length `refuses:"slots"`
}

// Build implements [Model].
func (m ParetoOnOff) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(m.settleShape(f), m.fitPeriods(f)); err != nil {
		return nil, err
	}
	if err := errors.Join(needed("peak", m.Peak), needed("on", m.On), needed("off", m.Off), m.check(false)); err != nil {
		return nil, err
	}
	m.Size = cmp.Or(m.Size, defaultSize)
	interval := 8 * float64(m.Size) / m.Peak
	gap := interval * (m.On + m.Off) / m.On
	if err := cmp.Or(checkMeanGap("peak", interval), checkMeanGap("off", gap)); err != nil {
		return nil, err
	}
	if periods := interval / m.shortest(m.On); periods > 1e4 {
		return nil, param.Errorf("on", "%s s may take %.3g periods to send one packet; lengthen it, raise peak or lower hurst", param.Format(m.On), periods)
	}
	return f.finish(m, &Source{
		BitRate: m.Peak * m.On / (m.On + m.Off), Packets: m.expected(1 / gap),
		Gap: &Moments{Mean: gap, Variance: math.Inf(1)}, Size: &Moments{Mean: float64(m.Size)}, Random: true,
		Stream: func(d Draw) (packet.Stream, error) { return m.stream(m.packets(interval, rand.New(d.Rand()))), nil },
	}), nil
}

func (m *ParetoOnOff) settleShape(f *fitting) error {
	if m.Shape != 0 {
		implied := float64((3 - m.Shape) / 2)
		if m.Hurst != 0 && math.Abs(m.Hurst-implied) > 1e-6 {
			return param.Errorf("hurst", "%s differs from %.6g, which shape fixes; give only one", param.Format(m.Hurst), implied)
		}
		m.Hurst = implied
		return nil
	}
	err := f.hurst(&m.Hurst, &m.Bin, longRange)
	f.number(&m.Shape, "shape", 3-2*m.Hurst, "", "3 - 2 hurst")
	return err
}

func (m *ParetoOnOff) fitPeriods(f *fitting) error {
	if !f.active() {
		return nil
	}
	f.size(&m.Size, f.profile.Size.Mean)
	f.duration(&m.Length)
	rate, share := f.source.BitRate, defaultMean
	switch {
	case m.On != 0 && m.Off != 0:
		share = m.On / (m.On + m.Off)
	case m.Peak != 0 && m.Peak <= rate:
		return param.Errorf("peak", "%s bit/s is not above the mean rate of %q, %.6g bit/s; raise it", param.Format(m.Peak), f.source.Name, rate)
	case m.Peak != 0:
		share = rate / m.Peak
	}
	f.number(&m.Peak, "peak", rate/share, "bit/s", "the bit rate over the share of time spent sending")
	if m.On == 0 && m.Off == 0 {
		slot := max(packet.Seconds(8*float64(m.Size)/m.Peak), packet.Picosecond)
		measured, err := f.runs(Slots{Length: min(slot, packet.Seconds(longestMeanGap)), Unit: m.Size})
		if err != nil {
			return err
		}
		f.number(&m.On, "on", measured.on.mean*slot.Seconds(), "s", "the mean burst, once digitised at the peak rate")
	}
	f.number(&m.On, "on", m.Off*share/(1-share), "s", "keeps the bit rate")
	f.number(&m.Off, "off", m.On*(1-share)/share, "s", "keeps the bit rate")
	return nil
}

// shortest returns the least length of a period with the given mean.
func (m *ParetoOnOff) shortest(mean float64) float64 { return mean * (m.Shape - 1) / m.Shape }

// remainder draws what is left of a period at a random instant within it.
func (m *ParetoOnOff) remainder(mean float64, r *rand.Rand) float64 {
	if r.Float64()*m.Shape >= 1 {
		return m.shortest(mean) * r.Float64()
	}
	return m.shortest(mean) * portable.Exp(portable.Exponential(r)/(m.Shape-1))
}

// packets returns a function that appends packets, each of which takes interval seconds of sending.
func (m *ParetoOnOff) packets(interval float64, r *rand.Rand) func(*packet.Batch, int) {
	leastOn, leastOff := m.shortest(m.On), m.shortest(m.Off)
	period := func(least float64) float64 { return float64(least * portable.Exp(portable.Exponential(r)/m.Shape)) }
	// What is left of the ON period, the silence in this gap so far, and the sending that it needs.
	var sending, silence, need float64
	if need = interval * r.Float64(); r.Float64()*(m.On+m.Off) < m.On {
		sending = m.remainder(m.On, r)
	} else {
		silence, sending = m.remainder(m.Off, r), period(leastOn)
	}
	return func(b *packet.Batch, n int) {
		for range n {
			for sending < need {
				silence, sending = silence+period(leastOff), sending+period(leastOn)
			}
			b.Add(picoseconds(need+silence), m.Size)
			sending, silence, need = sending-need, 0, interval
		}
	}
}
