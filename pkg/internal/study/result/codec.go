package result

import (
	"encoding/binary"
	"math"
	"slices"

	"lindley/pkg/table"
)

// AppendRow encodes a row of a table. The encoding is that of the journal, which
// only the build that wrote it reads.
func AppendRow(to []byte, t *Table, values table.Row) []byte {
	return AppendValues(append(to, byte(slices.Index(Tables, t))), values)
}

// AppendValues encodes values, but not their number.
func AppendValues(to []byte, values table.Row) []byte {
	for i := range values {
		v := &values[i]
		to = append(to, byte(v.Type()))
		switch v.Type() {
		case table.Int64, table.Bool:
			to = binary.AppendVarint(to, v.Int())
		case table.Float64:
			to = binary.LittleEndian.AppendUint64(to, math.Float64bits(v.Float()))
		case table.String:
			text := v.String()
			to = append(binary.AppendUvarint(to, uint64(len(text))), text...)
		}
	}
	return to
}

// DecodeValues fills a row from what AppendValues wrote, and returns what follows.
// Text that the row already holds in its place is not allocated again.
func DecodeValues(row table.Row, data []byte) []byte {
	for i := range row {
		kind := table.Type(data[0])
		switch data = data[1:]; kind {
		case table.Null:
			row[i] = table.Value{}
		case table.Int64:
			n, size := binary.Varint(data)
			row[i], data = table.Int(n), data[size:]
		case table.Bool:
			row[i], data = table.Flag(data[0] != 0), data[1:]
		case table.Float64:
			row[i], data = table.Float(math.Float64frombits(binary.LittleEndian.Uint64(data))), data[8:]
		case table.String:
			n, size := binary.Uvarint(data)
			if text := data[size:][:n]; row[i].Type() != table.String || row[i].String() != string(text) {
				row[i] = table.Text(string(text))
			}
			data = data[size:][n:]
		}
	}
	return data
}

// Decoder reads what AppendRow wrote, into memory that it reuses.
type Decoder struct {
	rows   Rows
	values table.Row
}

// Decode returns up to so many rows, valid until the next call, and the data after them.
func (d *Decoder) Decode(data []byte, most int) (Rows, []byte) {
	d.rows, d.values = d.rows[:0], d.values[:0]
	for len(data) > 0 && len(d.rows) < most {
		t, start := Tables[data[0]], len(d.values)
		d.values = slices.Grow(d.values, len(t.Columns))[:start+len(t.Columns)]
		data = DecodeValues(d.values[start:], data[1:])
		d.rows = append(d.rows, TableRow{t, d.values[start:]})
	}
	return d.rows, data
}
