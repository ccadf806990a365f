package columnar

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"lindley/pkg/internal/arrowguard"
	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// parquetTrace reads a page at a time, however large the row groups.
type parquetTrace struct {
	file    *file.Reader
	ticks   map[string]packet.Time // of the columns that are durations
	group   int                    // the next one
	left    int64                  // rows in the current one
	fill    []func(rows int) error // one for each vector
	vectors []decode.Vector
}

func openParquetTrace(in *io.SectionReader) (table, error) {
	properties := parquet.NewReaderProperties(traceAllocator)
	properties.BufferedStreamEnabled, properties.BufferSize = true, 64<<10
	f, err := file.NewParquetReader(arrowguard.OlderParquet(in), file.WithReadProps(properties))
	if err != nil {
		return nil, err
	}
	p := &parquetTrace{file: f}
	if stored := f.MetaData().KeyValueMetadata().FindValue("ARROW:schema"); stored != nil {
		p.ticks, err = storedTicks(*stored)
	}
	return p, err
}

func (p *parquetTrace) Names() []string {
	names := make([]string, p.file.MetaData().Schema.NumColumns())
	for i := range names {
		names[i] = p.file.MetaData().Schema.Column(i).Path()
	}
	return names
}

func (p *parquetTrace) rewind() bool {
	p.group, p.left, p.vectors = 0, 0, nil
	return true
}

func (p *parquetTrace) typeOf(column int) tabular.Type {
	d := p.file.MetaData().Schema.Column(column)
	_, ofDay := d.LogicalType().(*schema.TimeLogicalType)
	return tabular.Type{OfDay: ofDay, Single: d.PhysicalType() == parquet.Types.Float}
}

func (p *parquetTrace) Close() error { return p.file.Close() }

func (p *parquetTrace) Read(wanted []int) (_ []decode.Vector, err error) {
	defer blameFile("parquet", &err)
	for p.left <= 0 {
		if p.group == p.file.NumRowGroups() {
			return nil, io.EOF
		}
		if err := p.nextGroup(wanted); err != nil {
			return nil, err
		}
	}
	rows := min(p.left, packet.BatchSize)
	p.left -= rows
	for _, fill := range p.fill {
		if err := fill(int(rows)); err != nil {
			return nil, fmt.Errorf("the parquet file is damaged: %v", err) //nolint:errorlint // an io.EOF here is no clean end
		}
	}
	return p.vectors, nil
}

func (p *parquetTrace) nextGroup(wanted []int) error {
	group := p.file.RowGroup(p.group)
	p.group, p.left = p.group+1, group.NumRows()
	if p.vectors == nil {
		p.vectors, p.fill = make([]decode.Vector, len(wanted)), make([]func(int) error, len(wanted))
	}
	for i, column := range wanted {
		pages, err := group.GetColumnPageReader(column)
		if err != nil {
			return fmt.Errorf("the parquet file cannot be read: %v", err) //nolint:errorlint // as in Read
		}
		d := p.file.MetaData().Schema.Column(column)
		stored := file.NewColumnReader(d, &joinedPages{PageReader: pages, column: d}, traceAllocator, p.file.BufferPool())
		p.vectors[i].Tick = max(p.ticks[d.Path()], parquetTick(d))
		if p.fill[i] = parquetFiller(stored, vector{&p.vectors[i]}); p.fill[i] == nil {
			return errTraceType(d.Path(), strings.ToLower(d.PhysicalType().String()+" ("+d.LogicalType().String()+")"))
		}
	}
	return nil
}

// parquetTick returns the unit of a column of times, or 0.
func parquetTick(d *schema.Column) packet.Time {
	if d.PhysicalType() == parquet.Types.Int96 {
		return packet.Nanosecond
	}
	t, ok := d.LogicalType().(interface{ TimeUnit() schema.TimeUnitType })
	if !ok {
		return 0
	}
	return map[schema.TimeUnitType]packet.Time{
		schema.TimeUnitMillis: packet.Millisecond, schema.TimeUnitMicros: packet.Microsecond, schema.TimeUnitNanos: packet.Nanosecond,
	}[t.TimeUnit()]
}

// parquetFiller returns what reads the next rows of a column into v, or nil if its type is of no use.
func parquetFiller(stored file.ColumnChunkReader, v vector) func(rows int) error {
	d := stored.Descriptor()
	addInt, addBytes := v.addInt, func(b []byte) { v.addText(string(b)) }
	decimal, isDecimal := d.LogicalType().(*schema.DecimalLogicalType)
	if isDecimal {
		addInt = func(n int64) { v.addDecimal(big.NewInt(n), decimal.Scale()) }
		addBytes = func(b []byte) { v.addDecimal(twosComplement(b), decimal.Scale()) }
	}
	if d.LogicalType().Equals(schema.DateLogicalType{}) {
		addInt = v.addDate
	}
	if d.MaxRepetitionLevel() > 0 {
		return nil
	}
	switch r := stored.(type) {
	case *file.Int32ColumnChunkReader:
		if t, ok := d.LogicalType().(*schema.IntLogicalType); ok && !t.IsSigned() {
			return fillFrom(r.ReadBatch, d, v, func(n int32) { addInt(int64(uint32(n))) })
		}
		return fillFrom(r.ReadBatch, d, v, func(n int32) { addInt(int64(n)) })
	case *file.Int64ColumnChunkReader:
		return fillFrom(r.ReadBatch, d, v, addInt)
	case *file.Int96ColumnChunkReader:
		return fillFrom(r.ReadBatch, d, v, func(t parquet.Int96) {
			const julian1970, nanosPerDay = 2_440_588, 86400e9
			addInt((int64(binary.LittleEndian.Uint32(t[8:]))-julian1970)*nanosPerDay + int64(binary.LittleEndian.Uint64(t[:])))
		})
	case *file.Float32ColumnChunkReader:
		return fillFrom(r.ReadBatch, d, v, v.addFloat32)
	case *file.Float64ColumnChunkReader:
		return fillFrom(r.ReadBatch, d, v, v.addFloat)
	case *file.BooleanColumnChunkReader:
		return fillFrom(r.ReadBatch, d, v, func(b bool) { v.addText(strconv.FormatBool(b)) })
	case *file.ByteArrayColumnChunkReader:
		return fillFrom(r.ReadBatch, d, v, func(b parquet.ByteArray) { addBytes(b) })
	case *file.FixedLenByteArrayColumnChunkReader:
		if isDecimal {
			return fillFrom(r.ReadBatch, d, v, func(b parquet.FixedLenByteArray) { addBytes(b) })
		}
	}
	return nil
}

func twosComplement(b []byte) *big.Int {
	n := new(big.Int).SetBytes(b)
	if len(b) > 0 && b[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	return n
}

func fillFrom[T any](batch func(int64, []T, []int16, []int16) (int64, int, error), d *schema.Column, v vector, add func(T)) func(int) error {
	var values []T
	var levels []int16
	return func(rows int) error {
		if len(values) < rows {
			values, levels = make([]T, rows), make([]int16, rows)
		}
		read, present, err := batch(int64(rows), values, levels, nil)
		if err != nil {
			return err
		}
		if read != int64(rows) {
			return errors.New("values are missing")
		}
		v.reset()
		next := values
		for _, level := range levels[:rows] {
			var value T
			missing := present < rows && level < d.MaxDefinitionLevel()
			if !missing {
				value, next = next[0], next[1:]
			}
			if add(value); present < rows {
				v.Null = append(v.Null, missing)
			}
		}
		return nil
	}
}
