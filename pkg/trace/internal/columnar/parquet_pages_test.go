package columnar

import (
	"slices"
	"sync"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

type onePage struct {
	file.PageReader
	page file.Page
}

func (p onePage) Next() bool      { return true }
func (p onePage) Page() file.Page { return p.page }

func TestSplitPagesAreJoined(t *testing.T) {
	const levels, values = "\x03\x05", "\x01\x05\x02\x06\x03\x07\x04\x08" // two values, about a null
	rle := parquet.Encodings.RLE
	column := schema.NewColumn(schema.NewInt32Node("size", parquet.Repetitions.Optional, -1), 1, 0)
	pool := &sync.Pool{New: func() any { return memory.NewResizableBuffer(memory.DefaultAllocator) }}
	for _, page := range []file.Page{
		file.NewDataPageV1(memory.NewBufferBytes([]byte("\x02\x00\x00\x00"+levels+values)), 3, byteStreamSplit, rle, rle, 14),
		file.NewDataPageV2(memory.NewBufferBytes([]byte(levels+values)), 3, 1, 3, byteStreamSplit, 2, 0, 10, false),
	} {
		r := file.NewColumnReader(column, &joinedPages{onePage{page: page}, column}, memory.DefaultAllocator, pool)
		got := make([]int32, 3)
		_, n, err := r.(*file.Int32ColumnChunkReader).ReadBatch(3, got, make([]int16, 3), nil)
		if err != nil || !slices.Equal(got[:n], []int32{0x04030201, 0x08070605}) {
			t.Errorf("%T: %x, %v", page, got[:n], err)
		}
	}
}

func TestLZ4Pages(t *testing.T) {
	codec, err := compress.GetCodec(lz4Raw)
	if err != nil {
		t.Fatal(err)
	}
	// Two literals, a match of four from two back, and five literals.
	if got := codec.Decode(make([]byte, 11), []byte("\x20ab\x02\x00\x50cdefg")); string(got) != "abababcdefg" {
		t.Errorf("got %q", got)
	}
}
