// Package trace reads packet traces.
package trace

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Suffixes returns the endings of compressed files, such as ".gz".
func Suffixes() []string { return []string{".gz", ".bz2", ".xz", ".zst", ".Z"} }

// Check returns every fault in the options, without opening a file.
func (o Options) Check() error { return param.Complete(&o) }

// Reader is a packet.Stream over a trace.
type Reader struct {
	file    *os.File
	lines   *bufio.Scanner
	o       Options
	last    packet.Time
	clock   packet.Clock
	hash    *xxh3.Hasher
	summary Summary
}

// Open reads a file of two columns, seconds and bytes.
func Open(paths []string, o Options) (*Reader, error) {
	f, err := os.Open(paths[0])
	if err != nil {
		return nil, err
	}
	return &Reader{file: f, lines: bufio.NewScanner(f), o: o, hash: xxh3.New()}, nil
}

// Read implements packet.Stream.
func (r *Reader) Read(b *packet.Batch) error {
	b.Reset()
	s := &r.summary
	for b.Len() < packet.BatchSize && (r.o.Limit == 0 || s.Packets < r.o.Limit) && r.lines.Scan() {
		first, second, _ := strings.Cut(strings.TrimSpace(r.lines.Text()), " ")
		whole, fraction, _ := strings.Cut(first, ".")
		at, err := strconv.ParseInt(whole+(fraction + "000000000000")[:12], 10, 64)
		size, err2 := strconv.ParseUint(strings.TrimSpace(second), 10, 31)
		if err != nil || err2 != nil {
			return fmt.Errorf("%s:%d: not a time and a size", r.file.Name(), s.Packets+1)
		}
		if s.Packets == 0 {
			r.last = packet.Time(at)
		}
		b.Add(packet.Time(at)-r.last, uint32(size))
		r.clock.Add(packet.Time(at) - r.last)
		fmt.Fprintln(r.hash, packet.Time(at)-r.last, size)
		r.last = packet.Time(at)
		s.Packets++
		s.Bytes += int64(size)
	}
	if b.Len() == 0 {
		return io.EOF
	}
	return nil
}

// Summary is complete once Read has returned io.EOF.
func (r *Reader) Summary() Summary {
	s := r.summary
	s.Format, s.Duration = "text", r.clock.Seconds()
	s.BitRate = 8 * float64(s.Bytes) / s.Duration
	s.Digest = fmt.Sprintf("xxh128:%x", r.hash.Sum128().Bytes())
	s.Fingerprint = s.Digest
	return s
}

// Close implements packet.Stream.
func (r *Reader) Close() error { return r.file.Close() }
