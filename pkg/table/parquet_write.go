package table

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/klauspost/compress/zstd"
)

var parquetMagic = []byte("PAR1")

// parquetEncoder writes one plain page per column and row group. Arrow frames
// the pages and the footer, but does not fill them: its column writers build a
// new zstd encoder for each page, and claim that every column has 0 distinct
// values. Its pqarrow package would also link, and start, all of gRPC.
type parquetEncoder struct {
	out          *sink
	footer       *metadata.FileMetaDataBuilder
	chunks       []chunk
	rows, groups int
	page         []byte
	// leading are the values of the first columns, which their chunks lack from the row since.
	leading Row
	since   int
	// uniform is the length of the last group, if it too held only those values.
	uniform int
}

func newParquetEncoder(out *sink, columns []Column, m *Metadata) (encoder, error) {
	root, err := parquetSchema(columns)
	if err != nil {
		return nil, err
	}
	described, err := arrowSchema(columns, m)
	if err != nil {
		return nil, err
	}
	pairs, err := parquetKeyValues(described)
	if err != nil {
		return nil, err
	}
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Zstd), parquet.WithDictionaryDefault(false))
	e := &parquetEncoder{out: out, footer: metadata.NewFileMetadataBuilder(root, properties, pairs), chunks: make([]chunk, len(columns))}
	out.put(parquetMagic)
	return e, nil
}

func parquetSchema(columns []Column) (*schema.Schema, error) {
	physical := [...]parquet.Type{Int64: parquet.Types.Int64, Float64: parquet.Types.Double, Bool: parquet.Types.Boolean, String: parquet.Types.ByteArray}
	fields := make(schema.FieldList, len(columns))
	for i, c := range columns {
		var logical schema.LogicalType = schema.NoLogicalType{}
		if c.Type == String {
			logical = schema.StringLogicalType{}
		}
		node, err := schema.NewPrimitiveNodeLogical(c.Name, parquet.Repetitions.Optional, logical, physical[c.Type], -1, -1)
		if err != nil {
			return nil, err
		}
		fields[i] = node
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1)
	if err != nil {
		return nil, err
	}
	return schema.NewSchema(root), nil
}

// parquetKeyValues returns the schema's metadata, and then the whole schema under
// the key where pyarrow finds the metadata of each field.
func parquetKeyValues(described *arrow.Schema) (metadata.KeyValueMetadata, error) {
	var stream bytes.Buffer
	if err := ipc.NewWriter(&stream, ipc.WithSchema(described)).Close(); err != nil {
		return nil, err
	}
	pairs, own := metadata.NewKeyValueMetadata(), described.Metadata()
	for i, key := range own.Keys() {
		if err := pairs.Append(key, own.Values()[i]); err != nil {
			return nil, err
		}
	}
	err := pairs.Append("ARROW:schema", base64.StdEncoding.EncodeToString(stream.Bytes()))
	return pairs, err
}

func (e *parquetEncoder) lead(values Row) {
	e.catchUp()
	e.leading, e.uniform = values, 0
}

func (e *parquetEncoder) catchUp() {
	for i := range e.leading {
		e.chunks[i].repeat(e.since, e.rows, &e.leading[i])
	}
	e.since = e.rows
}

func (e *parquetEncoder) add(row Row) {
	chunks := e.chunks[len(e.leading):]
	for i := range row {
		if row[i].kind != Null {
			chunks[i].add(e.rows, &row[i])
		}
	}
	e.rows++
}

// compressors hold enough memory to be worth sharing between tables.
var compressors = sync.Pool{New: func() any {
	z, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), // the options are valid
		zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<17), zstd.WithLowerEncoderMem(true))
	return z
}}

func (e *parquetEncoder) flush(rows int) error {
	z := compressors.Get().(*zstd.Encoder)
	defer compressors.Put(z)
	// The pager is told of no compression, since it is handed compressed pages.
	const asIs = compress.Compression(0)
	pager, err := file.NewPageWriter(e.out, asIs, 0, nil, 0, 0, memory.DefaultAllocator, false, nil, nil)
	if err != nil {
		return err
	}
	// The pages of leading columns are mostly those of the group before.
	kept, uniform := 0, e.since == 0
	if uniform && e.uniform == rows {
		kept = len(e.leading)
	} else if e.catchUp(); uniform {
		e.uniform = rows
	}
	group, size := e.footer.AppendRowGroup(), 0
	for i := range e.chunks {
		c, described := &e.chunks[i], group.NextColumnChunk()
		if i >= kept {
			e.page = c.appendPage(e.page[:0], rows)
			*c = chunk{values: c.values[:0], present: c.present[:0], page: packedPage{z.EncodeAll(e.page, c.page.data[:0]), len(e.page), c.statistics(rows)}}
		}
		described.SetStats(c.page.statistics)
		size += c.page.size
		if err := pager.Reset(e.out, asIs, 0, described, 0, 0, nil, nil); err != nil {
			return err
		}
		if err := c.page.write(pager, rows); err != nil {
			return err
		}
	}
	group.SetNumRows(rows)
	e.rows, e.since = 0, 0
	e.groups++
	return group.Finish(int64(size), int16(e.groups-1))
}

// packedPage is a column of a row group, compressed from so many bytes.
type packedPage struct {
	data       []byte
	size       int
	statistics metadata.EncodedStatistics
}

func (p *packedPage) write(pager file.PageWriter, rows int) error {
	page := file.NewDataPageV1WithStats(memory.NewBufferBytes(p.data), int32(rows),
		parquet.Encodings.Plain, parquet.Encodings.RLE, parquet.Encodings.RLE, int32(p.size), metadata.EncodedStatistics{})
	defer page.Release()
	if _, err := pager.WriteDataPage(page); err != nil {
		return err
	}
	return pager.Close(false, false)
}

func (e *parquetEncoder) finish() error {
	footer, err := e.footer.Finish()
	if err != nil {
		return err
	}
	n, err := footer.WriteTo(e.out, nil)
	e.out.put(binary.LittleEndian.AppendUint32(nil, uint32(n)))
	e.out.put(parquetMagic)
	return err
}
