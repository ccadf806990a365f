// Package analysis describes a source in one pass over its packets. It yields
// the tables traffic, acf, hurst, hurst_points and envelope, and the source's own rows of
// distributions. No result depends on where one batch ends and the next begins.
package analysis

import (
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/stats"
	"lindley/pkg/traffic"
)

// Observer analyses one stream, for one goroutine at a time.
type Observer struct {
	source   *traffic.Source
	fault    error
	started  bool
	totals   totals
	series   []binned
	shapes   *shapes   // nil unless distributions are wanted
	envelope *envelope // likewise
}

// New returns an observer of one stream of the source. If the options are not
// valid, Offer says so.
func New(o Options, source *traffic.Source) *Observer {
	ob := &Observer{source: source}
	if ob.fault = o.Complete(); ob.fault != nil {
		return ob
	}
	for _, bin := range o.Bins {
		ob.series = append(ob.series, newBinned(packet.Seconds(bin), o))
	}
	if o.Distributions {
		ob.shapes = newShapes(source.Slots)
	}
	if o.Envelope {
		ob.envelope = newEnvelope(o, source.BitRate)
	}
	return ob
}

// Offer takes the next packets, and does not keep b. Time starts at the first
// packet offered, so the gap before that one is not counted.
func (o *Observer) Offer(b *packet.Batch) error {
	if o.fault != nil || b.Len() == 0 {
		return o.fault
	}
	gaps := b.Gap
	if !o.started {
		o.started, gaps = true, gaps[1:]
	}
	o.totals.add(gaps, b.Size)
	for _, s := range o.series {
		s.binner.Add(b)
	}
	if o.shapes != nil {
		o.shapes.add(gaps, b.Size)
	}
	if o.envelope != nil {
		o.envelope.add(b)
	}
	return nil
}

// Finish returns the rows for the packets offered.
func (o *Observer) Finish() result.Rows {
	var rows result.Rows
	o.totals.report(&rows)
	for _, s := range o.series {
		s.report(&rows)
	}
	if o.shapes != nil {
		o.shapes.report(&rows, o.totals.meanGap())
	}
	if o.envelope != nil {
		o.envelope.report(&rows, 8*o.totals.sizes.sum()*second/o.totals.gaps.sum())
	}
	return rows
}

// Memory returns roughly the most bytes that the observer will hold. It reads
// no packets, so it may be called before any are offered.
func (o *Observer) Memory() int64 {
	const (
		fixed = 1 << 18
		// Every series is kept, with room to grow. One at a time is transformed,
		// which costs most at an odd length with a large prime factor.
		keptPerBin, workPerBin = 16, 160
	)
	var all, longest float64
	for _, s := range o.series {
		bins := min(roughDuration(o.source)/s.width.Seconds(), stats.MaxBins)
		all, longest = all+bins, max(longest, bins)
	}
	return fixed + int64(keptPerBin*all+workPerBin*longest)
}

// roughDuration errs on the long side where the source states no moments.
func roughDuration(s *traffic.Source) float64 {
	const fullFrame = 1500 // bytes
	switch {
	case s.Gap != nil:
		return s.Packets * s.Gap.Mean
	case s.BitRate == 0:
		return 0
	case s.Size != nil:
		return s.Packets * 8 * s.Size.Mean / s.BitRate
	default:
		return s.Packets * 8 * fullFrame / s.BitRate
	}
}
