package table

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"lindley/pkg/internal/arrowguard"
)

var arrowTypes = [...]arrow.DataType{
	Int64:   arrow.PrimitiveTypes.Int64,
	Float64: arrow.PrimitiveTypes.Float64,
	Bool:    arrow.FixedWidthTypes.Boolean,
	String:  arrow.BinaryTypes.String,
}

// arrowSchema describes a table. Each field's own metadata has its unit and key flag.
func arrowSchema(columns []Column, m *Metadata) (*arrow.Schema, error) {
	pairs, err := keyValues(columns, m)
	if err != nil {
		return nil, err
	}
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		own := map[string]string{}
		if c.Unit != "" {
			own["unit"] = c.Unit
		}
		if c.Key {
			own["key"] = "true"
		}
		fields[i] = arrow.Field{Name: c.Name, Type: arrowTypes[c.Type], Nullable: true, Metadata: sortedMetadata(own)}
	}
	whole := sortedMetadata(pairs)
	return arrow.NewSchema(fields, &whole), nil
}

func sortedMetadata(pairs map[string]string) arrow.Metadata {
	keys := slices.Sorted(maps.Keys(pairs))
	values := make([]string, len(keys))
	for i, key := range keys {
		values[i] = pairs[key]
	}
	return arrow.NewMetadata(keys, values)
}

type arrowEncoder struct {
	file    *ipc.FileWriter
	builder *array.RecordBuilder
	row     Row // starts with the leading values
}

func newArrowEncoder(out *sink, columns []Column, m *Metadata) (encoder, error) {
	schema, err := arrowSchema(columns, m)
	if err != nil {
		return nil, err
	}
	file, err := ipc.NewFileWriter(out, ipc.WithSchema(schema))
	return &arrowEncoder{file: file, builder: array.NewRecordBuilder(memory.DefaultAllocator, schema)}, err
}

func (e *arrowEncoder) lead(values Row) {
	e.row = slices.Grow(values, len(e.builder.Fields())-len(values))
}

func (e *arrowEncoder) add(row Row) {
	if len(e.row) > 0 {
		row = append(e.row, row...)
	}
	for i, b := range e.builder.Fields() {
		switch v := &row[i]; v.kind {
		case Null:
			b.AppendNull()
		case Int64:
			b.(*array.Int64Builder).Append(v.Int())
		case Float64:
			b.(*array.Float64Builder).Append(v.Float())
		case Bool:
			b.(*array.BooleanBuilder).Append(v.Bool())
		case String:
			b.(*array.StringBuilder).Append(v.text)
		}
	}
}

func (e *arrowEncoder) flush(int) error {
	record := e.builder.NewRecord()
	defer record.Release()
	return e.file.Write(record)
}

func (e *arrowEncoder) finish() error { return e.file.Close() }

type arrowDecoder struct{ *ipc.FileReader }

func openArrow(f *os.File) (decoder, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	arrowguard.Footer(io.NewSectionReader(f, 0, info.Size()))
	r, err := ipc.NewFileReader(f, ipc.WithAllocator(allocatorFor(info)))
	return arrowDecoder{r}, damaged(err)
}

// allocatorFor refuses a buffer that the file could not fill, though it be compressed.
func allocatorFor(file os.FileInfo) memory.Allocator {
	return arrowguard.Allocator(max(file.Size(), 4*groupBytes))
}

// damaged blames the file for an error of Arrow's.
func damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the file is damaged: %w", err)
}

func (d arrowDecoder) describe() (*header, error) {
	pairs := d.Schema().Metadata()
	return parseHeader(pairs.Keys(), pairs.Values())
}

func (d arrowDecoder) scan(columns []Column, yield func(Row) bool) error {
	positions := make([]int, len(columns))
	for i, c := range columns {
		found := d.Schema().FieldIndices(c.Name)
		if len(found) == 0 {
			return errNoColumn(c.Name)
		}
		if stored := d.Schema().Field(found[0]).Type; stored.ID() != arrowTypes[c.Type].ID() {
			return errWrongType(c, stored)
		}
		positions[i] = found[0]
	}
	row := make(Row, len(columns))
	for batch := range d.NumRecords() {
		record, err := d.Record(batch)
		if err != nil {
			return damaged(err)
		}
		arrays := record.Columns()
		for r := range int(record.NumRows()) {
			for i, p := range positions {
				row[i] = arrowValue(arrays[p], r, row[i])
			}
			if !yield(row) {
				return nil
			}
		}
	}
	return nil
}

// arrowValue returns element i. Text is copied, so that keeping it does not keep
// its whole batch, unless it repeats the value above it.
func arrowValue(a arrow.Array, i int, above Value) Value {
	if a.IsNull(i) {
		return Value{}
	}
	switch a := a.(type) {
	case *array.Int64:
		return Int(a.Value(i))
	case *array.Float64:
		return Float(a.Value(i))
	case *array.Boolean:
		return Flag(a.Value(i))
	case *array.String:
		if a.Value(i) != above.text {
			return Text(strings.Clone(a.Value(i)))
		}
	}
	return above
}
