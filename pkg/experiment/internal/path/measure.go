package path

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// propagation returns the sum of the hops' delays, in seconds.
func (p *Path) propagation() (seconds float64) {
	for _, h := range p.hops {
		seconds += h.Delay.Seconds()
	}
	return seconds
}

// Amend completes the answer that was made from the path's outcomes, whose sums are in
// whole. It adds the delays, the rows of the table hops, and what the hops give cause to note.
func (p *Path) Amend(a *result.Answer, whole *queue.Summary) {
	// The link in use, from end to end, is the one that the followed source keeps busiest.
	var busiest []result.Measures
	notes := []string{a.Note}
	for _, h := range p.hops {
		summary := h.carrier.Summary()
		if followed := h.addRows(&a.Rows, &summary); busiest == nil || utilisation(followed) > utilisation(busiest) {
			busiest = followed
		}
		for _, note := range h.notes(&summary, whole.Packets) {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	a.Note = strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; ")

	a.Measures.Set(result.Utilisation, utilisation(busiest))
	if a.Measures[result.BacklogMean] = (table.Value{}); len(p.hops) == 1 && len(busiest) == 1 {
		a.Measures[result.BacklogMean] = busiest[0][result.BacklogMean]
	}
	setDelays(&a.Measures, whole, p.propagation())
	class := 0
	for _, row := range a.Rows {
		if row.Table == result.Classes {
			m := (*result.Measures)(row.Values[1:])
			if m[result.Utilisation] = busiest[class][result.Utilisation]; len(p.hops) > 1 {
				m[result.BacklogMean] = table.Value{}
			}
			setDelays(m, &whole.Classes[class], p.propagation())
			class++
		}
	}
}

func utilisation(classes []result.Measures) (sum float64) {
	for i := range classes {
		if u := classes[i][result.Utilisation]; !u.IsNull() {
			sum += u.Float()
		}
	}
	return min(sum, 1)
}

func setDelays(m *result.Measures, s *queue.Summary, propagation float64) {
	m.Set(result.DelayMean, s.SojournMean+propagation)
	m.Set(result.DelayP99, s.SojournP99+propagation)
	m.Set(result.DelayMax, s.SojournMax+propagation)
}

// addRows adds a row for each class, and returns the measures of those of the followed source.
func (h *hop) addRows(rows *result.Rows, summary *queue.Summary) (followed []result.Measures) {
	k := engine.Case{Source: new(traffic.Source), Speed: h.Port.Speed, Schedule: h.Port.Schedule, Queue: h.Queue}
	own := len(h.path.source.Port(0).Classes)
	if h.position == 0 && h.Cross == nil { // the source's slots still hold
		k.Source = h.path.source
	}
	for class, name := range h.Port.Classes {
		part := &summary.Classes[class]
		m := engine.Measured(k, &part.Result)
		setDelays(&m, part, h.Delay.Seconds())
		if h.Port.Schedule != nil {
			m.Set(result.Utilisation, min(1, float64(part.Bytes-part.DroppedBytes)/h.Port.Capacity(summary.Start, summary.End)))
		}
		rows.Add(result.Hops, append(table.Row{
			table.Text(h.Name), table.Text(name), table.Int(h.position + 1), table.Flag(class >= own),
			table.Float(h.Port.Speed), table.Float(h.Delay.Seconds()),
		}, m[:]...)...)
		if class < own {
			followed = append(followed, m)
		}
	}
	return followed
}

// notes returns the hop's caveats, given how many followed packets were counted.
func (h *hop) notes(summary *queue.Summary, followed int64) []string {
	notes := []string{queue.Caveat(h.Queue)}
	// A slower hop upstream may spare this one some of its nominal load.
	switch load, offered := h.rate/h.Port.Speed, 8*float64(summary.Bytes)/summary.Duration/h.Port.Speed; {
	case summary.DroppedBytes > 0 || len(h.path.hops) == 1 && h.Cross == nil: // the cell's own notes then tell
	case min(load, offered) > 1+1e-9:
		notes = append(notes, "hop "+h.Name+" is overloaded and dropped nothing: its waits grow with the length of the run")
	case math.Abs(load-1) <= 1e-9:
		notes = append(notes, "hop "+h.Name+" has a load of exactly 1 and dropped nothing: its waits have no steady state")
	}
	if h.Cross == nil {
		return notes
	}
	// A few packets after the last of the cross traffic are only the ragged end of a run.
	if h.alone > 100 && h.alone > followed/10 {
		notes = append(notes, fmt.Sprintf("the cross traffic of hop %s ends before the last %.0f%% of the packets, which do not meet it; lengthen it",
			h.Name, 100*float64(h.alone)/float64(followed)))
	}
	return append(notes, h.Cross.Notes...)
}

// Rate returns the nominal bit rate of all that crosses the last of some hops, which a source enters at the first.
func Rate(source *traffic.Source, hops []Hop) float64 {
	rate := source.BitRate
	for _, joined := range hops {
		if joined.Cross != nil && joined.Last >= len(hops)-1 {
			rate += joined.Cross.BitRate
		}
	}
	return rate
}

// Memory estimates the most bytes that the path will hold, from the nominal rates and lengths of its sources.
func (p *Path) Memory() (bytes int64) {
	const (
		perHop     = 128 << 10
		perRelayed = 84 << 10 // class
		perBatch   = packet.BatchSize * 18
		perPacket  = 200 // in a queue, as a flight, and as a ticket
	)
	packets := p.source.Packets
	for _, h := range p.hops {
		classes := len(h.Port.Classes)
		if bytes += perHop + max(queue.NewTallies(classes).Memory(), perRelayed*int64(min(classes, queue.FewClasses))); h.Cross != nil {
			bytes, packets = bytes+perBatch+h.Cross.Memory, packets+h.Cross.Packets
		}
		// Bursts queue a little of any source, and overload queues its excess.
		queued := min(packets*(0.01+max(0, 1-h.Port.Speed/max(h.rate, 1))), queue.MaxHeld)
		if b, ok := h.Queue.(interface{ Buffering() queue.Buffer }); ok && b.Buffering().Limit.Packets > 0 {
			queued = min(queued, float64(b.Buffering().Limit.Packets))
		}
		bytes += perPacket * int64(queued)
	}
	return bytes
}
