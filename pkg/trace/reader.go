// Package trace reads packet traces from captures and tables, and writes them.
//
// [Open] recognises a file by its content and streams its packets in bounded
// memory. Times are parsed and differenced as integers, so every lossless
// encoding of the same packets gives the same gaps. What is ambiguous is an
// error that names the key of [Options] that settles it, and what is repaired
// is a warning in the [Summary].
//
// Packets pass from a format's decoder through the filters, are put in order,
// are cut to the selection, and last have their overhead added.
package trace

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/order"
)

// maxFrame is the largest jumbo frame in common use, with room for its headers.
const maxFrame = 9216 + 64

// Reader is a packet.Stream over a trace.
type Reader struct {
	options   Options
	summary   Summary
	session   *decode.Session
	name      string
	files     files
	window    order.Window
	selection selection
	digest    digest
	clock     packet.Clock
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
	return r, nil
}

func newReader(paths []string, o Options) (*Reader, error) {
	if err := o.complete(); err != nil {
		return nil, err
	}
	s := &decode.Session{Keys: *o.keys(), Files: len(paths)}
	if o.Class != "" || o.ClassColumn != "" {
		s.ClassNames = decode.NewLabels(decode.MaxClasses)
	}
	r := &Reader{options: o, summary: Summary{MinSize: math.MaxUint32}, session: s, name: decode.DisplayName(paths[0]), selection: newSelection(&o)}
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
			r.stop(r.conclude())
		case err != nil:
			r.stop(err)
		case b.Len() > 0:
			return nil
		}
	}
	b.Reset()
	return r.err
}

func (r *Reader) next(b *packet.Batch) error {
	if err := r.window.Read(b); err != nil {
		return err
	}
	if r.selection.passed == 0 && r.session.Origin != nil && r.session.Origin.Before(r.window.Oldest) {
		r.selection.now = r.window.Oldest.Minus(*r.session.Origin)
	}
	r.selection.trim(b)
	if b.Len() == 0 {
		return nil
	}
	if err := r.tally(b); err != nil {
		return err
	}
	r.session.Label(b)
	if !r.options.SkipDigest {
		r.digest.add(b)
	}
	return nil
}

// tally makes the sizes of a batch final, and adds it to the summary.
func (r *Reader) tally(b *packet.Batch) error {
	s, t := &r.summary, sum(b)
	if t.most > maxFrame || t.least == 0 || r.options.Overhead != 0 {
		if err := r.adjust(b.Size); err != nil {
			return err
		}
		t = sum(b)
	}
	s.Packets, s.Bytes = s.Packets+int64(b.Len()), s.Bytes+t.bytes
	s.MinSize, s.MaxSize = min(s.MinSize, t.least), max(s.MaxSize, t.most)
	if t.gapBits <= packet.MaxGap/packet.BatchSize {
		r.clock.Add(t.time)
		return nil
	}
	for _, gap := range b.Gap {
		r.clock.Add(gap)
	}
	return nil
}

type totals struct {
	time        packet.Time // which may have overflowed
	gapBits     packet.Time // at least the longest gap
	bytes       int64
	least, most uint32
}

func sum(b *packet.Batch) totals {
	var time, gapBits packet.Time
	var bytes int64
	sizes := b.Size[:len(b.Gap)]
	least, spread := sizes[0], uint32(0)
	for i, gap := range b.Gap {
		size := sizes[i]
		time, gapBits, bytes = time+gap, gapBits|gap, bytes+int64(size)
		if size-least > spread {
			most := max(least+spread, size)
			least = min(least, size)
			spread = most - least
		}
	}
	return totals{time, gapBits, bytes, least, least + spread}
}

// adjust clears lateBit, adds the overhead, and counts the sizes that deserve a warning.
func (r *Reader) adjust(sizes []uint32) error {
	for i, size := range sizes {
		r.summary.Reordered += int64(size / order.LateBit)
		size &^= order.LateBit
		adjusted := int64(size) + int64(r.options.Overhead)
		switch {
		case adjusted < 0 || adjusted > packet.MaxSize:
			return fmt.Errorf("%s: an overhead of %d B leaves packet %d of the selection, of %d B, with %d B; change overhead",
				r.name, r.options.Overhead, r.summary.Packets+int64(i)+1, size, adjusted)
		case adjusted == 0:
			r.empty++
		case size > maxFrame:
			r.oversized++
		}
		sizes[i] = uint32(adjusted)
	}
	return nil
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
	if r.session.ClassNames != nil {
		s.Classes = slices.Clone(r.session.ClassNames.Selected)
	}
	if r.session.DestinationNames != nil {
		s.Destinations = slices.Clone(r.session.DestinationNames.Selected)
	}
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
}
