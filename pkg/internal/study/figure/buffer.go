package figure

import (
	"fmt"
	"math"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// BufferColumn is not stored. It joins the two buffer columns, so that a sweep
// over packets, bytes and no limit at all is one dimension.
const (
	BufferColumn  = "queue_buffer"
	BufferPackets = "queue_buffer_packets"
	BufferBytes   = "queue_buffer_bytes"
	Unlimited     = "infinite"
)

// WithBuffer adds BufferColumn to the columns of a table that has the two.
func WithBuffer(columns []table.Column) []table.Column {
	if table.Index(columns, BufferPackets) < 0 || table.Index(columns, BufferBytes) < 0 || table.Index(columns, BufferColumn) >= 0 {
		return columns
	}
	return append(slices.Clip(columns), result.Word(BufferColumn, "The limit of the buffer."))
}

// Buffer returns the value of BufferColumn.
func Buffer(packets, bytes table.Value) table.Value {
	switch {
	case !packets.IsNull():
		return table.Text(readable.Quantity(packets.Float(), "packets", 15))
	case math.Mod(bytes.Float(), 1024) == 0 && math.Mod(bytes.Float(), 1000) != 0:
		return table.Text(readable.Quantity(bytes.Float()/1024, "KiB", 15))
	case !bytes.IsNull():
		return table.Text(readable.Quantity(bytes.Float(), "B", 15))
	}
	return table.Text(Unlimited)
}

func parseBuffer(given any) (table.Value, error) {
	text, ok := given.(string)
	if !ok {
		return table.Value{}, fmt.Errorf(`%v is not a buffer; write "inf", "20 packets" or "16 kB"`, given)
	}
	if text == "inf" {
		return Buffer(table.Value{}, table.Value{}), nil
	}
	if n, ok, err := param.Packets(text); ok {
		return Buffer(table.Int(n), table.Value{}), err
	}
	size, err := param.Bytes.Parse(text)
	return Buffer(table.Value{}, table.Float(size)), err
}
