package trace

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const (
	// bufferSize is small enough to stay in a core's cache between the
	// system's copy and the parser.
	bufferSize = 128 << 10
	// headSize is how much of a file tells its compression and encoding.
	headSize = 4096
	// maxZstdWindow is the most that zstd itself accepts without being asked.
	maxZstdWindow = 128 << 20
)

var compressions = []struct {
	name, suffix string
	sniff        func([]byte) bool
	open         func(*bufio.Reader) (io.Reader, error)
}{
	{"gzip", ".gz", magic("\x1f\x8b\x08"), func(r *bufio.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"bzip2", ".bz2", magic("BZh?1AY&SY", "BZh?\x17rE8P"), func(r *bufio.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{"xz", ".xz", magic("\xfd7zXZ\x00"), func(r *bufio.Reader) (io.Reader, error) { return xz.NewReader(r) }},
	{"zstd", ".zst", magic("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"), openZstd},
	{"compress", ".Z", magic("\x1f\x9d"), openLZW},
}

// openZstd decodes in the calling goroutine, so there is nothing to close.
func openZstd(r *bufio.Reader) (io.Reader, error) {
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
}

// Suffixes returns the endings of compressed files, such as ".gz".
func Suffixes() []string {
	var all []string
	for _, c := range compressions {
		all = append(all, c.suffix)
	}
	return all
}

// input is the content of one file, decompressed.
type input struct {
	*bufio.Reader
	name        string
	file        *os.File
	regular     bool // reading never waits for another program
	compression string
	content     *ending
	// layout is filled in by the file's decoder.
	layout Layout
	// doubt is set by a decoder that cannot tell whether the file ends cleanly.
	doubt string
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

func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

func openInput(path string) (*input, error) {
	in := &input{name: displayName(path), file: os.Stdin}
	if path != "-" {
		var err error
		if in.file, err = os.Open(path); err != nil {
			return nil, withoutPath(err)
		}
	}
	info, err := in.file.Stat()
	if err == nil && info.IsDir() {
		err = errors.New("this is a folder; name a file in it, or several with a pattern such as *.pcap")
	}
	if err == nil {
		in.regular = info.Mode().IsRegular()
		err = in.start(in.file)
	}
	if err != nil {
		in.close()
		return nil, withoutPath(err)
	}
	return in, nil
}

// withoutPath strips the path from a system error, for a caller that names the file.
func withoutPath(err error) error {
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return system.Err
	}
	return err
}

// start reads from r, through a decompressor if its first bytes call for one.
func (in *input) start(r io.Reader) error {
	in.from(r)
	for _, c := range compressions {
		if !c.sniff(in.peek(headSize)) {
			continue
		}
		in.compression = c.name
		plain, err := c.open(in.Reader)
		if err != nil {
			return fmt.Errorf("the %s header is damaged: %w", c.name, err)
		}
		in.from(plain)
		break
	}
	return nil
}

func (in *input) from(r io.Reader) {
	in.content = &ending{Reader: r}
	in.Reader = bufio.NewReaderSize(in.content, bufferSize)
}

// peek returns all that is buffered, which is at least n bytes unless the
// content ends first. The caller bounds n.
func (in *input) peek(n int) []byte {
	if n > in.Size() {
		in.Reader = bufio.NewReaderSize(in.Reader, max(n, 2*in.Size()))
	}
	_, _ = in.Peek(n) // a shortfall shows in the length
	data, _ := in.Peek(in.Buffered())
	return data
}

// skip passes over n bytes that peek has returned.
func (in *input) skip(n int) { _, _ = in.Discard(n) }

// end says why the content ran out: io.EOF, a *cutError or a fault.
func (in *input) end() error {
	switch reason := in.content.reason; {
	case reason == nil || errors.Is(reason, io.EOF):
		return io.EOF
	case errors.Is(reason, io.ErrUnexpectedEOF):
		return &cutError{"in its " + in.compression + " data"}
	case in.compression != "":
		return fmt.Errorf("the %s data is damaged: %w", in.compression, reason)
	default:
		return withoutPath(reason)
	}
}

// endInside is end for content that runs out in the middle of a record.
func (in *input) endInside(where string) error {
	err := in.end()
	if _, cut := errors.AsType[*cutError](err); cut || errors.Is(err, io.EOF) {
		return &cutError{where}
	}
	return err
}

func (in *input) close() {
	if in.file != nil && in.file != os.Stdin {
		in.file.Close()
	}
}
