package queue

import (
	"slices"
	"sync"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
)

// Summary returns the statistics of a run that has ended. The Tallies must not be used
// afterwards.
func (t *Tallies) Summary() Summary {
	t.start()
	var clock packet.Clock
	for _, d := range t.durations.entries {
		clock = clock.Plus(d.Clock)
	}
	duration := float64(clock.Seconds() * second)
	span := duration
	if t.last.index >= 0 {
		span += max(0, t.last.since(event{t.warm + t.counted - 1, t.now, 0}))
	}
	s := Summary{Classes: make([]Summary, len(t.classes)), Start: t.first.Seconds(), End: t.first.Seconds() + span/second}
	var whole totals
	var books []*totalsLedger
	waits, sojourns, sojournMax := newCounts(false), newCounts(false), 0.0
	for i := range t.classes {
		c, part := &t.classes[i], &s.Classes[i]
		var sum totals
		for _, entry := range slices.Concat(c.sent.entries, c.refused.entries) {
			sum.merge(&entry)
		}
		whole.merge(&sum)
		if part.Result = c.waits.finish(&sum, duration, span, waits.full); t.Sojourns {
			part.setSojourns(c.sojourns.finish(&totals{admitted: sum.admitted, waitMax: c.sojournMax}, 0, 0, sojourns.full))
			sojournMax = max(sojournMax, c.sojournMax)
		}
		if t.all == nil {
			part.Stretches, books = t.stretches(&c.sent, &c.refused), append(books, &c.sent, &c.refused)
		}
	}
	if t.all != nil {
		books = append(books, t.all)
	}
	s.Result, s.Stretches = waits.finish(&whole, duration, span, nil), t.stretches(books...)
	if r := sojourns.finish(&totals{admitted: whole.admitted, waitMax: sojournMax}, 0, 0, nil); t.Sojourns {
		s.setSojourns(r)
	}
	t.classes = nil
	return s
}

// setSojourns takes a result whose waits are the sojourns.
func (s *Summary) setSojourns(r Result) { s.SojournP99, s.SojournMax = r.WaitP99, r.WaitMax }

// stretches returns the sums of some ledgers.
func (t *Tallies) stretches(books ...*totalsLedger) []Stretch {
	sums := make([]totals, len(t.durations.entries))
	for _, book := range books {
		book.reach(t.counted)
		for i := range book.entries {
			sums[i].merge(&book.entries[i])
		}
	}
	stretches := make([]Stretch, len(sums))
	for i := range sums {
		stretches[i] = sums[i].stretch(t.durations.entries[i].Seconds())
	}
	return stretches
}

// counts is a histogram in one form or the other: the full one is quicker.
type counts struct {
	full   *kernel.Histogram
	sparse *kernel.Sparse
}

var spareHistograms = sync.Pool{New: func() any { return new(kernel.Histogram) }}

func newCounts(sparse bool) counts {
	if sparse {
		return counts{sparse: new(kernel.Sparse)}
	}
	return counts{full: spareHistograms.Get().(*kernel.Histogram)}
}

func (c *counts) count(wait float64) {
	if bin := kernel.Bin(wait); c.full != nil {
		c.full[bin]++
	} else {
		c.sparse.Count(bin)
	}
}

// finish returns the result of the waits counted, whose sums are t. It adds them to
// whole, unless that is nil, and gives up the histogram.
func (c counts) finish(t *totals, duration, span float64, whole *kernel.Histogram) Result {
	if c.full == nil {
		c.full = newCounts(false).full
		c.sparse.AddTo(c.full)
	}
	r := t.result(c.full, duration, span)
	if whole != nil {
		whole.Merge(c.full, t.waitMax)
	}
	c.full.Clear(t.waitMax)
	spareHistograms.Put(c.full)
	return r
}
