// Package trace reads packet traces from captures and tables, and writes them.
//
// [Open] recognises a file by its content and streams its packets in bounded
// memory. Times are parsed and differenced as integers, so every lossless
// encoding of the same packets gives the same gaps. What is ambiguous is an
// error that names the key of [Options] that settles it, and what is repaired
// is a warning in the [Summary].
//
// Packets pass from a format's decoder through the filters, are put in order,
// are cut to the MTU and to the selection, and last have their overhead added.
package trace

import (
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/capture"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/order"
)

// Reader is a packet.Stream over a trace.
type Reader struct {
	paths     []string
	name      string
	options   Options
	session   *decode.Session
	files     files
	window    order.Window
	cutter    cutter
	selection selection
	// packets is the last batch, with gaps for times and labels for classes.
	packets decode.Packets

	classes, destinations labels
	// ranking is known from the start if ranked is set, and otherwise at the end.
	ranking []uint16
	ranked  bool

	summary    Summary
	digest     digest
	clock      packet.Clock
	resolution resolution
	// oversized and empty count the packets above maxFrame and those of no size.
	oversized, empty int64
	err              error
}

// Open returns the packets of the files, read one after another as one trace.
// The path "-" is standard input. The first packet selected has a gap of zero.
func Open(paths []string, o Options) (*Reader, error) {
	if len(paths) == 0 {
		return nil, errors.New("a trace needs at least one file")
	}
	for _, path := range paths[1:] {
		if _, err := os.Stat(path); err != nil && path != "-" {
			return nil, inFile(path, decode.WithoutPath(err))
		}
	}
	r, err := newReader(paths, o)
	if err != nil {
		return nil, err
	}
	if err := r.files.openNext(); err != nil {
		r.files.Close()
		return nil, err
	}
	if o.Top > 0 && !o.Unranked {
		return r.rankFirst()
	}
	return r, nil
}

func newReader(paths []string, o Options) (*Reader, error) {
	if err := o.complete(); err != nil {
		return nil, err
	}
	s := &decode.Session{Keys: *o.keys(), Files: len(paths)}
	if o.Class != "" || o.ClassColumn != "" {
		s.ClassNames = new(decode.Names)
	}
	r := &Reader{paths: paths, options: o, summary: Summary{MinSize: math.MaxUint32}, session: s, name: decode.DisplayName(paths[0]), selection: newSelection(&o)}
	r.cutter.mtu = uint32(o.MTU)
	r.files = files{Session: s, options: &r.options, summary: &r.summary, paths: paths}
	if len(paths) > 1 {
		r.name += " and " + decode.Count(len(paths)-1, "more file")
	}
	r.window = order.Window{From: &r.files, Width: packet.Seconds(*o.ReorderWindow)}
	if o.Order == "sort" {
		r.window = order.Window{From: &order.Sorter{Session: s, From: &r.files, RunLength: order.RunLength}}
	}
	return r, nil
}

// Read implements packet.Stream. A selection without packets is an error.
func (r *Reader) Read(b *packet.Batch) error {
	for r.err == nil {
		err := io.EOF
		if !r.selection.done {
			err = r.next(b)
		}
		switch {
		case errors.Is(err, io.EOF):
			r.lookPastEnd()
			r.stop(err)
			r.err = r.conclude()
		case err != nil:
			r.stop(r.advise(err))
		case b.Len() > 0:
			return nil
		}
	}
	b.Reset()
	r.packets = decode.Packets{}
	return r.err
}

func (r *Reader) next(b *packet.Batch) error {
	p := &r.packets
	p.At, p.Size, p.Dest = b.Gap, b.Size, b.Dest
	if err := r.pull(p); err != nil {
		return err
	}
	if origin := r.origin(); r.selection.passed == 0 {
		r.selection.now = r.window.Oldest.Minus(origin)
	}
	p.Keep(r.selection.choose(p.At))
	if b.Gap, b.Size, b.Dest = p.At, p.Size, p.Dest; b.Len() == 0 {
		return nil
	}
	if r.options.MTU == 0 {
		r.resolution.add(b.Gap)
	}
	if err := r.tally(b); err != nil {
		return err
	}
	if err := r.label(b); err != nil {
		return err
	}
	switch {
	case r.options.SkipDigest:
	case r.options.Top > 0: // the ranking follows at the end
		r.digest.add(&packet.Batch{Gap: b.Gap, Size: b.Size, Dest: b.Dest})
		hashColumn(&r.digest.classes, p.Class)
	default:
		r.digest.add(b)
	}
	return nil
}

// pull fills p with the next packets before the selection.
func (r *Reader) pull(p *decode.Packets) error {
	if r.options.MTU == 0 {
		return r.window.Read(p)
	}
	return r.cutter.cut(p, func(records *decode.Packets) error {
		err := r.window.Read(records)
		if err == nil { // the pieces of a record are tied whatever the clock
			r.resolution.add(records.At)
		}
		return err
	})
}

// origin returns the time of the trace's first packet, whether or not it passes the filters.
func (r *Reader) origin() decode.Instant {
	if first := r.session.Origin; first != nil && first.Before(r.window.Oldest) {
		return *first
	}
	return r.window.Oldest
}

// lookPastEnd finds out whether anything follows a selection that ended with a batch.
func (r *Reader) lookPastEnd() {
	if s := &r.selection; s.done && !s.cutOff {
		s.cutOff = r.cutter.next < r.cutter.records.Len() || r.window.More()
	}
}

// Summary is complete once Read has returned io.EOF.
func (r *Reader) Summary() Summary {
	s := r.summary
	s.Files, s.Comments, s.Filtered, s.Lost = r.session.Files, r.session.Comments, r.session.Filtered, r.session.Lost
	s.Warnings = append([]string{}, r.session.Warnings...)
	s.MinSize = min(s.MinSize, s.MaxSize)
	if s.Duration = r.clock.Seconds(); s.Duration > 0 {
		s.BitRate = 8 * float64(s.Bytes) / s.Duration
	}
	s.Classes, s.ClassFilters, s.Destinations = slices.Clone(s.Classes), slices.Clone(s.ClassFilters), slices.Clone(s.Destinations)
	if r.options.Top == 0 { // until the end, those met so far
		r.nameLabels(&s, r.classes.selected)
	}
	first := r.origin().Plus(r.selection.first)
	if s.FirstSeconds = first.Seconds(); r.session.Dated && first.Sec >= 0 && first.Sec < 1e11 { // JSON has no year past 9999
		s.FirstTime = time.Unix(first.Sec, int64(first.Ps/packet.Nanosecond)).UTC()
	}
	tied, step := r.resolution.result()
	s.Tied, s.Resolution, s.CutOff = tied, step.Seconds(), r.selection.cutOff
	s.Directions, s.Filter = directions(&r.options, &r.session.Sides), capture.DisplayFilter(r.session)
	if !r.options.SkipDigest {
		s.Digest, s.Fingerprint = r.digest.sums(s.Classes, s.Destinations)
	}
	return s
}

// Close implements packet.Stream.
func (r *Reader) Close() error {
	if r.err == nil {
		r.stop(os.ErrClosed)
	}
	return nil
}

func (r *Reader) stop(err error) {
	r.err = err
	r.window.Close()
	r.settleLabels()
	hashColumn(&r.digest.classes, r.ranking)
}
