package engine

import (
	"cmp"
	"errors"
	"math"

	"lindley/pkg/traffic"
)

// flow is what the continuous-time solvers need to know of traffic.
type flow struct {
	rate        float64 // packets per second
	gapVariance float64
	size        [3]float64 // raw moments, in bytes; the third is NaN if unknown
	// sizeVariance does not suffer the cancellation that size[1] - size[0]^2 would.
	sizeVariance float64
	measured     bool
}

var errNoGaps = errors.New("needs at least two packets, at different times")

// flowOf takes the source's own moments where it has them, and measures the rest.
func flowOf(s *traffic.Source) (flow, error) {
	gap, size := s.Gap, s.Size
	f := flow{measured: gap == nil || size == nil}
	if f.measured {
		p, err := s.Profile()
		if err != nil {
			return f, err
		}
		if p.Duration == 0 {
			return f, errNoGaps
		}
		gap, size = cmp.Or(gap, &p.Gap), cmp.Or(size, &p.Size)
	}
	f.rate, f.gapVariance, f.sizeVariance = 1/gap.Mean, gap.Variance, size.Variance
	f.size = [3]float64{size.Mean, size.Variance + float64(size.Mean*size.Mean), math.NaN()}
	if law, ok := poissonSizes(s); ok {
		f.size[2] = law.Third
	}
	return f, nil
}

// measuredNote says where a flow's moments came from, unless from its model.
func measuredNote(measured bool) string {
	if measured {
		return "moments are measured over the whole of the first replication"
	}
	return ""
}

// poissonSizes returns the law of a source's sizes if its arrivals are Poisson.
func poissonSizes(s *traffic.Source) (*traffic.SizeLaw, bool) {
	var sizes traffic.Distribution
	switch m := s.Model.(type) {
	case traffic.Poisson:
		sizes = m.Size
	case traffic.Renewal:
		if _, ok := m.Gap.(traffic.Exponential); ok {
			sizes = m.Size
		}
	}
	law, err := traffic.SizeLawOf(sizes) // no sizes are an error
	return law, err == nil
}
