package merge

import (
	"slices"
	"sync"

	"lindley/pkg/packet"
)

// BlockSize is the most packets in a Block. While a queue is short, it keeps the
// columns within a core's first cache.
const BlockSize = 512

// Sorted is a batch, cut into blocks that are each sorted by class. The first Queue
// to need it does the sorting for all, on any goroutines. The zero value is ready for a batch.
type Sorted struct {
	mu sync.Mutex
	// The blocks follow so many arrivals, of which the latest came at now.
	arrivals int64
	now      packet.Time
	blocks   []Block
	columns
}

// columns holds packets, one slice for each attribute.
type columns struct {
	Arrival []packet.Time
	Size    []uint32
	Index   []int64
}

// Block is some consecutive arrivals. Blocks end where their batch does, and
// wherever the arrivals of the run are a multiple of BlockSize.
type Block struct {
	packet.Batch
	sorted *columns
	// A class's packets run from its start to the next one's.
	starts  [MaxLines + 1]int
	latest  packet.Time
	largest uint32 // at least any size
}

// Reset makes ready for another batch. No Queue may still be using the last.
func (s *Sorted) Reset() { s.blocks = s.blocks[:0] }

// Blocks returns the blocks of the batch that a Queue is to take next. They stop
// short if it leaves a Queue's range, or was sorted for one with another past.
func (s *Sorted) Blocks(b *packet.Batch, q *Queue) []Block {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.blocks) == 0 {
		s.arrivals, s.now = q.Arrivals, q.Now
		s.sort(b)
	}
	if s.arrivals != q.Arrivals || s.now != q.Now {
		return nil
	}
	return s.blocks
}

var unclassed [BlockSize]uint16

func (s *Sorted) sort(b *packet.Batch) {
	n := b.Len()
	s.columns = columns{slices.Grow(s.Arrival[:0], n)[:n], slices.Grow(s.Size[:0], n)[:n], slices.Grow(s.Index[:0], n)[:n]}
	for from, now := 0, s.now; from < n; {
		index := s.arrivals + int64(from)
		block := Block{Batch: *b.Slice(from, min(n, from+BlockSize-int(index%BlockSize))), sorted: &s.columns}
		if len(block.Class) == 0 {
			block.Class = unclassed[:block.Len()]
		}
		if !block.place(from) || !block.fill(now, index) {
			return
		}
		s.blocks = append(s.blocks, block)
		from, now = from+block.Len(), block.latest
	}
}

// place gives each class its part of the columns, and reports whether all can have a line.
func (b *Block) place(from int) bool {
	for _, class := range b.Class {
		if class >= MaxLines {
			return false
		}
		b.starts[class+1]++
	}
	b.starts[0] = from
	for class := range MaxLines {
		b.starts[class+1] += b.starts[class]
	}
	return true
}

// fill writes the packets to the columns, and reports whether their instants are in range.
func (b *Block) fill(now packet.Time, index int64) bool {
	arrival := b.sorted.Arrival
	size, indexes := b.sorted.Size[:len(arrival)], b.sorted.Index[:len(arrival)]
	tails, sizes, classes := b.starts, b.Size[:len(b.Gap)], b.Class[:len(b.Gap)]
	var gapBits packet.Time
	var sizeBits uint32
	for i, gap := range b.Gap {
		class := classes[i] % MaxLines
		at := tails[class]
		now += gap
		arrival[at], size[at], indexes[at] = now, sizes[i], index+int64(i)
		tails[class], gapBits, sizeBits = at+1, gapBits|gap, sizeBits|sizes[i]
	}
	b.latest, b.largest = now, sizeBits
	return gapBits < longest && now < latest
}

// copyFrom puts some packets of other columns at a place.
func (c *columns) copyFrom(other *columns, i, j, to int) {
	copy(c.Arrival[to:], other.Arrival[i:j])
	copy(c.Size[to:], other.Size[i:j])
	copy(c.Index[to:], other.Index[i:j])
}
