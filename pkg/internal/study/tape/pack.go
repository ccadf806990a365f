package tape

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"lindley/pkg/packet"
)

// shape says how a batch was packed: column after column, each in the fewest bytes
// that hold all its values, and the gaps in the coarsest unit that divides them all.
// The bytes never leave the process, so they are in the processor's own order.
type shape struct {
	packets int32
	unit    uint8 // gaps count 1000^unit picoseconds
	// The bytes of each value; 0 for a column that is absent.
	gap, length, class, dest uint8
}

// column returns the bytes of a column, rounded up so that the next is aligned.
func (s shape) column(width uint8) int { return (int(s.packets)*int(width) + 7) &^ 7 }

func (s shape) size() int {
	return s.column(s.gap) + s.column(s.length) + s.column(s.class) + s.column(s.dest)
}

// units are a picosecond, a nanosecond and a microsecond, each with the inverse of
// its odd part modulo 2^64. Multiplying by that and rotating out the twos divides a
// multiple of the unit exactly, and turns any other number into one above 2^32.
var units = [...]struct {
	length  packet.Time
	inverse uint64
	twos    int
}{{1, 1, 0}, {1e3, 0x1cac083126e978d5, 3}, {1e6, 0x790fb65668c26139, 6}}

// pack replaces the contents of to with a batch. It tries the given unit first.
func pack(to []byte, b *packet.Batch, labels []uint32, likely int) (shape, []byte) {
	s := shape{packets: int32(b.Len()), gap: 8}
	to = slices.Grow(to[:0], 20*b.Len()+32)[:20*b.Len()+32]
	for _, unit := range [...]int{likely, 2, 1, 0} {
		if all := divide(view[uint32](to, b.Len()), b.Gap, unit); all <= math.MaxUint32 {
			s.unit, s.gap = uint8(unit), 4
			break
		}
	}
	if s.gap == 8 {
		copy(view[packet.Time](to, b.Len()), b.Gap)
	}
	at := s.column(s.gap)
	s.length = narrow(to[at:], b.Size)
	at += s.column(s.length)
	if s.class = narrow(to[at:], labels); len(labels) == 0 {
		s.class = narrow(to[at:], b.Class)
	}
	at += s.column(s.class)
	s.dest = narrow(to[at:], b.Dest)
	return s, to[:s.size()]
}

// divide stores the gaps in a unit, and returns all their bits together.
func divide(to []uint32, gaps []packet.Time, unit int) (all uint64) {
	inverse, twos := units[unit].inverse, -units[unit].twos
	to = to[:len(gaps)]
	for i, gap := range gaps {
		count := bits.RotateLeft64(uint64(gap)*inverse, twos)
		to[i], all = uint32(count), all|count
	}
	return all
}

// narrow stores a column, and returns the bytes that each value took.
func narrow[T uint16 | uint32](to []byte, values []T) uint8 {
	if len(values) == 0 {
		return 0
	} else if slices.Max(values[:min(len(values), 32)]) <= math.MaxUint8 && convert(to, values) <= math.MaxUint8 {
		return 1
	} else if uint32(convert(view[uint16](to, len(values)), values)) <= math.MaxUint16 {
		return 2
	}
	convert(view[uint32](to, len(values)), values)
	return 4
}

// convert copies values to another width, and returns all their bits together.
func convert[To, From uint8 | uint16 | uint32](to []To, from []From) (all From) {
	to = to[:len(from)]
	for i, value := range from {
		to[i], all = To(value), all|value
	}
	return all
}

// unpack fills an empty batch.
func (s shape) unpack(b *packet.Batch, data []byte, classes []uint16) {
	n := int(s.packets)
	b.Gap = slices.Grow(b.Gap, n)[:n]
	if s.gap == 8 {
		copy(b.Gap, view[packet.Time](data, n))
	} else {
		gaps, unit := b.Gap[:n], units[s.unit].length
		for i, count := range view[uint32](data, n) {
			gaps[i] = packet.Time(count) * unit
		}
	}
	data = data[s.column(s.gap):]
	b.Size = widen(b.Size, data, n, s.length)
	data = data[s.column(s.length):]
	switch {
	case classes == nil:
		b.Class = widen(b.Class, data, n, s.class)
	case s.class == 1:
		b.Class = classify(b.Class, data[:n], classes)
	case s.class == 2:
		b.Class = classify(b.Class, view[uint16](data, n), classes)
	default:
		b.Class = classify(b.Class, view[uint32](data, n), classes)
	}
	b.Dest = widen(b.Dest, data[s.column(s.class):], n, s.dest)
}

func classify[T uint8 | uint16 | uint32](to []uint16, labels []T, classes []uint16) []uint16 {
	to = slices.Grow(to, len(labels))[:len(labels)]
	for i, label := range labels {
		to[i] = classes[label]
	}
	return to
}

func widen[T uint16 | uint32](to []T, data []byte, n int, width uint8) []T {
	if width == 0 {
		return to
	}
	switch to = slices.Grow(to, n)[:n]; width {
	case 1:
		convert(to, data[:n])
	case 2:
		convert(to, view[uint16](data, n))
	default:
		convert(to, view[uint32](data, n))
	}
	return to
}

// view returns the start of aligned bytes as n numbers.
func view[T uint16 | uint32 | packet.Time](data []byte, n int) []T {
	_ = data[n*int(unsafe.Sizeof(T(0)))-1]
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), n)
}
