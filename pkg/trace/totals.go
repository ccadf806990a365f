package trace

import (
	"fmt"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/order"
)

// maxFrame is the largest jumbo frame in common use, with room for its headers.
const maxFrame = 9216 + 64

// tally makes the sizes of a batch final, and adds it to the summary.
func (r *Reader) tally(b *packet.Batch) error {
	s, t := &r.summary, sum(b)
	if t.most > maxFrame || t.least == 0 || r.options.Overhead != 0 {
		if err := r.adjust(b.Size); err != nil {
			return err
		}
		t = sum(b)
	}
	s.Packets, s.Bytes = s.Packets+int64(b.Len()), s.Bytes+t.bytes
	s.MinSize, s.MaxSize = min(s.MinSize, t.least), max(s.MaxSize, t.most)
	if t.gapBits <= packet.MaxGap/packet.BatchSize {
		r.clock.Add(t.time)
		return nil
	}
	for _, gap := range b.Gap {
		r.clock.Add(gap)
	}
	return nil
}

type totals struct {
	time        packet.Time // which may have overflowed
	gapBits     packet.Time // at least the longest gap
	bytes       int64
	least, most uint32
}

func sum(b *packet.Batch) totals {
	var time, gapBits packet.Time
	var bytes int64
	sizes := b.Size[:len(b.Gap)]
	least, spread := sizes[0], uint32(0)
	for i, gap := range b.Gap {
		size := sizes[i]
		time, gapBits, bytes = time+gap, gapBits|gap, bytes+int64(size)
		if size-least > spread {
			most := max(least+spread, size)
			least = min(least, size)
			spread = most - least
		}
	}
	return totals{time, gapBits, bytes, least, least + spread}
}

// adjust clears order.LateBit, adds the overhead, and counts the sizes that deserve a warning.
func (r *Reader) adjust(sizes []uint32) error {
	for i, size := range sizes {
		r.summary.Reordered += int64(size / order.LateBit)
		size &^= order.LateBit
		adjusted := int64(size) + int64(r.options.Overhead)
		switch {
		case adjusted < 0 || adjusted > packet.MaxSize:
			return fmt.Errorf("%s: an overhead of %d B leaves packet %d of the selection, of %d B, with %d B; change overhead",
				r.name, r.options.Overhead, r.summary.Packets+int64(i)+1, size, adjusted)
		case adjusted == 0:
			r.empty++
		case size > maxFrame:
			r.oversized++
		}
		sizes[i] = uint32(adjusted)
	}
	return nil
}
