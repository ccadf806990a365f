package columnar

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// arrowTrace reads the IPC file format, which is also Feather's, or the stream format.
type arrowTrace struct {
	schema  *arrow.Schema
	next    func() (arrow.Record, error)
	record  arrow.Record
	done    int64 // rows of record
	vectors []decode.Vector
}

func openArrowTrace(in *io.SectionReader) (table, error) {
	var magic [6]byte
	if _, err := in.ReadAt(magic[:], 0); err == nil && string(magic[:]) == "ARROW1" {
		checkFooter(in)
		r, err := ipc.NewFileReader(in, ipc.WithAllocator(traceAllocator))
		if err != nil {
			return nil, err
		}
		return &arrowTrace{schema: r.Schema(), next: r.Read}, nil
	}
	checkStreamHead(in)
	r, err := ipc.NewReader(bufio.NewReader(in), ipc.WithAllocator(traceAllocator))
	if err != nil {
		return nil, err
	}
	return &arrowTrace{schema: r.Schema(), next: r.Read}, nil
}

func (a *arrowTrace) Names() (names []string) {
	for _, f := range a.schema.Fields() {
		names = append(names, f.Name)
	}
	return names
}

func (a *arrowTrace) Close() error { return nil }

func (a *arrowTrace) Read(wanted []int) (_ []decode.Vector, err error) {
	defer blameFile("arrow", &err)
	for a.record == nil || a.done >= a.record.NumRows() {
		a.done = 0
		if a.record, err = a.next(); err == io.EOF { //nolint:errorlint // a wrapped EOF is a cut
			return nil, io.EOF
		} else if err != nil {
			return nil, fmt.Errorf("the arrow file is damaged or cut short: %v", err) //nolint:errorlint // likewise
		}
	}
	if a.vectors == nil {
		a.vectors = make([]decode.Vector, len(wanted))
	}
	from, to := int(a.done), int(min(a.done+packet.BatchSize, a.record.NumRows()))
	a.done = int64(to)
	for i, column := range wanted {
		v, values := vector{&a.vectors[i]}, a.record.Column(column)
		add := arrowAdder(values, v)
		if add == nil {
			return nil, errTraceType(a.record.ColumnName(column), values.DataType())
		}
		v.reset()
		v.Tick = arrowTick(values.DataType())
		for row := from; row < to; row++ {
			if add(row); values.NullN() > 0 {
				v.Null = append(v.Null, values.IsNull(row))
			}
		}
	}
	return a.vectors, nil
}

// arrowTick returns the unit of a type of time, or 0.
func arrowTick(t arrow.DataType) packet.Time {
	if t, ok := t.(arrow.TemporalWithUnit); ok {
		return packet.Time(t.TimeUnit().Multiplier()) * packet.Nanosecond
	}
	return 0
}

// storedTicks reads the Arrow schema in a Parquet file. Only that tells a
// duration from a plain integer.
func storedTicks(encoded string) (map[string]packet.Time, error) {
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return nil, errors.New("its Arrow schema is not base64")
	}
	checkStreamHead(bytes.NewReader(data))
	r, err := ipc.NewReader(bytes.NewReader(data))
	if err != nil {
		// A type that is newer than the library should not hide the other columns.
		return nil, nil //nolint:nilerr // as above
	}
	ticks := map[string]packet.Time{}
	for _, f := range r.Schema().Fields() {
		if f.Type.ID() == arrow.DURATION {
			ticks[f.Name] = arrowTick(f.Type)
		}
	}
	return ticks, nil
}

type arrowInteger interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

func intAdder[T arrowInteger](value func(int) T, v vector) func(int) {
	return func(i int) { v.addInt(int64(value(i))) }
}

// arrowAdder returns what adds an element of an array to v, or nil if its type is of no use.
func arrowAdder(values arrow.Array, v vector) func(i int) {
	switch a := values.(type) {
	case *array.Int8:
		return intAdder(a.Value, v)
	case *array.Int16:
		return intAdder(a.Value, v)
	case *array.Int32:
		return intAdder(a.Value, v)
	case *array.Int64:
		return intAdder(a.Value, v)
	case *array.Uint8:
		return intAdder(a.Value, v)
	case *array.Uint16:
		return intAdder(a.Value, v)
	case *array.Uint32:
		return intAdder(a.Value, v)
	case *array.Uint64:
		return intAdder(a.Value, v)
	case *array.Timestamp:
		return intAdder(a.Value, v)
	case *array.Duration:
		return intAdder(a.Value, v)
	case *array.Time32:
		return intAdder(a.Value, v)
	case *array.Time64:
		return intAdder(a.Value, v)
	case *array.Float32:
		return func(i int) { v.addFloat32(a.Value(i)) }
	case *array.Float64:
		return func(i int) { v.addFloat(a.Value(i)) }
	case *array.Decimal128:
		return func(i int) { v.addDecimal(a.Value(i).BigInt(), a.DataType().(*arrow.Decimal128Type).Scale) }
	case *array.String, *array.LargeString, *array.StringView, *array.Boolean, *array.Dictionary:
		return func(i int) { v.addText(a.ValueStr(i)) }
	}
	return nil
}
