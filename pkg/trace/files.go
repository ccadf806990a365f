package trace

import (
	"errors"
	"fmt"
	"io"

	"lindley/pkg/trace/internal/compression"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/ns"
)

// files is a decoder of several files, one after another.
type files struct {
	*decode.Session
	options *Options
	summary *Summary
	paths   []string // those not yet opened
	in      *decode.Input
	file    decode.Decoder
	inFile  int64 // packets delivered from the current file
	total   int64
	flaws   []flaw
	spans   []span
}

// flaw is a warning that matters only to a reader who gets that far.
type flaw struct {
	after int64 // packets
	text  string
}

func (f *files) openNext() error {
	path := f.paths[0]
	f.paths = f.paths[1:]
	in, err := decode.OpenInput(path)
	if err == nil {
		err = f.begin(in)
	}
	return inFile(decode.DisplayName(path), err)
}

// begin takes over an input, and starts its decoder.
func (f *files) begin(in *decode.Input) error {
	f.in, f.file, f.inFile = in, decode.Nothing{In: in}, 0
	if err := compression.Unwrap(in, f.options.Member); err != nil {
		return err
	}
	head := in.Ahead(decode.BufferSize) // which holds two of ERF's longest records
	if len(head) == 0 {
		if err := in.End(); !errors.Is(err, io.EOF) && f.Files == 1 {
			return err
		} else if f.Files == 1 {
			return errors.New("the file is empty")
		}
		f.flaws = append(f.flaws, flaw{f.total, in.Name + ": the file is empty"})
		return nil
	}
	format, err := recognise(head, f.options)
	if err != nil {
		return err
	}
	if format.name == "text" && ns.Mixed(head) {
		f.Warn("%s: the rows are the events of ns-2, of several kinds or links, so a packet counts more than once; remove time_column and size_column, and set link", in.Name)
	}
	file, err := format.open(in, f.Session)
	if err != nil {
		return err
	}
	f.file = file
	if f.total == 0 {
		f.summary.Format, f.summary.Compression, f.summary.Layout = format.name, in.Compression, Layout(in.Layout)
	}
	return nil
}

func (f *files) Next(b *decode.Block) error {
	if f.file == nil {
		if err := f.openNext(); err != nil {
			b.Reset()
			return err
		}
	}
	err := f.file.Next(b)
	b.File, b.First = f.in.Name, f.inFile+1
	if f.total == f.inFile {
		f.summary.Layout = Layout(f.in.Layout)
	}
	if b.Len() > 0 {
		f.cover(b)
	}
	f.inFile += int64(b.Len())
	f.total += int64(b.Len())
	if err == nil {
		return nil
	}
	f.Close()
	if f.in.Doubt != "" && errors.Is(err, io.EOF) {
		f.flaws = append(f.flaws, flaw{f.total - 1, b.File + ": " + f.in.Doubt})
	}
	if _, cut := errors.AsType[*decode.CutError](err); cut && !f.options.Strict {
		text := fmt.Sprintf("%s: %v; read the %s before the cut", b.File, err, decode.Count(f.inFile, "packet"))
		f.flaws, err = append(f.flaws, flaw{f.total, text}), io.EOF
	}
	switch {
	case !errors.Is(err, io.EOF):
		return inFile(b.File, err)
	case len(f.paths) > 0:
		return nil
	}
	return io.EOF
}

func (f *files) Close() {
	if f.file != nil {
		f.file.Close()
		f.in.Close()
		f.file = nil
	}
}

// inFile puts a file's name before an error, in the form name:line where there is a line.
func inFile(name string, err error) error {
	if err == nil {
		return nil
	}
	if _, ok := errors.AsType[*decode.LineError](err); ok {
		return fmt.Errorf("%s:%w", name, err)
	}
	return fmt.Errorf("%s: %w", name, err)
}
