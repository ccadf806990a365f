package traffic

import (
	"errors"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/traffic/internal/intermittency"
)

// MannevillePomeau is slotted traffic from a chaotic map, iterated once a slot:
//
//	x' = x + (1-D) (x/D)^M1        if x <= D, and the slot is empty;
//	x' = x - D ((1-x)/(1-D))^M2    if x > D, and the slot is full.
//
// With m the greater of M1 and M2, the Hurst parameter is (3m - 4)/(2m - 2).
// D and Mean fix each other, through the map's invariant measure.
type MannevillePomeau struct {
	Fit   *Source `key:"fit" help:"A source whose bit rate, mean size, duration and Hurst parameter are the defaults."`
	Hurst float64 `key:"hurst" range:"(0.5, 1)" help:"Hurst parameter, which sets whichever of m1 and m2 is not given; 0.8 unless fitted."`
	D     float64 `key:"d" range:"[0.001, 0.999]" help:"The point above which the map sends; give this or mean."`
	M1    float64 `key:"m1" range:"(1.5, 2)" help:"Exponent of the silent side of the map."`
	M2    float64 `key:"m2" range:"(1.5, 2)" help:"Exponent of the sending side of the map."`
	Bin   float64 `key:"bin" unit:"s" range:"[1e-12, 8640000]" help:"Width of the bins in which a fit measures the traffic; by default a power of ten that holds a few packets."`
	Slotted
}

// Build implements [Model].
func (m MannevillePomeau) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	if err := m.settleExponents(f); err != nil {
		return nil, err
	}
	if m.D != 0 {
		share := m.chaos().Share()
		f.number(&m.Mean, "mean", share, "", "the share of time that the map spends above d")
		if math.Abs(m.Mean/share-1) > 1e-5 {
			return nil, param.Errorf("mean", "%s differs from %.6g, which d fixes; give only one", param.Format(m.Mean), share)
		}
	}
	clock, err := m.settle(f)
	if err := errors.Join(err, m.calibrate(f)); err != nil {
		return nil, err
	}
	chaos := m.chaos()
	return f.finish(m, m.source(clock, m.Mean, func(r *rand.Rand) func() (int64, int64) {
		orbit := chaos.Orbit(m.Mean, r)
		return func() (int64, int64) {
			below, above := orbit.Next()
			return wholePart(below), wholePart(above)
		}
	})), nil
}

func (m *MannevillePomeau) chaos() intermittency.Map {
	return intermittency.Map{D: m.D, M1: m.M1, M2: m.M2}
}

// settleExponents makes M1, M2 and Hurst agree.
func (m *MannevillePomeau) settleExponents(f *fitting) error {
	given := m.Hurst
	if m.M1 == 0 || m.M2 == 0 {
		if err := f.hurst(&m.Hurst, &m.Bin, longRange); err != nil {
			return err
		}
		exponent := min((4-2*m.Hurst)/(3-2*m.Hurst), math.Nextafter(2, 0))
		f.number(&m.M1, "m1", exponent, "", "(4 - 2 hurst) / (3 - 2 hurst)")
		f.number(&m.M2, "m2", exponent, "", "(4 - 2 hurst) / (3 - 2 hurst)")
	}
	greater := max(m.M1, m.M2)
	implied := (float64(3*greater) - 4) / (2*greater - 2)
	if math.Abs(implied-m.Hurst) <= 1e-6 {
		return nil
	}
	if given != 0 {
		return param.Errorf("hurst", "%s differs from %.6g, which an exponent of %s fixes; leave one of them out",
			param.Format(given), implied, param.Format(greater))
	}
	m.Hurst = implied
	f.add("hurst.implied", implied, "", "(3m - 4) / (2m - 2), for the greater of m1 and m2")
	return nil
}

// calibrate finds D from Mean, if it was not given.
func (m *MannevillePomeau) calibrate(f *fitting) error {
	if m.D != 0 || m.Mean == 0 {
		return nil
	}
	d, ok := intermittency.Threshold(m.M1, m.M2, m.Mean)
	if !ok {
		least, most := m.chaos(), m.chaos()
		least.D, most.D = intermittency.MaxD, intermittency.MinD
		return param.Errorf("mean", "%s is outside (%.3g, %.7g), the valid region for m1 = %.6g and m2 = %.6g; move it nearer to 0.5",
			param.Format(m.Mean), least.Share(), most.Share(), m.M1, m.M2)
	}
	f.number(&m.D, "d", d, "", "calibrated so that the map spends the share mean of its time above it")
	return nil
}
