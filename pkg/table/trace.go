package table

import (
	"io"
	"os"
	"strconv"

	"lindley/pkg/packet"
	"lindley/pkg/trace"
)

// OpenTrace is trace.OpenColumns.
func OpenTrace(file *os.File, format string) (trace.Columns, error) {
	return trace.OpenColumns(file, format)
}

// WriteTrace writes a stream as a table with a row for each packet, and closes
// it. There is a column of classes if any are named.
func WriteTrace(w io.Writer, f Format, s packet.Stream, classes []string) error {
	columns := []Column{
		{Name: "time_s", Type: Float64, Unit: "s", Help: "Time since the start of the source."},
		{Name: "gap_ps", Type: Int64, Unit: "ps", Help: "Exact time since the previous packet."},
		{Name: "size_bytes", Type: Int64, Unit: "B", Help: "Size on the wire."},
	}
	if len(classes) > 0 {
		columns = append(columns, Column{Name: "class", Type: String, Help: "Name of the packet's class."})
	}
	out, err := NewWriter(w, f, columns, nil)
	if err != nil {
		s.Close()
		return err
	}
	var clock packet.Clock
	row := make(Row, len(columns))
	err = packet.Each(s, func(b *packet.Batch) error {
		for i, gap := range b.Gap {
			clock.Add(gap)
			row[0], row[1], row[2] = Float(nearestSeconds(clock)), Int(gap), Int(b.Size[i])
			if len(classes) > 0 && len(b.Class) > 0 {
				row[3] = Text(classes[b.Class[i]])
			}
			if err := out.Write(row); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return out.Close()
}

// nearestSeconds rounds only once, so that a time of up to 15 digits reads back exactly.
func nearestSeconds(c packet.Clock) float64 {
	seconds, rest := c.Split()
	if seconds < 9000 { // the picoseconds fit a float's 53 bits
		return (packet.Time(seconds)*packet.Second + rest).Seconds()
	}
	var buffer [40]byte
	text := strconv.AppendInt(buffer[:0], seconds, 10)
	point := len(text)
	text = strconv.AppendInt(text, int64(packet.Second+rest), 10)
	text[point] = '.' // in place of the 1 that kept the leading zeros
	x, _ := strconv.ParseFloat(string(text), 64)
	return x
}
