package capacity

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/internal/readable"
	"lindley/pkg/packet"
)

// A trace has at most maxParts parts, of at least partPackets.
const maxParts, partPackets = 10, 100

// Part is some consecutive counted packets of a trace, and the search for what they need alone.
type Part struct {
	Search
	// from and to index the counted packets, and leave out the latter.
	from, to int64
	// Start and End are the first and last arrivals, in seconds from the trace's first.
	Start, End float64
	Bytes      int64
}

// Split cuts a trace into parts, or returns nil if it is too short to have two.
func Split(packets int64, values Range, cheap bool) []*Part {
	n := min(maxParts, packets/partPackets)
	if n < 2 {
		return nil
	}
	if !values.Whole { // a part's rate may be far from the whole's
		values.From, values.To = values.From/4, values.To*2
	}
	parts := make([]*Part, n)
	for i := range n {
		parts[i] = &Part{Search: Search{Range: values, Effort: sketching(cheap)}, from: packets * i / n, to: packets * (i + 1) / n}
	}
	return parts
}

// Packets returns how many the part has.
func (p *Part) Packets() int64 { return p.to - p.from }

// Confine makes a consumer see the part's packets alone.
func (p *Part) Confine(c *pass.Consumer) *pass.Consumer {
	take, passed := c.Take, int64(0)
	c.Take = func(chunk *pass.Chunk) error {
		if chunk.Warm {
			return nil
		}
		n := int64(chunk.Batch.Len())
		i, j := min(max(0, p.from-passed), n), min(max(0, p.to-passed), n)
		if passed += n; i == j {
			return nil
		} else if j-i < n {
			chunk = &pass.Chunk{Batch: *chunk.Batch.Slice(int(i), int(j))}
			chunk.Arrivals.Load(&chunk.Batch)
		}
		return take(chunk)
	}
	return c
}

// Survey returns a consumer that finds where the parts lie in time, and their bytes.
func Survey(parts []*Part) *pass.Consumer {
	var clock packet.Clock
	var index int64
	return &pass.Consumer{Finish: func() error { return nil }, Fail: func(error) {}, Take: func(chunk *pass.Chunk) error {
		for b := &chunk.Batch; !chunk.Warm && b.Len() > 0 && len(parts) > 0; {
			p, n := parts[0], int(min(int64(b.Len()), parts[0].to-index))
			for i, gap := range b.Gap[:n] {
				if index > 0 {
					clock.Add(gap)
				}
				if index == p.from {
					p.Start = clock.Seconds()
				}
				p.Bytes, index = p.Bytes+int64(b.Size[i]), index+1
			}
			if b = b.Slice(n, b.Len()); index == p.to {
				p.End, parts = clock.Seconds(), parts[1:]
			}
		}
		return nil
	}}
}

// Spread is what the parts of a trace need. A need that no value meets is infinite.
type Spread struct {
	Least, Median, Most float64
	Note                string
}

// Compare sums up the finished searches of the parts.
func (q *Question) Compare(parts []*Part) Spread {
	if len(parts) == 0 {
		return Spread{Least: math.NaN(), Median: math.NaN(), Most: math.NaN()}
	}
	need := func(p *Part) float64 {
		if least := p.Answer(0).Least; !math.IsNaN(least) {
			return least
		}
		return math.Inf(1)
	}
	parts = slices.Clone(parts)
	slices.SortStableFunc(parts, func(a, b *Part) int { return cmp.Compare(need(a), need(b)) })
	n, busiest := len(parts), parts[len(parts)-1]
	s := Spread{Least: need(parts[0]), Median: need(parts[n/2]), Most: need(busiest)}
	show := func(x float64) string { return readable.Quantity(x, q.Unit, 3) }
	when := readable.Quantity(busiest.Start, "s", 4) + " to " + readable.Quantity(busiest.End, "s", 4)
	switch next := need(parts[n-2]); {
	case math.IsInf(s.Least, 1):
	case math.IsInf(s.Most, 1):
		s.Note = fmt.Sprintf("of the trace's %d parts, each alone, the one from %s cannot meet the target", n, when)
	case s.Most > 1.5*next:
		s.Note = fmt.Sprintf("of the trace's %d parts, each alone, the one from %s needs %s, and no other over %s", n, when, show(s.Most), show(next))
	default:
		s.Note = fmt.Sprintf("the trace's %d parts, each alone, need %s to %s", n, show(s.Least), show(s.Most))
	}
	return s
}
