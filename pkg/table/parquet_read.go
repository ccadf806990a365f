package table

import (
	"errors"
	"fmt"
	"os"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
)

// readRows is how many rows are decoded at a time.
const readRows = 512

type parquetDecoder struct{ *file.Reader }

func openParquet(f *os.File) (decoder, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	r, err := file.NewParquetReader(f, file.WithReadProps(parquet.NewReaderProperties(allocatorFor(info))))
	return parquetDecoder{r}, damaged(err)
}

func (d parquetDecoder) describe() (*header, error) {
	pairs := d.MetaData().KeyValueMetadata()
	return parseHeader(pairs.Keys(), pairs.Values())
}

func (d parquetDecoder) scan(columns []Column, yield func(Row) bool) error {
	width := len(columns)
	block := make(Row, min(readRows, max(d.NumRows(), 1))*int64(width))
	for g := range d.NumRowGroups() {
		group := d.RowGroup(g)
		readers := make([]columnReader, width)
		for i, c := range columns {
			var err error
			if readers[i], err = d.openColumn(group, c); err != nil {
				return err
			}
		}
		for left := int(group.NumRows()); left > 0; {
			n := min(left, len(block)/width)
			for i, read := range readers {
				if err := read(n, block[i:], width); err != nil {
					return fmt.Errorf("column %s: %w", columns[i].Name, err)
				}
			}
			for r := range n {
				if !yield(block[r*width : (r+1)*width : (r+1)*width]) {
					return nil
				}
			}
			left -= n
		}
	}
	return nil
}

// columnReader stores the next n values of a column in to[0], to[stride] and so on.
type columnReader func(n int, to Row, stride int) error

func (d parquetDecoder) openColumn(group *file.RowGroupReader, c Column) (columnReader, error) {
	i := d.MetaData().Schema.ColumnIndexByName(c.Name)
	if i < 0 {
		return nil, errNoColumn(c.Name)
	}
	stored, err := group.Column(i)
	if err != nil {
		return nil, damaged(err)
	}
	var read columnReader
	var found Type
	required := stored.Descriptor().MaxDefinitionLevel() == 0
	switch r := stored.(type) {
	case *file.Int64ColumnChunkReader:
		found, read = Int64, readColumn(r.ReadBatch, required, Int[int64])
	case *file.Float64ColumnChunkReader:
		found, read = Float64, readColumn(r.ReadBatch, required, Float)
	case *file.BooleanColumnChunkReader:
		found, read = Bool, readColumn(r.ReadBatch, required, Flag)
	case *file.ByteArrayColumnChunkReader:
		var last Value // neighbours often repeat, and can share one string
		found, read = String, readColumn(r.ReadBatch, required, func(b parquet.ByteArray) Value {
			if last.text != string(b) {
				last = Text(string(b))
			}
			return last
		})
	}
	if found != c.Type {
		return nil, errWrongType(c, stored.Type())
	}
	return read, nil
}

func readColumn[T any](batch func(int64, []T, []int16, []int16) (int64, int, error), required bool, value func(T) Value) columnReader {
	var values []T
	var levels []int16
	return func(n int, to Row, stride int) error {
		if len(values) < n {
			values, levels = make([]T, n), make([]int16, n)
		}
		rows, _, err := batch(int64(n), values, levels, nil)
		if err != nil {
			return damaged(err)
		}
		if rows != int64(n) {
			return errors.New("the file is damaged: values are missing")
		}
		next := 0
		for r, level := range levels[:n] {
			to[r*stride] = Value{}
			if level > 0 || required {
				to[r*stride] = value(values[next])
				next++
			}
		}
		return nil
	}
}
