package engine

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"lindley/pkg/traffic"
)

// flow is what the continuous-time solvers need to know of traffic.
type flow struct {
	rate        float64 // packets per second
	gapVariance float64
	size        [3]float64 // raw moments, in bytes; the third is NaN if unknown
	// sizeVariance does not suffer the cancellation that size[1] - size[0]^2 would.
	sizeVariance float64
	exponential  bool // of the sizes
	measured     bool
}

var errNoGaps = errors.New("needs at least two packets, at different times")

// flowOf takes the source's own moments where it has them, and measures the rest.
func flowOf(s *traffic.Source) (flow, error) {
	if _, merged := s.Model.(traffic.Merge); merged && poisson(s) {
		flows, err := classFlows(s)
		return superpose(flows), err
	}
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
	if law, err := traffic.SizeLawOf(poissonSizes(s)); err == nil {
		f.size[2], f.exponential = law.Third, law.Exponential
	}
	return f, nil
}

// separable reports whether each of the source's classes is a source of its own.
func separable(s *traffic.Source) bool {
	m, merged := s.Model.(traffic.Merge)
	return merged && every(m.Of, separable) || len(s.Classes) <= 1
}

// classFlows returns a flow for each class of a separable source, or else one
// for the whole.
func classFlows(s *traffic.Source) ([]flow, error) {
	m, merged := s.Model.(traffic.Merge)
	if !merged || !separable(s) {
		f, err := flowOf(s)
		return []flow{f}, err
	}
	var flows []flow
	for _, member := range m.Of {
		own, err := classFlows(member)
		if err != nil {
			return nil, err
		}
		flows = append(flows, own...)
	}
	for i := range flows {
		flows[i].rate *= float64(m.Copies)
	}
	return flows, nil
}

// superpose returns the sum of flows, taken as Poisson.
func superpose(flows []flow) flow {
	all := flow{exponential: true}
	for _, f := range flows {
		all.rate += f.rate
		all.measured = all.measured || f.measured
		all.exponential = all.exponential && f.exponential && f.size == flows[0].size
	}
	for _, f := range flows {
		for k, moment := range f.size {
			all.size[k] += float64(f.rate / all.rate * moment)
		}
	}
	for _, f := range flows {
		apart := f.size[0] - all.size[0]
		all.sizeVariance += float64(f.rate / all.rate * (f.sizeVariance + float64(apart*apart)))
	}
	all.gapVariance = 1 / (all.rate * all.rate)
	return all
}

// poissonSizes returns the sizes of a single Poisson source, or else nil.
func poissonSizes(s *traffic.Source) traffic.Distribution {
	switch m := s.Model.(type) {
	case traffic.Poisson:
		return m.Size
	case traffic.Renewal:
		if _, ok := m.Gap.(traffic.Exponential); ok {
			return m.Size
		}
	}
	return nil
}

// poisson reports whether arrivals are Poisson, and sizes independent.
func poisson(s *traffic.Source) bool {
	m, merged := s.Model.(traffic.Merge)
	return merged && every(m.Of, poisson) || poissonSizes(s) != nil
}

func every(sources []*traffic.Source, holds func(*traffic.Source) bool) bool {
	return !slices.ContainsFunc(sources, func(s *traffic.Source) bool { return !holds(s) })
}

// measuredNote says where a flow's moments came from, unless from its model.
func (f flow) measuredNote() string {
	if f.measured {
		return "moments are measured over the whole of the first replication"
	}
	return ""
}

// spanNote warns if some members of a merge fall silent well before others,
// since the sum of their rates then holds for only a part of a run.
func spanNote(s *traffic.Source) string {
	if shortest, longest := spans(s); shortest < 0.95*longest {
		return "holds while all the merged sources are sending, and their lengths differ"
	}
	return ""
}

// spans returns roughly how long the members of a source last, where that is known.
func spans(s *traffic.Source) (shortest, longest float64) {
	shortest = math.Inf(1)
	if m, merged := s.Model.(traffic.Merge); merged {
		for _, member := range m.Of {
			least, most := spans(member)
			shortest, longest = min(shortest, least), max(longest, most)
		}
	} else if f, err := flowOf(s); err == nil {
		shortest, longest = s.Packets/f.rate, s.Packets/f.rate
	}
	return shortest, longest
}
