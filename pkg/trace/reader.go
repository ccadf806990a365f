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
)

// maxFrame is the largest jumbo frame in common use, with room for its headers.
const maxFrame = 9216 + 64

// Reader is a packet.Stream over a trace.
type Reader struct {
	session   *session
	name      string
	files     files
	window    window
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
			return nil, inFile(path, withoutPath(err))
		}
	}
	r, err := newReader(paths, o)
	if err != nil {
		return nil, err
	}
	if err := r.files.openNext(); err != nil {
		r.files.close()
		return nil, err
	}
	return r, nil
}

func newReader(paths []string, o Options) (*Reader, error) {
	if err := o.complete(); err != nil {
		return nil, err
	}
	s := &session{Options: o, summary: Summary{Files: len(paths), MinSize: math.MaxUint32}}
	if o.Class != "" || o.ClassColumn != "" {
		s.classes = newLabels(maxClasses)
	}
	r := &Reader{session: s, name: displayName(paths[0]), files: files{session: s, paths: paths}, selection: newSelection(&o)}
	if len(paths) > 1 {
		r.name += " and " + count(len(paths)-1, "more file")
	}
	r.window = window{from: &r.files, width: packet.Seconds(*o.ReorderWindow)}
	if o.Order == "sort" {
		r.window = window{from: &sorter{session: s, from: &r.files, runLength: runLength}}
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
	if err := r.window.read(b); err != nil {
		return err
	}
	if r.selection.passed == 0 && r.session.origin != nil && r.session.origin.before(r.window.oldest) {
		r.selection.now = r.window.oldest.minus(*r.session.origin)
	}
	r.selection.trim(b)
	if b.Len() == 0 {
		return nil
	}
	if err := r.addSizes(b.Size); err != nil {
		return err
	}
	r.addGaps(b.Gap)
	r.session.label(b)
	if !r.session.SkipDigest {
		r.digest.add(b)
	}
	r.session.summary.Packets += int64(b.Len())
	return nil
}

func (r *Reader) addGaps(gaps []packet.Time) {
	var sum, all packet.Time
	for _, gap := range gaps {
		sum, all = sum+gap, all|gap
	}
	if all <= packet.MaxGap/packet.BatchSize {
		r.clock.Add(sum)
		return
	}
	for _, gap := range gaps {
		r.clock.Add(gap)
	}
}

// addSizes makes the sizes final, and counts them.
func (r *Reader) addSizes(sizes []uint32) error {
	sum, least, most := sizeTotals(sizes)
	if most > maxFrame || int(least)+r.session.Overhead <= 0 || r.session.Overhead != 0 {
		if err := r.adjust(sizes); err != nil {
			return err
		}
		sum, least, most = sizeTotals(sizes)
	}
	s := &r.session.summary
	s.Bytes, s.MinSize, s.MaxSize = s.Bytes+sum, min(s.MinSize, least), max(s.MaxSize, most)
	return nil
}

func sizeTotals(sizes []uint32) (sum int64, least, most uint32) {
	least = math.MaxUint32
	for _, size := range sizes {
		sum += int64(size)
		if size < least {
			least = size
		}
		if size > most {
			most = size
		}
	}
	return sum, least, most
}

// adjust clears lateBit, adds the overhead, and counts the sizes that deserve a warning.
func (r *Reader) adjust(sizes []uint32) error {
	for i, size := range sizes {
		r.session.summary.Reordered += int64(size / lateBit)
		size &^= lateBit
		adjusted := int64(size) + int64(r.session.Overhead)
		switch {
		case adjusted < 0 || adjusted > packet.MaxSize:
			return fmt.Errorf("%s: an overhead of %d B leaves packet %d of the selection, of %d B, with %d B; change overhead",
				r.name, r.session.Overhead, r.session.summary.Packets+int64(i)+1, size, adjusted)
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
	s := r.session.summary
	s.Warnings = append([]string{}, s.Warnings...)
	s.MinSize = min(s.MinSize, s.MaxSize)
	if s.Duration = r.clock.Seconds(); s.Duration > 0 {
		s.BitRate = 8 * float64(s.Bytes) / s.Duration
	}
	if r.session.classes != nil {
		s.Classes = slices.Clone(r.session.classes.selected)
	}
	if r.session.destinations != nil {
		s.Destinations = slices.Clone(r.session.destinations.selected)
	}
	if !r.session.SkipDigest {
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
	r.window.from.close()
	r.window.held, r.window.in = columns{}, block{}
}
