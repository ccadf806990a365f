package trace

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"lindley/pkg/packet"
)

// maxHeld is the most packets that the window holds back, however dense the trace.
const maxHeld = 1 << 18

// lateBit marks, in its size, a packet whose time stepped back. Sizes have 31 bits.
const lateBit = 1 << 31

// window puts packets in order of time. It holds each back until no later one
// may pass it. Packets with equal times keep the order of the file.
type window struct {
	from  decoder
	width packet.Time
	in    block
	err   error // from's last word, which waits until all before it is delivered

	// held has wrapped times. Packets before taken are gone, and those before
	// ready are in their final order.
	held         columns
	taken, ready int
	late         []row

	started        bool
	oldest, newest instant
	floor          instant     // no packet may come before it
	previous       packet.Time // of the last packet taken
	furthest       packet.Time // the longest step back
}

// read fills b with the next packets and their gaps, or returns an error. Sizes
// may have lateBit set.
func (w *window) read(b *packet.Batch) error {
	// Waiting for a full batch would mean moving most packets once more in held.
	for w.ready-w.taken < packet.BatchSize/8 && w.err == nil {
		w.fill()
	}
	i, j := w.taken, min(w.ready, w.taken+packet.BatchSize)
	if i == j {
		return w.err
	}
	at := w.held.at[i:j]
	b.Gap = resized(b.Gap, len(at))
	gaps, previous := b.Gap[:len(at)], w.previous
	for k, t := range at {
		gaps[k], previous = t-previous, t
	}
	b.Size = append(b.Size[:0], w.held.size[i:j]...)
	b.Class = append(b.Class[:0], part(w.held.class, i, j)...)
	b.Dest = append(b.Dest[:0], part(w.held.dest, i, j)...)
	w.taken, w.previous = j, previous
	return nil
}

func (w *window) fill() {
	if w.taken >= w.held.len()-w.taken {
		w.held.keep(w.taken, w.held.len())
		w.taken, w.ready = 0, w.ready-w.taken
	}
	w.err = w.from.next(&w.in)
	if w.in.len() > 0 {
		w.err = cmp.Or(w.push(&w.in), w.err)
		w.release()
	}
	if w.err != nil {
		w.ready = w.held.len()
	}
}

// release marks as ready what no later packet may pass.
func (w *window) release() {
	at, newest := w.held.at[w.ready:], w.newest.wrapped()
	w.ready += sort.Search(len(at), func(i int) bool { return newest-at[i] < w.width })
	if w.held.len()-w.ready > maxHeld {
		w.ready = w.held.len() - maxHeld
		w.floor = w.newest.add(w.held.at[w.ready-1] - newest)
	}
}

// push takes in a block, or as much of it as comes before a fault.
func (w *window) push(b *block) error {
	first := b.time(0)
	if !w.started {
		w.started, w.oldest, w.newest, w.previous = true, first, first, first.wrapped()
		w.floor = first.add(-packet.MaxGap)
	}
	switch step := first.minus(w.newest); {
	case step.sec < -secondsPerDay:
		return w.tooLate(b, 0, w.newest)
	case instant{}.add(packet.MaxGap).before(step):
		return fmt.Errorf("%s comes %v after the one before, and a gap may last at most 100 days; "+
			"if the times are not in this unit, set time_unit", b.place(0), step)
	case step.sec > secondsPerDay:
		// Wrapped times this far apart must never be compared.
		w.ready, w.newest = w.held.len(), first
	}

	start := w.held.len()
	h := &w.held
	h.at, h.size = resized(h.at, start+b.len()), append(h.size, b.size...)
	h.class, h.dest = append(h.class, b.class...), append(h.dest, b.dest...)
	if rebase(h.at[start:], b.at, instant{sec: b.epoch}.wrapped(), w.newest.wrapped()) {
		w.newest = b.time(b.len() - 1)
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
func (w *window) sift(b *block, start int) (err error) {
	kept, newest := start, w.newest.wrapped()
	for i := range b.len() {
		r := w.held.row(start + i)
		back := newest - r.at
		if back <= 0 {
			w.held.set(kept, r)
			kept, newest = kept+1, r.at
			continue
		}
		t := b.time(i)
		if back > w.width || t.before(w.floor) {
			err = w.tooLate(b, i, t.add(back))
			break
		}
		if t.before(w.oldest) {
			w.oldest, w.previous = t, r.at
		}
		r.size |= lateBit
		w.late, w.furthest = append(w.late, r), max(w.furthest, back)
	}
	w.newest = w.newest.add(newest - w.newest.wrapped())
	w.held.keep(0, kept+len(w.late))
	return err
}

// merge puts the late packets back, for which held has room at its end.
func (w *window) merge() {
	slices.SortStableFunc(w.late, func(a, b row) int { return cmp.Compare(a.at-b.at, 0) })
	to := w.held.len() - 1
	from := to - len(w.late)
	for _, r := range slices.Backward(w.late) {
		for ; from >= w.ready && w.held.at[from]-r.at > 0; from, to = from-1, to-1 {
			w.held.set(to, w.held.row(from))
		}
		w.held.set(to, r)
		to--
	}
	w.late = w.late[:0]
}

func (w *window) tooLate(b *block, i int, newest instant) error {
	back, width := newest.minus(b.time(i)), instant{}.add(w.width)
	limit := fmt.Sprintf("more than reorder_window (%v)", width)
	if !width.before(back) {
		limit = fmt.Sprintf("past more than %d packets", maxHeld)
	}
	if back.sec/60 == 59 { // a spreadsheet's mm:ss.0, which sorting would scramble
		limit += "; if the times are minutes and seconds that start again each hour, save them in full, and otherwise"
		return fmt.Errorf(`%s steps back by %v, %s set order = "sort"`, b.place(i), back, limit)
	}
	return fmt.Errorf(`%s steps back by %v, %s; set order = "sort" to sort the whole trace`, b.place(i), back, limit)
}
