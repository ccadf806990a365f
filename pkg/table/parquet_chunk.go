package table

import (
	"encoding/binary"
	"math"

	"github.com/apache/arrow/go/v17/parquet/metadata"
)

// chunk holds one column of a row group, in Parquet's plain encoding.
type chunk struct {
	values   []byte // those that are not null
	present  []byte // a bit for each row, up to the last that is not null
	count    int
	min, max Value
	page     packedPage // of the last group
}

// add appends a value that is not null.
func (c *chunk) add(row int, v *Value) {
	c.present = setBit(c.present, row, 1)
	if c.count == 0 {
		c.min, c.max = *v, *v
	}
	var below, above bool
	switch v.kind {
	case Float64:
		c.values = binary.LittleEndian.AppendUint64(c.values, v.bits)
		x := math.Float64frombits(v.bits)
		below, above = x < math.Float64frombits(c.min.bits), x > math.Float64frombits(c.max.bits)
	case Int64:
		c.values = binary.LittleEndian.AppendUint64(c.values, v.bits)
		below, above = v.Int() < c.min.Int(), v.Int() > c.max.Int()
	case Bool:
		c.values = setBit(c.values, c.count, byte(v.bits))
		below, above = v.bits < c.min.bits, v.bits > c.max.bits
	default:
		c.values = append(binary.LittleEndian.AppendUint32(c.values, uint32(len(v.text))), v.text...)
		below, above = v.text < c.min.text, v.text > c.max.text
	}
	if below {
		c.min = *v
	} else if above {
		c.max = *v
	}
	c.count++
}

// repeat adds one value, which may be null, to the rows from first to end-1.
func (c *chunk) repeat(first, end int, v *Value) {
	if v.kind == Null || first == end {
		return
	}
	start := len(c.values)
	c.add(first, v)
	for row := first + 1; row < end; row++ {
		if c.present = setBit(c.present, row, 1); v.kind == Bool {
			c.values = setBit(c.values, c.count, byte(v.bits))
		}
		c.count++
	}
	for whole := start + (len(c.values)-start)*(end-first); v.kind != Bool && len(c.values) < whole; {
		c.values = append(c.values, c.values[start:][:min(len(c.values)-start, whole-len(c.values))]...)
	}
}

func setBit(bitmap []byte, i int, bit byte) []byte {
	for i>>3 >= len(bitmap) {
		bitmap = append(bitmap, 0)
	}
	bitmap[i>>3] |= bit << (i & 7)
	return bitmap
}

// appendPage appends the body of a data page: the length of the definition
// levels, the levels as one repeated or bit-packed run, and the values.
func (c *chunk) appendPage(page []byte, rows int) []byte {
	start := len(page)
	page = append(page, 0, 0, 0, 0)
	if c.count == 0 || c.count == rows {
		page = append(binary.AppendUvarint(page, uint64(rows)<<1), byte(c.count/rows))
	} else {
		c.present = setBit(c.present, rows-1, 0)
		page = append(binary.AppendUvarint(page, uint64(len(c.present))<<1|1), c.present...)
	}
	binary.LittleEndian.PutUint32(page[start:], uint32(len(page)-start-4))
	return append(page, c.values...)
}

// longestBound is the longest text kept as a least or greatest value.
const longestBound = 1024

func (c *chunk) statistics(rows int) metadata.EncodedStatistics {
	s := metadata.EncodedStatistics{Signed: c.min.kind != String}
	s.SetNullCount(int64(rows - c.count))
	if c.count > 0 && max(len(c.min.text), len(c.max.text)) <= longestBound {
		s.SetMin(bound(c.min, -1)).SetMax(bound(c.max, 1))
	}
	return s
}

// bound encodes a least or greatest value. Parquet wants a zero to take the sign
// that widens the range.
func bound(v Value, sign float64) []byte {
	switch {
	case v.kind == String:
		return []byte(v.text)
	case v.kind == Bool:
		return []byte{byte(v.bits)}
	case v.kind == Float64 && v.Float() == 0:
		v = Float(math.Copysign(0, sign))
	}
	return binary.LittleEndian.AppendUint64(nil, v.bits)
}
