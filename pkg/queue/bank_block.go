package queue

import (
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
)

// Block is a few hundred consecutive packets that some lanes of a Bank have just
// run. [Block.Fates] and [Spans] read what they met there. It is valid only
// during the observer's call.
type Block struct {
	packet.Batch
	// Lanes are those of the Bank that ran it. What reads the Block takes an index of this.
	Lanes []int
	// Warm is set if the packets are not counted.
	Warm bool

	groups []*group
}

// Fates is what became of consecutive packets in one queue, in order of arrival.
type Fates struct {
	packet.Batch
	// Wait is in picoseconds, and is 0 for a refused packet.
	Wait []float64
	// Backlog is the bytes of every class not yet sent, just after the arrival.
	Backlog []float64
	// Lost is the bytes that were refused: all for a drop, some for a truncation.
	Lost []uint32
	// Refused is set if no part of the packet was sent, and Idle if it found the system empty.
	Refused, Idle []bool
}

// Fates replaces f with those of one lane, reusing its memory.
func (b *Block) Fates(lane int, f *Fates) {
	n := b.Len()
	wait, backlog, lost, refused, idle := resized(f.Wait, n), resized(f.Backlog, n), resized(f.Lost, n), resized(f.Refused, n), resized(f.Idle, n)
	*f = Fates{b.Batch, wait, backlog, lost, refused, idle}
	clear(lost)
	clear(refused)
	g, lane := b.groups[lane/kernel.Lanes], lane%kernel.Lanes
	sizes, limited := g.met.Sizes[:n], g.run.Mode != kernel.Infinite
	for i := range g.met.Found[:n] {
		found, kept := g.met.Found[i][lane], sizes[i]
		wait[i], idle[i] = found/kernel.Ticks, found == 0
		if limited {
			kept = g.met.Sent[i][lane]
			if lost[i] = uint32(int64(sizes[i] - kept)); g.run.Refuses(lane, &g.met.Sent[i]) {
				wait[i], refused[i] = 0, true
			}
		}
		backlog[i] = g.run.Backlog(lane, found, kept)
	}
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Span sums up the fates of some packets. Times are in picoseconds.
type Span struct {
	Packets, Bytes, Dropped, Admitted int64
	// The waits of the admitted are summed about the first, which is Pivot, so that a
	// long queue does not lose its small jitter to cancellation.
	Pivot, Sum, Squares float64
	// WaitMax is the longest wait, and Backlog the most bytes that an arrival left unsent.
	WaitMax, Backlog float64
}

// Spans keeps a Span for each lane and class, of blocks from the same lanes.
type Spans struct {
	classes int
	groups  []groupSpans
}

type groupSpans struct {
	sums []kernel.Sums // by class
	// pivoted has, by class, a bit for each lane that has admitted a packet, and
	// complete counts the classes that have all.
	pivoted  []uint8
	complete int
}

// NewSpans returns empty spans, for a Bank of so many classes.
func NewSpans(classes int) *Spans { return &Spans{classes: max(1, classes)} }

// Add takes in packets from to to-1 of a block.
func (s *Spans) Add(b *Block, from, to int) {
	for i, g := range b.groups {
		if i == len(s.groups) {
			s.groups = append(s.groups, groupSpans{sums: make([]kernel.Sums, s.classes), pivoted: make([]uint8, s.classes)})
		}
		s.groups[i].add(g.run, g.met.Slice(from, to))
	}
}

func (s *groupSpans) add(run *kernel.Group, part kernel.Block) {
	all := uint8(1<<len(run.Queues) - 1)
	if part.Classes != nil && len(s.sums) != len(run.Waits) {
		panic("queue: the Spans and the Bank differ in their classes")
	}
	for i := 0; i < len(part.Gaps) && s.complete < len(s.sums); i++ {
		class := 0
		if part.Classes != nil {
			class = int(part.Classes[i])
		}
		if s.pivoted[class] == all {
			continue
		}
		for l := range run.Queues {
			if s.pivoted[class]>>l&1 == 0 && !run.Refuses(l, &part.Sent[i]) {
				s.sums[class].Pivot[l] = part.Found[i][l]
				s.pivoted[class] |= 1 << l
			}
		}
		if s.pivoted[class] == all {
			s.complete++
		}
	}
	run.ByWindow(s.sums, &part)
}

// Of returns the Span of a lane and class.
func (s *Spans) Of(lane, class int) Span {
	const ticks = kernel.Ticks
	if len(s.groups) == 0 {
		return Span{}
	}
	c, lane := &s.groups[lane/kernel.Lanes].sums[class], lane%kernel.Lanes
	return Span{
		Packets: int64(c.Packets), Bytes: int64(c.Bytes), Dropped: int64(c.Refused[lane] + c.Cut[lane]), Admitted: int64(c.Packets - c.Refused[lane]),
		Pivot: c.Pivot[lane] / ticks, Sum: c.Wait[lane] / ticks, Squares: c.WaitSquare[lane] / ticks / ticks,
		WaitMax: c.WaitMax[lane] / ticks, Backlog: c.Peak[lane],
	}
}

// Clear empties the spans.
func (s *Spans) Clear() {
	for i := range s.groups {
		g := &s.groups[i]
		clear(g.sums)
		clear(g.pivoted)
		g.complete = 0
	}
}
