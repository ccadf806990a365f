package decode

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const (
	// BufferSize is small enough to stay in a core's cache between the
	// system's copy and the parser.
	BufferSize = 128 << 10
	// HeadSize is how much of a file tells its compression and encoding.
	HeadSize = 4096
)

// Input is the content of one file, decompressed.
type Input struct {
	*bufio.Reader
	Name        string
	File        *os.File
	Regular     bool // reading never waits for another program
	Compression string
	content     *ending
	spools      []*TempFile
	// Layout is filled in by the file's decoder.
	Layout Layout
	// Doubt is set by a decoder that cannot tell whether the file ends cleanly.
	Doubt string
}

// ending turns every way for a stream to stop into io.EOF, and keeps the reason.
// A decoder thus reads all that there is before it asks why there is no more.
type ending struct {
	io.Reader
	reason error
}

func (e *ending) Read(p []byte) (n int, err error) {
	if e.reason == nil {
		n, e.reason = e.Reader.Read(p)
	}
	if e.reason != nil {
		err = io.EOF
	}
	return n, err
}

// DisplayName is what messages call a path.
func DisplayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// OpenInput opens a file, or standard input for "-".
func OpenInput(path string) (*Input, error) {
	in := &Input{Name: DisplayName(path), File: os.Stdin}
	if path != "-" {
		var err error
		if in.File, err = os.Open(path); err != nil {
			return nil, WithoutPath(err)
		}
	}
	info, err := in.File.Stat()
	if err == nil && info.IsDir() {
		err = errors.New("this is a folder; name a file in it, or several with a pattern such as *.pcap")
	}
	if err != nil {
		in.Close()
		return nil, WithoutPath(err)
	}
	in.Regular = info.Mode().IsRegular()
	in.From(in.File)
	return in, nil
}

// WithoutPath strips the path from a system error, for a caller that names the file.
func WithoutPath(err error) error {
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return system.Err
	}
	return err
}

// From makes r the content.
func (in *Input) From(r io.Reader) {
	in.content = &ending{Reader: r}
	in.Reader = bufio.NewReaderSize(in.content, BufferSize)
}

// Ahead returns all that is buffered, which is at least n bytes unless the
// content ends first. The caller bounds n.
func (in *Input) Ahead(n int) []byte {
	if n > in.Size() {
		in.Reader = bufio.NewReaderSize(in.Reader, max(n, 2*in.Size()))
	}
	_, _ = in.Peek(n) // a shortfall shows in the length
	data, _ := in.Peek(in.Buffered())
	return data
}

// Skip passes over n bytes that Ahead has returned.
func (in *Input) Skip(n int) { _, _ = in.Discard(n) }

// End says why the content ran out: io.EOF, a *CutError or a fault.
func (in *Input) End() error {
	switch reason := in.content.reason; {
	case reason == nil || errors.Is(reason, io.EOF):
		return io.EOF
	case errors.Is(reason, io.ErrUnexpectedEOF):
		return &CutError{"in its " + in.Compression + " data"}
	case in.Compression != "":
		return fmt.Errorf("the %s data is damaged: %w", in.Compression, reason)
	default:
		return WithoutPath(reason)
	}
}

// EndInside is End for content that runs out in the middle of a record.
func (in *Input) EndInside(where string) error {
	err := in.End()
	if _, cut := errors.AsType[*CutError](err); cut || errors.Is(err, io.EOF) {
		return &CutError{where}
	}
	return err
}

// Stored returns the whole content as a file, for the formats that are read from their end.
func (in *Input) Stored() (*os.File, error) {
	if in.Regular && in.Compression == "" && in.File != nil {
		return in.File, nil
	}
	spool, err := NewTempFile()
	if err != nil {
		return nil, err
	}
	in.spools = append(in.spools, spool)
	if _, err = io.Copy(spool, in); err != nil {
		return nil, err
	}
	if err = in.End(); !errors.Is(err, io.EOF) {
		return nil, err
	}
	return spool.File, nil
}

// Close leaves standard input open.
func (in *Input) Close() {
	for _, spool := range in.spools {
		spool.Remove()
	}
	if in.File != nil && in.File != os.Stdin {
		in.File.Close()
	}
}

// Nothing is the decoder of a file without packets.
type Nothing struct{ In *Input }

// Next implements Decoder.
func (n Nothing) Next(b *Block) error {
	b.Reset()
	return n.In.End()
}

// Close implements Decoder.
func (Nothing) Close() {}
