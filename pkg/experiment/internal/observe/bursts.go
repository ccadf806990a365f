package observe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
	"lindley/pkg/trace"
)

// talkersPerBurst is how many classes are named for each burst.
const talkersPerBurst = 5

// burst is one busy period. Its clocks count from the stream's first packet.
type burst struct {
	start, last packet.Clock // its first and latest arrivals
	// elapsed is the picoseconds between those, and end those until its packets have left.
	elapsed, end            float64
	packets, bytes, dropped int64
	peak, waitMax           float64
	// toPeak is the bytes that arrived up to the peak, and talkers those of the classes that sent most.
	toPeak  int64
	talkers []talker
	cut     bool
}

type talker struct {
	class uint16
	bytes int64
}

// bursts keeps the busy periods with the greatest peaks.
type bursts struct {
	most     int
	byteTime float64
	names    []string
	read     *trace.Summary // nil unless the source is a trace

	started, counting bool
	now, first        packet.Clock // of the latest packet, and of the first that is counted
	open              burst
	// sent holds the bytes of each class in the open period up to its peak, and since those after it.
	sent, since byClass
	worst       []burst // the greatest peak first
}

func newBursts(c engine.Case, most int) *bursts {
	speed := c.Speed
	if shaper, ok := c.Queue.(queue.Shaper); ok {
		speed = min(speed, shaper.PeakRate())
	}
	n := len(c.Source.Classes)
	return &bursts{
		most: most, byteTime: 8 * second / speed, names: c.Source.Classes, read: input.SummaryOf(c.Source),
		sent: byClass{bytes: make([]int64, n)}, since: byClass{bytes: make([]int64, n)},
	}
}

func (b *bursts) warm(batch *packet.Batch) {
	for _, gap := range batch.Gap {
		b.advance(gap)
	}
}

func (b *bursts) advance(gap packet.Time) {
	if b.started {
		b.now.Add(gap)
	}
	b.started = true
}

func (b *bursts) follow(f *queue.Fates) {
	p, least, looked := &b.open, b.least(), false
	for i := 0; i < len(f.Gap); i++ {
		gap := f.Gap[i]
		if b.advance(gap); !b.counting {
			b.counting, b.first, p.start = true, b.now, b.now
		} else if !f.Idle[i] {
			p.elapsed += float64(gap)
		} else {
			if p.peak > least {
				b.keep()
				least = b.least()
			}
			if p.packets > 0 {
				*p = burst{}
				b.sent.clear()
				b.since.clear()
			}
			if !looked {
				looked, i = true, b.skip(f, i, least)
			}
			p.start = b.now
		}
		size := int64(f.Size[i])
		if p.last, p.packets, p.bytes = b.now, p.packets+1, p.bytes+size; f.Refused[i] || f.Lost[i] > 0 {
			p.dropped++
		}
		if f.Wait[i] > p.waitMax {
			p.waitMax = f.Wait[i]
		}
		if end := p.elapsed + f.Wait[i] + float64(float64(f.Size[i]-f.Lost[i])*b.byteTime); end > p.end {
			p.end = end
		}
		if len(b.names) > 0 {
			b.since.add(f.Class[i], size)
		}
		if f.Backlog[i] > p.peak {
			p.peak, p.toPeak = f.Backlog[i], p.bytes
			for _, class := range b.since.seen {
				b.sent.add(class, b.since.bytes[class])
			}
			b.since.clear()
		}
	}
}

// skip moves from a packet that starts a period to the last one of the block that does,
// if no period between them is worth keeping, as in nearly every block.
func (b *bursts) skip(f *queue.Fates, from int, least float64) int {
	last := len(f.Idle) - 1
	for !f.Idle[last] {
		last--
	}
	for _, backlog := range f.Backlog[from:last] {
		if backlog > least {
			return from
		}
	}
	now := b.now
	for _, gap := range f.Gap[from+1 : last+1] {
		now.Add(gap)
	}
	b.now = now
	return last
}

// least returns the peak that a period must exceed to be kept.
func (b *bursts) least() float64 {
	if len(b.worst) < b.most {
		return 0
	}
	return b.worst[b.most-1].peak
}

func (b *bursts) keep() {
	p := b.open
	for _, class := range b.sent.seen {
		p.talkers = append(p.talkers, talker{class, b.sent.bytes[class]})
	}
	slices.SortFunc(p.talkers, func(x, y talker) int { return cmp.Or(cmp.Compare(y.bytes, x.bytes), cmp.Compare(x.class, y.class)) })
	p.talkers = slices.Clone(p.talkers[:min(len(p.talkers), talkersPerBurst)])
	at, _ := slices.BinarySearchFunc(b.worst, p.peak, func(kept burst, peak float64) int { return cmp.Or(cmp.Compare(peak, kept.peak), -1) })
	b.worst = slices.Insert(b.worst, at, p)[:min(len(b.worst)+1, b.most)]
}

func (b *bursts) finish(rows *result.Rows) {
	if b.open.cut = b.open.packets > 1; b.open.peak > b.least() {
		b.keep()
	}
	for i, p := range b.worst {
		var clock table.Value
		if b.read != nil && !b.read.FirstTime.IsZero() {
			clock = table.Text(b.instant(p.start, 0).Format("2006-01-02T15:04:05.000000000Z"))
		}
		note := ""
		if p.cut {
			note = "still under way at the last packet, so it may have gone on"
		}
		seconds, rest := p.start.Split()
		firstSeconds, firstRest := b.first.Split()
		rows.Add(result.Bursts, table.Int(i+1), table.Float(float64(seconds-firstSeconds)+(rest-firstRest).Seconds()), clock,
			table.Float(p.end/second), table.Int(p.packets), table.Int(p.bytes), table.Float(p.peak), table.Float(p.waitMax/second),
			table.Int(p.dropped), b.filter(&p, ""), table.Text(note))
		for _, t := range p.talkers {
			var filter table.Value
			if b.read != nil && int(t.class) < len(b.read.ClassFilters) && b.read.ClassFilters[t.class] != "" {
				filter = b.filter(&p, b.read.ClassFilters[t.class])
			}
			rows.Add(result.Talkers, table.Int(i+1), table.Text(b.names[t.class]), table.Int(t.bytes), table.Float(float64(t.bytes)/float64(p.toPeak)), filter)
		}
	}
}

// instant returns what the trace's clock read, to the nanosecond below what is added.
// A clock without a calendar counts from 1970.
func (b *bursts) instant(at packet.Clock, added packet.Time) time.Time {
	origin := b.read.FirstTime
	if origin.IsZero() {
		whole := int64(b.read.FirstSeconds)
		origin = time.Unix(whole, int64((packet.Seconds(b.read.FirstSeconds-float64(whole))+packet.Nanosecond/2)/packet.Nanosecond))
	}
	seconds, rest := at.Split()
	return time.Unix(origin.Unix()+seconds, int64(origin.Nanosecond())+int64((rest+added)/packet.Nanosecond)).UTC()
}

// filter returns the display filter for a burst's packets that also meet a condition.
func (b *bursts) filter(p *burst, condition string) table.Value {
	if b.read == nil {
		return table.Value{}
	}
	field, late := "frame.time_epoch", packet.Time(0)
	if b.read.FirstTime.IsZero() {
		field = "frame.time_relative"
	}
	if b.read.Resolution < 1e-9 { // Wireshark rounds a finer clock to nanoseconds
		late = 2 * packet.Nanosecond
	}
	bound := func(at time.Time) string { return fmt.Sprintf("%d.%09d", at.Unix(), at.Nanosecond()) }
	terms := []string{field + " >= " + bound(b.instant(p.start, 0)), field + " <= " + bound(b.instant(p.last, late))}
	for _, term := range []string{b.read.Filter, condition} {
		if term != "" {
			terms = append(terms, term)
		}
	}
	return table.Text(strings.Join(terms, " && "))
}

func (b *bursts) memory() int64 { return int64(20*len(b.names) + 4096*b.most) }

// byClass adds up bytes, and is cleared in the time of the classes that it has seen.
type byClass struct {
	bytes []int64
	seen  []uint16
}

func (c *byClass) add(class uint16, bytes int64) {
	if c.bytes[class] == 0 && bytes > 0 {
		c.seen = append(c.seen, class)
	}
	c.bytes[class] += bytes
}

func (c *byClass) clear() {
	for _, class := range c.seen {
		c.bytes[class] = 0
	}
	c.seen = c.seen[:0]
}
