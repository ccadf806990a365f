package trace

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// maxWarnings keeps a trace of many damaged files from flooding its note.
const maxWarnings = 20

// session is what the files of one trace share. Only the goroutine that calls
// Read changes it.
type session struct {
	Options
	summary Summary
	// classes and destinations are nil in a trace that has none.
	classes, destinations *labels
	// opened is set once a file has settled whether there are destinations.
	opened bool

	// origin is the time of a capture's first packet, whether or not it is kept.
	origin *instant
	// untimed and undecided count the captured packets that have no timestamp,
	// and those whose headers do not tell whether they pass the filters.
	untimed, undecided int64
	// wire is set where sizes are those of frames, which an MTU bounds.
	wire bool
	// elapsed and lastClock carry a table's gaps or times of day from file to file.
	elapsed, lastClock instant
}

func (s *session) warn(format string, args ...any) {
	switch text, n := fmt.Sprintf(format, args...), len(s.summary.Warnings); {
	case slices.Contains(s.summary.Warnings, text):
	case n < maxWarnings:
		s.summary.Warnings = append(s.summary.Warnings, text)
	case n == maxWarnings:
		s.summary.Warnings = append(s.summary.Warnings, "further warnings are left out")
	}
}

// files is a decoder of several files, one after another.
type files struct {
	*session
	paths  []string // those not yet opened
	in     *input
	file   decoder
	inFile int64 // packets delivered from the current file
	total  int64
	flaws  []flaw
}

// flaw is a warning that matters only to a reader who gets that far.
type flaw struct {
	after int64 // packets
	text  string
}

func (f *files) openNext() error {
	path := f.paths[0]
	f.paths = f.paths[1:]
	in, err := openInput(path)
	if err == nil {
		err = f.begin(in)
	}
	return inFile(displayName(path), err)
}

// begin takes over an input, and starts its decoder.
func (f *files) begin(in *input) error {
	f.in, f.file, f.inFile = in, nothing{in}, 0
	head := in.peek(bufferSize) // which holds two of ERF's longest records
	if len(head) == 0 {
		if err := in.end(); !errors.Is(err, io.EOF) && f.summary.Files == 1 {
			return err
		} else if f.summary.Files == 1 {
			return errors.New("the file is empty")
		}
		f.flaws = append(f.flaws, flaw{f.total, in.name + ": the file is empty"})
		return nil
	}
	format, err := recognise(head, &f.Options)
	if err != nil {
		return err
	}
	file, err := format.open(in, f.session)
	if err != nil {
		return err
	}
	f.file = file
	if f.total == 0 {
		f.summary.Format, f.summary.Compression, f.summary.Layout = format.name, in.compression, in.layout
	}
	return nil
}

func (f *files) next(b *block) error {
	if f.file == nil {
		if err := f.openNext(); err != nil {
			b.reset()
			return err
		}
	}
	err := f.file.next(b)
	b.file, b.first = f.in.name, f.inFile+1
	if f.total == f.inFile {
		f.summary.Layout = f.in.layout
	}
	f.inFile += int64(b.len())
	f.total += int64(b.len())
	if err == nil {
		return nil
	}
	f.close()
	if f.in.doubt != "" && errors.Is(err, io.EOF) {
		f.flaws = append(f.flaws, flaw{f.total - 1, b.file + ": " + f.in.doubt})
	}
	if _, cut := errors.AsType[*cutError](err); cut && !f.Strict {
		text := fmt.Sprintf("%s: %v; read the %s before the cut", b.file, err, count(f.inFile, "packet"))
		f.flaws, err = append(f.flaws, flaw{f.total, text}), io.EOF
	}
	switch {
	case !errors.Is(err, io.EOF):
		return inFile(b.file, err)
	case len(f.paths) > 0:
		return nil
	}
	return io.EOF
}

func (f *files) close() {
	if f.file != nil {
		f.file.close()
		f.in.close()
		f.file = nil
	}
}

// nothing is the decoder of a file without packets.
type nothing struct{ in *input }

func (n nothing) next(b *block) error {
	b.reset()
	return n.in.end()
}

func (nothing) close() {}

// lineError is a fault in one line of a text file.
type lineError struct {
	line int64
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("%d: %v", e.line, e.err) }
func (e *lineError) Unwrap() error { return e.err }

// inFile puts a file's name before an error, in the form name:line where there is a line.
func inFile(name string, err error) error {
	if err == nil {
		return nil
	}
	if _, ok := errors.AsType[*lineError](err); ok {
		return fmt.Errorf("%s:%w", name, err)
	}
	return fmt.Errorf("%s: %w", name, err)
}

// count returns "1 packet" or "2 packets".
func count[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
