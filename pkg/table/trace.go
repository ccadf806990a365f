package table

import (
	"fmt"
	"io"
	"math/big"
	"os"
	"strconv"

	"lindley/pkg/packet"
	"lindley/pkg/trace"
)

// OpenTrace opens a Parquet or Arrow file of packets. It is the value for
// trace.Options.OpenColumns.
func OpenTrace(file *os.File, format string) (_ trace.Columns, err error) {
	defer blameFile(format, &err)
	open := openArrowTrace
	if Format(format) == Parquet {
		open = openParquetTrace
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	// The section hides Close, which the libraries would otherwise call.
	columns, err := open(io.NewSectionReader(file, 0, info.Size()))
	if err != nil {
		return nil, fmt.Errorf("the %s file is damaged or cut short: %w", format, err)
	}
	return columns, nil
}

// blameFile turns a panic into an error. Arrow v17 panics on many damaged files.
func blameFile(format string, err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the %s file is damaged: %v", format, cause)
	}
}

func errTraceType(name string, stored any) error {
	return fmt.Errorf("column %q is of type %v; choose one of numbers, times or text", name, stored)
}

// traceVector builds a trace.Vector.
type traceVector struct{ *trace.Vector }

func (v traceVector) reset() {
	v.Ints, v.Floats, v.Texts, v.Null = v.Ints[:0], v.Floats[:0], v.Texts[:0], v.Null[:0]
}

func (v traceVector) addInt(n int64)     { v.Ints = append(v.Ints, n) }
func (v traceVector) addFloat(x float64) { v.Floats = append(v.Floats, x) }
func (v traceVector) addText(s string)   { v.Texts = append(v.Texts, s) }

// addFloat32 adds the shortest decimal that gives x, since that is what it was written from.
func (v traceVector) addFloat32(x float32) {
	var buffer [32]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], float64(x), 'e', -1, 32)), 64)
	v.addFloat(wide)
}

// addDecimal adds units / 10^scale as text, which keeps every digit.
func (v traceVector) addDecimal(units *big.Int, scale int32) {
	v.addText(units.String() + "e" + strconv.Itoa(int(-scale)))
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
