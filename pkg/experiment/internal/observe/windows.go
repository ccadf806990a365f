package observe

import (
	"fmt"
	"sort"
	"unsafe"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// laneWindows feeds the series of a Bank's lanes. Their packets' fates come in order,
// so one window is open at a time.
type laneWindows struct {
	lanes []*series
	clock windowClock

	window  int64
	spans   *queue.Spans // nil before the first packet
	columns []span
}

func (w *laneWindows) add(b *queue.Block) error {
	if w.spans == nil {
		w.spans, w.columns = queue.NewSpans(len(w.lanes[0].names)), make([]span, w.lanes[0].columns())
	}
	for from := 0; from < b.Len(); {
		n, err := w.clock.advance(b.Gap[from:])
		if err != nil {
			return err
		}
		if w.clock.window > w.window {
			w.close()
			w.window = w.clock.window
		}
		w.spans.Add(b, from, from+n)
		from += n
	}
	return nil
}

// close writes the open window.
func (w *laneWindows) close() {
	if w.spans == nil {
		return
	}
	for l, s := range w.lanes {
		for class := range w.columns {
			w.columns[class] = span(w.spans.Of(l, class))
		}
		s.write(w.window, w.columns)
	}
	w.spans.Clear()
}

// maxOpenSpans bounds the windows, times their classes, that wait for an earlier one.
const maxOpenSpans = 250_000

// openWindows feeds the series of a Queue. Outcomes come out of order, so a window
// stays open until it and all before it have those of all their packets. Instants wrap,
// so a window is known by the indexes of its packets.
type openWindows struct {
	*series
	clock windowClock

	open    []window // that have packets
	arrived int64
	recent  int // the window of the last outcome
	spans   int // that the open windows hold
	spare   []span
}

type window struct {
	number     int64
	first, end int64  // of its packets
	settled    int64  // how many have an outcome
	columns    []span // nil until one has
}

func (w *openWindows) arrive(gaps []packet.Time) error {
	for len(gaps) > 0 {
		n, err := w.clock.advance(gaps)
		if err != nil {
			return err
		}
		if len(w.open) == 0 || w.open[len(w.open)-1].number < w.clock.window {
			w.open = append(w.open, window{number: w.clock.window, first: w.arrived})
		}
		w.arrived, gaps = w.arrived+int64(n), gaps[n:]
		w.open[len(w.open)-1].end = w.arrived
	}
	w.close(false)
	return nil
}

// add takes counted outcomes, which follow so many that are not.
func (w *openWindows) add(outcomes []queue.Outcome, warm int64) error {
	for i := range outcomes {
		o := &outcomes[i]
		index, in := o.Index-warm, &w.open[w.recent]
		if index < in.first || index >= in.end {
			w.recent = sort.Search(len(w.open), func(i int) bool { return w.open[i].end > index })
			in = &w.open[w.recent]
		}
		if in.columns == nil {
			if w.spans += w.columns(); w.spans > maxOpenSpans {
				return fmt.Errorf("a packet that arrived by %s s still waits after %d rows of the series table, which cannot be kept in memory; "+
					"widen analysis.window, or lower the load", param.Format(start(w.open[0].number+1, w.width)), maxOpenSpans)
			}
			in.columns, w.spare = append(w.spare, make([]span, w.columns())...), nil
		}
		in.columns[min(int(o.Class), len(in.columns)-1)].add(o)
		if in.settled++; in.settled == in.end-in.first {
			w.close(false)
		}
	}
	return nil
}

// close writes the windows that are complete. The latest is so only at the end of the run.
func (w *openWindows) close(end bool) {
	for len(w.open) > 1 && w.open[0].settled == w.open[0].end-w.open[0].first || end && len(w.open) > 0 {
		w.write(w.open[0].number, w.open[0].columns)
		w.spans, w.spare = w.spans-w.columns(), w.open[0].columns[:0]
		w.open[0] = window{}
		w.open, w.recent = w.open[1:], max(0, w.recent-1)
	}
}

// memory allows for a class that is starved throughout.
func (w *openWindows) memory(source *traffic.Source) int64 {
	rows := w.expectedRows(source)
	if rows == 0 {
		rows = maxOpenSpans / 10
	}
	return int64(min(rows, maxOpenSpans)) * int64(unsafe.Sizeof(span{})+unsafe.Sizeof(window{}))
}
