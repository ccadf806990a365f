package columnar

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"lindley/pkg/internal/arrowguard"
	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// arrowTrace reads the IPC file format, which is also Feather's, or the stream format.
type arrowTrace struct {
	schema  *arrow.Schema
	fields  []arrowguard.Field
	next    func() (arrow.Record, error)
	record  arrow.Record
	records int   // read so far
	done    int64 // rows of record
	vectors []decode.Vector
}

// traceAllocator allows a column of one record batch, or a page, of 2 GiB.
var traceAllocator = arrowguard.Allocator(1<<31 - 1)

func openArrowTrace(in *io.SectionReader) (table, error) {
	var magic [6]byte
	_, err := in.ReadAt(magic[:], 0)
	isFile := err == nil && string(magic[:]) == "ARROW1"
	in, fields := arrowguard.Older(in, isFile)
	if isFile {
		r, err := ipc.NewFileReader(in, ipc.WithAllocator(traceAllocator))
		if err != nil {
			return nil, err
		}
		return &arrowTrace{schema: r.Schema(), fields: fields, next: r.Read}, nil
	}
	r, err := ipc.NewReader(bufio.NewReader(in), ipc.WithAllocator(traceAllocator))
	if err != nil {
		return nil, err
	}
	return &arrowTrace{schema: r.Schema(), fields: fields, next: r.Read}, nil
}

func (a *arrowTrace) Names() (names []string) {
	for _, f := range a.schema.Fields() {
		names = append(names, f.Name)
	}
	return names
}

func (a *arrowTrace) rewind() bool {
	a.done, a.vectors = 0, nil
	return a.records == 0 || a.records == 1 && a.record != nil
}

func (a *arrowTrace) typeOf(column int) tabular.Type {
	id := a.schema.Field(column).Type.ID()
	return tabular.Type{OfDay: id == arrow.TIME32 || id == arrow.TIME64, Single: id == arrow.FLOAT32}
}

func (a *arrowTrace) Close() error { return nil }

func (a *arrowTrace) Read(wanted []int) (_ []decode.Vector, err error) {
	defer blameFile("arrow", &err)
	for a.record == nil || a.done >= a.record.NumRows() {
		a.done, a.records = 0, a.records+1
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
		add := arrowAdder(values, a.fields[column], v)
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
	_, fields := arrowguard.Older(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), false)
	ticks := map[string]packet.Time{}
	for _, f := range fields {
		ticks[f.Name] = packet.Time(f.Tick) * packet.Nanosecond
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
func arrowAdder(values arrow.Array, field arrowguard.Field, v vector) func(i int) {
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
	case *array.Date32:
		return func(i int) { v.addDate(int64(a.Value(i))) }
	case *array.Date64:
		return func(i int) { v.addDate(int64(a.Value(i)) / (1000 * decode.SecondsPerDay)) }
	case *array.Float32:
		return func(i int) { v.addFloat32(a.Value(i)) }
	case *array.Float64:
		return func(i int) { v.addFloat(a.Value(i)) }
	case *array.Decimal128:
		return func(i int) { v.addDecimal(a.Value(i).BigInt(), a.DataType().(*arrow.Decimal128Type).Scale) }
	case *array.FixedSizeBinary:
		if field.Newer {
			return func(i int) {
				digits := slices.Clone(a.Value(i))
				slices.Reverse(digits)
				v.addDecimal(twosComplement(digits), field.Scale)
			}
		}
	case *array.String, *array.LargeString, *array.StringView, *array.Boolean, *array.Dictionary:
		return func(i int) { v.addText(a.ValueStr(i)) }
	}
	return nil
}
