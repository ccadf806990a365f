package trace

import (
	"fmt"
	"slices"

	"lindley/pkg/packet"
)

// decoder delivers packets in the order of the file. Every format has one.
type decoder interface {
	// next replaces the contents of b with zero or more packets. Those are
	// good even if it also returns an error, which is then its last word:
	// io.EOF, a *cutError, or a fault.
	next(b *block) error
	close()
}

// cutError says that a file ends in the middle of something.
type cutError struct{ where string }

func (e *cutError) Error() string { return "the file is cut short " + e.where }

// reach is how far, in seconds, the packets of a block may lie from its epoch.
// It keeps their differences well inside a packet.Time.
const reach = 20 * secondsPerDay

func withinReach(seconds int64) bool { return uint64(seconds+reach) < 2*reach }

// columns holds packets, one slice per attribute. As in a packet.Batch, class
// and dest may be empty.
type columns struct {
	at    []packet.Time
	size  []uint32
	class []uint16
	dest  []uint32
}

// row is one packet of columns.
type row struct {
	at         packet.Time
	size, dest uint32
	class      uint16
}

func (c *columns) len() int { return len(c.at) }

func (c *columns) row(i int) row {
	r := row{at: c.at[i], size: c.size[i]}
	if len(c.class) > 0 {
		r.class = c.class[i]
	}
	if len(c.dest) > 0 {
		r.dest = c.dest[i]
	}
	return r
}

func (c *columns) set(i int, r row) {
	c.at[i], c.size[i] = r.at, r.size
	if len(c.class) > 0 {
		c.class[i] = r.class
	}
	if len(c.dest) > 0 {
		c.dest[i] = r.dest
	}
}

// keep moves packets i to j-1 to the front and forgets the rest.
func (c *columns) keep(i, j int) {
	c.at, c.size = front(c.at, i, j), front(c.size, i, j)
	c.class, c.dest = front(c.class, i, j), front(c.dest, i, j)
}

// part returns s[i:j] of a column that may be absent.
func part[T any](s []T, i, j int) []T {
	if len(s) == 0 {
		return s
	}
	return s[i:j]
}

func front[T any](s []T, i, j int) []T {
	if i == 0 {
		return part(s, 0, j)
	}
	return s[:copy(s, part(s, i, j))]
}

// resized returns s with length n, and its old elements in place.
func resized[T any](s []T, n int) []T { return slices.Grow(s, max(0, n-len(s)))[:n] }

// block holds consecutive packets of one file, with times that count from an epoch.
type block struct {
	columns
	epoch int64 // in seconds

	// The rest only serves to name a packet in a message.
	file    string
	first   int64   // number of the first packet in its file, from 1
	numbers []int64 // of every packet, where a filter leaves holes
	line    int64   // of the first packet if they stand on consecutive lines, or 0
}

func (b *block) reset() {
	b.keep(0, 0)
	b.numbers, b.line = b.numbers[:0], 0
}

// fits reports whether the block can take a packet at t. An empty one always can.
func (b *block) fits(t instant) bool {
	return len(b.at) == 0 || withinReach(t.sec-b.epoch)
}

// add appends a packet that fits.
func (b *block) add(t instant, size uint32) {
	if len(b.at) == 0 {
		b.epoch = t.sec
	}
	b.at = append(b.at, packet.Time(t.sec-b.epoch)*packet.Second+t.ps)
	b.size = append(b.size, size)
}

func (b *block) time(i int) instant { return instant{sec: b.epoch}.add(b.at[i]) }

// place names packet i.
func (b *block) place(i int) string {
	number := b.first + int64(i)
	if len(b.numbers) > 0 {
		number = b.numbers[i]
	}
	if b.line > 0 {
		return fmt.Sprintf("%s:%d: packet %d", b.file, b.line+int64(i), number)
	}
	return fmt.Sprintf("%s: packet %d", b.file, number)
}
