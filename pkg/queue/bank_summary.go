package queue

import (
	"fmt"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
)

// mark is the sums from the start of the run to the latest packet of a stretch. Its
// longest waits alone are those of the stretch.
type mark struct {
	kernel.Sums
	arrived arrivalTotals
}

func (m *mark) merge(next *mark) { m.move(&next.Sums, &next.arrived) }

func (m *mark) move(sums *kernel.Sums, arrived *arrivalTotals) {
	longest := m.WaitMax
	m.Sums, m.arrived = *sums, *arrived
	for l, wait := range longest {
		m.WaitMax[l] = later(wait, m.WaitMax[l])
	}
}

// mark brings up to date the stretch that holds a packet.
func (g *group) mark(index int64) {
	for i := range g.marks {
		sums := &g.run.Sums
		if i > 0 {
			sums = &g.byClass[i-1]
		}
		m, _ := g.marks[i].at(index)
		m.move(sums, &g.counted)
		sums.WaitMax = kernel.Vector{}
	}
}

// whole returns the sums of a part of the run: 0 for all packets, and then each class.
func (g *group) whole(part int) kernel.Sums {
	if part >= len(g.marks) {
		return g.byClass[part-1]
	}
	var all mark
	if entries := g.marks[part].entries; len(entries) > 0 {
		all = entries[len(entries)-1]
		for i := range entries {
			for l := range g.queues {
				all.WaitMax[l] = later(all.WaitMax[l], entries[i].WaitMax[l])
			}
		}
	}
	return all.Sums
}

// summary uses up a lane's histograms.
func (g *group) summary(l int) Summary {
	if g.run.Overrun[l] {
		return Summary{Err: outgrown()}
	}
	duration := g.counted.duration.Seconds() * second
	span := float64(duration) + float64(g.run.Work[l]/kernel.Ticks)
	s, all := Summary{Classes: make([]Summary, g.classes), Stretches: g.stretches(0, l)}, &g.few[0][l]
	for class := range s.Classes {
		t := g.totals(1+class, l, new(g.whole(1+class)), nil)
		if g.many != nil {
			s.Classes[class].Result = counts{sparse: g.many[class].Lane(g.run, l)}.finish(&t, duration, span, nil)
			continue
		}
		waits := &g.few[class][l]
		s.Classes[class] = Summary{Result: t.result(waits, duration, span), Stretches: g.stretches(1+class, l)}
		if class > 0 {
			all.Merge(waits, t.waitMax)
		}
	}
	t := g.totals(0, l, new(g.whole(0)), &g.counted)
	if s.Result = t.result(all, duration, span); g.tailed {
		counts := &g.finder.Tails[l]
		s.Tails = &Tails{Wait: Tail{t.admitted, counts[0]}, Packets: Tail{t.packets, counts[1]}, Bytes: Tail{t.packets, counts[2]}}
	}
	return s
}

func outgrown() error {
	return fmt.Errorf("the queue outgrew the %d packets that it can hold in memory; lower the load, shorten the run or set a smaller buffer", MaxHeld)
}

func (g *group) stretches(part, l int) []Stretch {
	if !g.stretched {
		return nil
	}
	marks := g.marks[part].entries
	stretches := make([]Stretch, len(marks))
	var before totals
	var start arrivalTotals
	for i := range marks {
		m := &marks[i]
		now := g.totals(part, l, &m.Sums, &m.arrived)
		stretches[i] = new(now.since(&before)).stretch(between(start.duration, m.arrived.duration))
		before, start = now, m.arrived
	}
	return stretches
}

// since returns what a Stretch needs of the sums that were added after the earlier ones.
func (t *totals) since(earlier *totals) totals {
	return totals{
		packets: t.packets - earlier.packets, bytes: t.bytes - earlier.bytes,
		dropped: t.dropped - earlier.dropped, lost: t.lost - earlier.lost, admitted: t.admitted - earlier.admitted,
		wait: t.wait - earlier.wait, waitBytes: t.waitBytes - earlier.waitBytes, waitMax: t.waitMax,
		service: t.service - earlier.service, serviceBytes: t.serviceBytes - earlier.serviceBytes,
	}
}

// totals returns a lane's part of some sums. Those of a class count its arrivals,
// and those of all packets leave that to arrived.
func (g *group) totals(part, l int, s *kernel.Sums, arrived *arrivalTotals) totals {
	const ticks = kernel.Ticks
	packets, bytes, sentSquare := int64(s.Packets), int64(s.Bytes), s.BytesSquare
	if part == 0 {
		packets, bytes, sentSquare = arrived.packets, arrived.bytes, arrived.sizeSquare()
	}
	sent := float64(bytes)
	if g.mode != kernel.Infinite {
		sent, sentSquare = s.Sent[l], s.SentSquare[l]
	}
	return totals{
		packets:  packets,
		bytes:    bytes,
		dropped:  int64(s.Refused[l] + s.Cut[l]),
		lost:     int64(float64(bytes) - sent),
		admitted: packets - int64(s.Refused[l]),
		wait:     s.Wait[l] / ticks, waitSquare: s.WaitSquare[l] / ticks / ticks, waitBytes: s.WaitBytes[l] / ticks, waitMax: s.WaitMax[l] / ticks,
		service:      sent * g.run.ByteTime[l] / ticks,
		serviceBytes: sentSquare * g.run.ByteTime[l] / ticks,
	}
}

// between returns the seconds from one reading of a clock to a later one.
func between(from, to packet.Clock) float64 {
	fromSeconds, fromRest := from.Split()
	toSeconds, toRest := to.Split()
	if toRest < fromRest {
		toSeconds, toRest = toSeconds-1, toRest+packet.Second
	}
	return float64(toSeconds-fromSeconds) + (toRest - fromRest).Seconds()
}
