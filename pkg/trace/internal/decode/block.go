// Package decode holds what every format of trace shares: its input, exact times, and blocks of packets.
package decode

import (
	"fmt"
	"slices"

	"lindley/pkg/packet"
)

// Decoder delivers packets in the order of the file. Every format has one.
type Decoder interface {
	// Next replaces the contents of b with zero or more packets. Those are
	// good even if it also returns an error, which is then its last word:
	// io.EOF, a *CutError, or a fault.
	Next(b *Block) error
	Close()
}

// CutError says that a file ends in the middle of something.
type CutError struct{ where string }

func (e *CutError) Error() string { return "the file is cut short " + e.where }

// reach is how far, in seconds, the packets of a block may lie from its epoch.
// It keeps their differences well inside a packet.Time.
const reach = 20 * SecondsPerDay

// WithinReach reports whether a block can hold a time so far from its epoch.
func WithinReach(seconds int64) bool { return uint64(seconds+reach) < 2*reach }

// Packets holds packets, one slice per attribute. As in a packet.Batch, Class
// and Dest may be empty.
type Packets struct {
	At    []packet.Time
	Size  []uint32
	Class []uint32
	Dest  []uint32
}

// Row is one of Packets.
type Row struct {
	At                packet.Time
	Size, Class, Dest uint32
}

// Len returns the number of packets.
func (c *Packets) Len() int { return len(c.At) }

// Row returns packet i.
func (c *Packets) Row(i int) Row {
	r := Row{At: c.At[i], Size: c.Size[i]}
	if len(c.Class) > 0 {
		r.Class = c.Class[i]
	}
	if len(c.Dest) > 0 {
		r.Dest = c.Dest[i]
	}
	return r
}

// Set replaces packet i.
func (c *Packets) Set(i int, r Row) {
	c.At[i], c.Size[i] = r.At, r.Size
	if len(c.Class) > 0 {
		c.Class[i] = r.Class
	}
	if len(c.Dest) > 0 {
		c.Dest[i] = r.Dest
	}
}

// Keep moves packets i to j-1 to the front and forgets the rest.
func (c *Packets) Keep(i, j int) {
	c.At, c.Size = Front(c.At, i, j), Front(c.Size, i, j)
	c.Class, c.Dest = Front(c.Class, i, j), Front(c.Dest, i, j)
}

// Part returns s[i:j] of a column that may be absent.
func Part[T any](s []T, i, j int) []T {
	if len(s) == 0 {
		return s
	}
	return s[i:j]
}

// Front is Part, moved to the start of s.
func Front[T any](s []T, i, j int) []T {
	if i == 0 {
		return Part(s, 0, j)
	}
	return s[:copy(s, Part(s, i, j))]
}

// Resized returns s with length n, and its old elements in place.
func Resized[T any](s []T, n int) []T { return slices.Grow(s, max(0, n-len(s)))[:n] }

// Block holds consecutive packets of one file, with times that count from an epoch.
type Block struct {
	Packets
	Epoch int64 // in seconds

	// The rest only serves to name a packet in a message.
	File    string
	First   int64   // number of the first packet in its file, from 1
	Numbers []int64 // of every packet, where a filter leaves holes
	Line    int64   // of the first packet if they stand on consecutive lines, or 0
}

// Reset empties the block and keeps its memory.
func (b *Block) Reset() {
	b.Keep(0, 0)
	b.Numbers, b.Line = b.Numbers[:0], 0
}

// Fits reports whether the block can take a packet at t. An empty one always can.
func (b *Block) Fits(t Instant) bool {
	return len(b.At) == 0 || WithinReach(t.Sec-b.Epoch)
}

// Add appends a packet that fits.
func (b *Block) Add(t Instant, size uint32) {
	if len(b.At) == 0 {
		b.Epoch = t.Sec
	}
	b.At = append(b.At, packet.Time(t.Sec-b.Epoch)*packet.Second+t.Ps)
	b.Size = append(b.Size, size)
}

// Time returns the time of packet i.
func (b *Block) Time(i int) Instant { return Instant{Sec: b.Epoch}.Add(b.At[i]) }

// Place names packet i.
func (b *Block) Place(i int) string {
	number := b.First + int64(i)
	if len(b.Numbers) > 0 {
		number = b.Numbers[i]
	}
	if b.Line > 0 {
		return fmt.Sprintf("%s:%d: packet %d", b.File, b.Line+int64(i), number)
	}
	return fmt.Sprintf("%s: packet %d", b.File, number)
}

// LineError is a fault in one line of a text file.
type LineError struct {
	Line int64
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("%d: %v", e.Line, e.Err) }

func (e *LineError) Unwrap() error { return e.Err }
