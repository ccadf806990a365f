package columnar

import (
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/pierrec/lz4/v4"
)

// Arrow v17 lacks a compression and an encoding that pandas and DuckDB write.
// These are their numbers in the Parquet format.
const (
	lz4Raw          compress.Compression = 7
	byteStreamSplit parquet.Encoding     = 9
)

func init() { compress.RegisterCodec(lz4Raw, lz4Blocks{}) }

// lz4Blocks only decodes, and reports damage by a panic as Arrow's own codecs do.
type lz4Blocks struct{ compress.Codec }

func (lz4Blocks) Decode(dst, src []byte) []byte {
	n, err := lz4.UncompressBlock(src, dst)
	if err != nil {
		panic(err)
	}
	return dst[:n]
}

// joinedPages turns pages that hold every value's first byte, then every
// value's second and so on, into plain ones.
type joinedPages struct {
	file.PageReader
	column *schema.Column
}

func (j *joinedPages) Page() file.Page {
	page := j.PageReader.Page()
	if page == nil || parquet.Encoding(page.Encoding()) != byteStreamSplit {
		return page
	}
	switch p := page.(type) {
	case *file.DataPageV1:
		levels := 0
		if j.column.MaxDefinitionLevel() > 0 {
			if p.DefinitionLevelEncoding() != parquet.Encodings.RLE {
				break
			}
			levels = 4 + int(binary.LittleEndian.Uint32(p.Data()))
		}
		return file.NewDataPageV1(j.join(p.Data(), levels), p.NumValues(), parquet.Encodings.Plain,
			p.DefinitionLevelEncoding(), p.RepetitionLevelEncoding(), p.UncompressedSize())
	case *file.DataPageV2:
		levels := int(p.DefinitionLevelByteLen()) + int(p.RepetitionLevelByteLen())
		return file.NewDataPageV2(j.join(p.Data(), levels), p.NumValues(), p.NumNulls(), p.NumRows(), parquet.Encodings.Plain,
			p.DefinitionLevelByteLen(), p.RepetitionLevelByteLen(), p.UncompressedSize(), p.IsCompressed())
	}
	return page
}

// join returns a copy of a page in which the values, which follow the levels, are whole.
func (j *joinedPages) join(page []byte, levels int) *memory.Buffer {
	width := j.column.PhysicalType().ByteSize()
	if j.column.PhysicalType() == parquet.Types.FixedLenByteArray {
		width = j.column.TypeLength()
	}
	plain, split := slices.Clone(page), page[levels:]
	if len(split)%width != 0 {
		panic("a page ends inside a value")
	}
	count := len(split) / width
	for b := range width {
		for i, x := range split[b*count:][:count] {
			plain[levels+i*width+b] = x
		}
	}
	return memory.NewBufferBytes(plain)
}
