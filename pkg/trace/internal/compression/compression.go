// Package compression unpacks a trace, whatever it is called.
package compression

import (
	"bufio"
	"compress/bzip2"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"lindley/pkg/trace/internal/decode"
)

// maxZstdWindow is the most that zstd itself accepts without being asked.
const maxZstdWindow = 128 << 20

var compressions = []struct {
	name, suffix string
	sniff        func([]byte) bool
	open         func(*bufio.Reader) (io.Reader, error)
}{
	{"gzip", ".gz", decode.Magic("\x1f\x8b\x08"), func(r *bufio.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"bzip2", ".bz2", decode.Magic("BZh?1AY&SY", "BZh?\x17rE8P"), func(r *bufio.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{"xz", ".xz", decode.Magic("\xfd7zXZ\x00"), func(r *bufio.Reader) (io.Reader, error) { return xz.NewReader(r) }},
	{"zstd", ".zst", decode.Magic("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"), openZstd},
	{"compress", ".Z", decode.Magic("\x1f\x9d"), openLZW},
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
func Unwrap(in *decode.Input) error {
	for _, c := range compressions {
		if !c.sniff(in.Ahead(decode.HeadSize)) {
			continue
		}
		in.Compression = c.name
		plain, err := c.open(in.Reader)
		if err != nil {
			return fmt.Errorf("the %s header is damaged: %w", c.name, err)
		}
		in.From(plain)
		break
	}
	return nil
}
