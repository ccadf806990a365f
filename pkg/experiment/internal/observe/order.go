package observe

import (
	"fmt"
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// order puts a Queue's outcomes back in order of arrival, for its followers.
type order struct {
	followers []follower

	// pending runs from the oldest packet that the followers have not seen, whose index
	// is first, to the latest arrival.
	pending queue.Fates
	settled []bool
	first   int64
}

// maxPending bounds the packets that arrive while one waits, to about 60 MB.
const maxPending = queue.MaxHeld

func (r *order) arrive(b *packet.Batch) error {
	if len(r.settled) > maxPending {
		return fmt.Errorf("packet %d still waits after %d more have arrived, too many to keep in order for analysis.packets or analysis.bursts; "+
			"lower the load, or leave those out", r.first, maxPending)
	}
	p, n := &r.pending, b.Len()
	p.Gap, p.Size, p.Class = append(p.Gap, b.Gap...), append(p.Size, b.Size...), append(p.Class, b.Class...)
	p.Wait, p.Backlog, p.Lost = append(p.Wait, make([]float64, n)...), append(p.Backlog, make([]float64, n)...), append(p.Lost, make([]uint32, n)...)
	p.Refused, p.Idle, r.settled = append(p.Refused, make([]bool, n)...), append(p.Idle, make([]bool, n)...), append(r.settled, make([]bool, n)...)
	return nil
}

// add takes counted outcomes, which follow so many that are not.
func (r *order) add(outcomes []queue.Outcome, warm int64) {
	p := &r.pending
	for i := range outcomes {
		o := &outcomes[i]
		at := o.Index - warm - r.first
		p.Wait[at], p.Backlog[at], p.Lost[at], p.Refused[at], p.Idle[at], r.settled[at] = o.Wait, o.Backlog, o.Lost, o.Refused, o.FoundPackets == 0, true
	}
	ready := slices.Index(r.settled, false)
	if ready == 0 || len(r.settled) == 0 {
		return
	} else if ready < 0 {
		ready = len(r.settled)
	}
	known := part(p, 0, ready)
	for _, f := range r.followers {
		f.follow(&known)
	}
	r.pending, r.settled, r.first = part(p, ready, len(r.settled)), r.settled[ready:], r.first+int64(ready)
}

func part(f *queue.Fates, i, j int) queue.Fates {
	return queue.Fates{Batch: *f.Slice(i, j), Wait: f.Wait[i:j], Backlog: f.Backlog[i:j], Lost: f.Lost[i:j], Refused: f.Refused[i:j], Idle: f.Idle[i:j]}
}

// memory allows for a class that is starved throughout.
func (r *order) memory(source *traffic.Source) int64 {
	const perPacket = 48
	return perPacket * int64(min(source.Packets, maxPending)+packet.BatchSize)
}

// watcher shows a lane's fates as the outcomes that a Queue would have had.
type watcher struct {
	show  func([]queue.Outcome)
	speed float64

	index    int64
	now      packet.Time
	outcomes []queue.Outcome
}

func (w *watcher) warm(b *packet.Batch) {
	for _, gap := range b.Gap {
		w.index, w.now = w.index+1, w.now+gap
	}
}

func (w *watcher) follow(f *queue.Fates) {
	w.outcomes = w.outcomes[:0]
	byteTime := 8 * second / w.speed
	for i, gap := range f.Gap {
		o := queue.Outcome{
			Index: w.index, Arrival: w.now + gap, Wait: f.Wait[i], Service: float64(f.Size[i]-f.Lost[i]) * byteTime,
			Size: f.Size[i], Lost: f.Lost[i], Refused: f.Refused[i],
		}
		if len(f.Class) > 0 {
			o.Class = f.Class[i]
		}
		w.index, w.now, w.outcomes = w.index+1, o.Arrival, append(w.outcomes, o)
	}
	w.show(w.outcomes)
}

func (*watcher) finish(*result.Rows) {}

func (*watcher) memory() int64 { return 0 }
