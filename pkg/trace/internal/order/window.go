// Package order puts the packets of a trace in order of time.
package order

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// maxHeld is the most packets that the window holds back, however dense the trace.
const maxHeld = 1 << 18

// LateBit marks, in its size, a packet whose time stepped back. Sizes have 31 bits.
const LateBit = 1 << 31

// Window puts packets in order of time. It holds each back until no later one
// may pass it. Packets with equal times keep the order of the file.
type Window struct {
	From  decode.Decoder
	Width packet.Time
	in    decode.Block
	err   error // from's last word, which waits until all before it is delivered

	// held has wrapped times. Packets before taken are gone, and those before
	// ready are in their final order.
	held         decode.Packets
	taken, ready int
	late         []decode.Row

	started        bool
	Oldest, newest decode.Instant
	floor          decode.Instant // no packet may come before it
	previous       packet.Time    // of the last packet taken
	Furthest       packet.Time    // the longest step back
}

// Read fills b with the next packets, with gaps in place of times, or returns
// an error. Sizes may have LateBit set.
func (w *Window) Read(b *decode.Packets) error {
	// Waiting for a full batch would mean moving most packets once more in held.
	for w.ready-w.taken < packet.BatchSize/8 && w.err == nil {
		w.fill()
	}
	i, j := w.taken, min(w.ready, w.taken+packet.BatchSize)
	if i == j {
		return w.err
	}
	at := w.held.At[i:j]
	b.At = decode.Resized(b.At, len(at))
	gaps, previous := b.At[:len(at)], w.previous
	for k, t := range at {
		gaps[k], previous = t-previous, t
	}
	b.Size = append(b.Size[:0], w.held.Size[i:j]...)
	b.Class = append(b.Class[:0], decode.Part(w.held.Class, i, j)...)
	b.Dest = append(b.Dest[:0], decode.Part(w.held.Dest, i, j)...)
	w.taken, w.previous = j, previous
	return nil
}

func (w *Window) fill() {
	if w.taken >= w.held.Len()-w.taken {
		w.held.Keep(w.taken, w.held.Len())
		w.taken, w.ready = 0, w.ready-w.taken
	}
	w.err = w.From.Next(&w.in)
	if w.in.Len() > 0 {
		w.err = cmp.Or(w.push(&w.in), w.err)
		w.release()
	}
	if w.err != nil {
		w.ready = w.held.Len()
	}
}

// release marks as ready what no later packet may pass.
func (w *Window) release() {
	at, newest := w.held.At[w.ready:], w.newest.Wrapped()
	w.ready += sort.Search(len(at), func(i int) bool { return newest-at[i] < w.Width })
	if w.held.Len()-w.ready > maxHeld {
		w.ready = w.held.Len() - maxHeld
		w.floor = w.newest.Add(w.held.At[w.ready-1] - newest)
	}
}

// push takes in a block, or as much of it as comes before a fault.
func (w *Window) push(b *decode.Block) error {
	first := b.Time(0)
	if !w.started {
		w.started, w.Oldest, w.newest, w.previous = true, first, first, first.Wrapped()
		w.floor = first.Add(-packet.MaxGap)
	}
	switch step := first.Minus(w.newest); {
	case step.Sec < -decode.SecondsPerDay:
		return w.tooLate(b, 0, w.newest)
	case decode.Instant{}.Add(packet.MaxGap).Before(step):
		return &StepError{Step: step, NewFile: b.First == 1, text: fmt.Sprintf("%s comes %v after the one before, and a gap may last at most 100 days", b.Place(0), step)}
	case step.Sec > decode.SecondsPerDay:
		// Wrapped times this far apart must never be compared.
		w.ready, w.newest = w.held.Len(), first
	}

	start := w.held.Len()
	h := &w.held
	h.At, h.Size = decode.Resized(h.At, start+b.Len()), append(h.Size, b.Size...)
	h.Class, h.Dest = append(h.Class, b.Class...), append(h.Dest, b.Dest...)
	if rebase(h.At[start:], b.At, decode.Instant{Sec: b.Epoch}.Wrapped(), w.newest.Wrapped()) {
		w.newest = b.Time(b.Len() - 1)
		return nil
	}
	err := w.sift(b, start)
	w.merge()
	return err
}

// rebase sets to[i] to from[i] + epoch, and reports whether they go on from
// previous without a step back.
func rebase(to, from []packet.Time, epoch, previous packet.Time) bool {
	to = to[:len(from)]
	var signs packet.Time
	for i, t := range from {
		t += epoch
		to[i], signs, previous = t, signs|(t-previous), t
	}
	return signs >= 0
}

// sift moves the packets that step back out of held[start:], which is a copy of b.
func (w *Window) sift(b *decode.Block, start int) (err error) {
	kept, newest := start, w.newest.Wrapped()
	for i := range b.Len() {
		r := w.held.Row(start + i)
		back := newest - r.At
		if back <= 0 {
			w.held.Set(kept, r)
			kept, newest = kept+1, r.At
			continue
		}
		t := b.Time(i)
		if back > w.Width || t.Before(w.floor) {
			err = w.tooLate(b, i, t.Add(back))
			break
		}
		if t.Before(w.Oldest) {
			w.Oldest, w.previous = t, r.At
		}
		r.Size |= LateBit
		w.late, w.Furthest = append(w.late, r), max(w.Furthest, back)
	}
	w.newest = w.newest.Add(newest - w.newest.Wrapped())
	w.held.Keep(0, kept+len(w.late))
	return err
}

// merge puts the late packets back, for which held has room at its end.
func (w *Window) merge() {
	slices.SortStableFunc(w.late, func(a, b decode.Row) int { return cmp.Compare(a.At-b.At, 0) })
	to := w.held.Len() - 1
	from := to - len(w.late)
	for _, r := range slices.Backward(w.late) {
		for ; from >= w.ready && w.held.At[from]-r.At > 0; from, to = from-1, to-1 {
			w.held.Set(to, w.held.Row(from))
		}
		w.held.Set(to, r)
		to--
	}
	w.late = w.late[:0]
}

func (w *Window) tooLate(b *decode.Block, i int, newest decode.Instant) error {
	back, width := newest.Minus(b.Time(i)), decode.Instant{}.Add(w.Width)
	limit := fmt.Sprintf("more than reorder_window (%v)", width)
	if !width.Before(back) {
		limit = fmt.Sprintf("past more than %d packets", maxHeld)
	}
	return &StepError{Step: b.Time(i).Minus(newest), NewFile: b.First == 1 && i == 0, text: fmt.Sprintf("%s steps back by %v, %s", b.Place(i), back, limit)}
}

// StepError is a step of time, forwards or back, that a window cannot take. The
// way out depends on the kind of trace, and is the caller's to add.
type StepError struct {
	Step decode.Instant
	// NewFile is set if the step is to the first packet of a file.
	NewFile bool
	text    string
}

func (e *StepError) Error() string { return e.text }

// Close releases the decoder and the packets held.
func (w *Window) Close() {
	w.From.Close()
	w.held, w.in = decode.Packets{}, decode.Block{}
}

// More reports whether a packet, or a fault that may hide one, is yet to come.
func (w *Window) More() bool {
	for w.taken == w.held.Len() && w.err == nil {
		w.fill()
	}
	return w.taken < w.held.Len() || !errors.Is(w.err, io.EOF)
}
