// Package compression unpacks a trace, whatever it is called.
package compression

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"lindley/pkg/trace/internal/decode"
)

// maxZstdWindow is the most that zstd itself accepts without being asked.
const maxZstdWindow = 128 << 20

type opener = func(in *decode.Input, member string) (io.Reader, error)

var compressions = []struct {
	name, suffix string
	sniff        func([]byte) bool
	open         opener
}{
	{"gzip", ".gz", decode.Magic("\x1f\x8b\x08"), streamed(func(r *bufio.Reader) (io.Reader, error) { return gzip.NewReader(r) })},
	{"bzip2", ".bz2", decode.Magic("BZh?1AY&SY", "BZh?\x17rE8P"), streamed(func(r *bufio.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil })},
	{"xz", ".xz", decode.Magic("\xfd7zXZ\x00"), streamed(func(r *bufio.Reader) (io.Reader, error) { return xz.NewReader(r) })},
	{"zstd", ".zst", decode.Magic("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"), streamed(openZstd)},
	{"compress", ".Z", decode.Magic("\x1f\x9d"), streamed(openLZW)},
	{"lz4", ".lz4", decode.Magic("\x04\x22\x4d\x18", lz4Legacy), streamed(openLZ4)},
	{"zip", ".zip", decode.Magic("PK\x03\x04", "PK\x05\x06"), openZip},
}

func streamed(open func(*bufio.Reader) (io.Reader, error)) opener {
	return func(in *decode.Input, _ string) (io.Reader, error) {
		r, err := open(in.Reader)
		if err != nil {
			return nil, fmt.Errorf("its header is damaged: %w", err)
		}
		return r, nil
	}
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

// Unwrap puts a decompressor before an input whose first bytes call for one.
// The member, if not empty, picks a file of an archive, which may be compressed in turn.
func Unwrap(in *decode.Input, member string) error {
	if err := unwrap(in, member); err != nil {
		return err
	}
	if in.Compression == "zip" {
		return unwrap(in, "")
	} else if member != "" {
		return errors.New("member does not apply, since the file is not a zip archive; remove that key")
	}
	return nil
}

func unwrap(in *decode.Input, member string) error {
	for _, c := range compressions {
		if !c.sniff(in.Ahead(decode.HeadSize)) {
			continue
		}
		plain, err := c.open(in, member)
		if err != nil {
			return fmt.Errorf("the file is packed with %s, and %w", c.name, err)
		}
		in.Compression = strings.TrimSuffix(c.name+" in "+in.Compression, " in ")
		in.From(plain)
		break
	}
	return nil
}
