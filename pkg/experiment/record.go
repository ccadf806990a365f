package experiment

import (
	"encoding/binary"
	"math"
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// record is the result of one piece of work, as the journal keeps it.
type record struct {
	// bitRate is the source's and speed the link's, or 0 if there is none.
	bitRate, speed float64
	// rows start, for a cell, with its row of cells.
	rows result.Rows

	values table.Row // the memory of decoded rows
}

func (r *record) encode(to []byte) []byte {
	to = binary.LittleEndian.AppendUint64(to, math.Float64bits(r.bitRate))
	to = binary.LittleEndian.AppendUint64(to, math.Float64bits(r.speed))
	for _, row := range r.rows {
		to = append(to, byte(slices.Index(result.Tables, row.Table)))
		for _, v := range row.Values {
			to = append(to, byte(v.Type()))
			switch v.Type() {
			case table.Int64, table.Bool:
				to = binary.AppendVarint(to, v.Int())
			case table.Float64:
				to = binary.LittleEndian.AppendUint64(to, math.Float64bits(v.Float()))
			case table.String:
				to = append(binary.AppendUvarint(to, uint64(len(v.String()))), v.String()...)
			}
		}
	}
	return to
}

// decode reads what encode wrote, reusing the record's memory. The journal's
// checksum and key vouch that this very build wrote it.
func (r *record) decode(data []byte) {
	float := func() float64 {
		x := math.Float64frombits(binary.LittleEndian.Uint64(data))
		data = data[8:]
		return x
	}
	r.bitRate, r.speed, r.rows, r.values = float(), float(), r.rows[:0], r.values[:0]
	for len(data) > 0 {
		t, start := result.Tables[data[0]], len(r.values)
		data = data[1:]
		for range t.Columns {
			var v table.Value
			kind := table.Type(data[0])
			switch data = data[1:]; kind {
			case table.Int64, table.Bool:
				n, size := binary.Varint(data)
				if v, data = table.Int(n), data[size:]; kind == table.Bool {
					v = table.Flag(n != 0)
				}
			case table.Float64:
				v = table.Float(float())
			case table.String:
				n, size := binary.Uvarint(data)
				v, data = table.Text(string(data[size:][:n])), data[size:][n:]
			}
			r.values = append(r.values, v)
		}
		r.rows = append(r.rows, result.TableRow{Table: t, Values: r.values[start:]})
	}
}
