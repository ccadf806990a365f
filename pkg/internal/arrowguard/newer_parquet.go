package arrowguard

import (
	"bytes"
	"context"
	"io"

	"github.com/apache/thrift/lib/go/thrift"
)

// OlderParquet returns a view of a Parquet file without the logical types that Arrow v17
// would refuse it for, such as VARIANT and GEOMETRY. Damage is left for the library to find.
func OlderParquet(in *io.SectionReader) *io.SectionReader {
	const schemaField, logicalTypeField, lastKnownType = 2, 10, 15
	var tail [8]byte
	if _, err := in.ReadAt(tail[:], in.Size()-8); err != nil {
		return in
	}
	start := in.Size() - 8 - int64(flatBuffer(tail[:]).u32(0))
	footer := make([]byte, min(in.Size()-8-start, 1<<20)) // the schema comes first
	if _, err := in.ReadAt(footer, start); err != nil {
		return in
	}
	unread, ctx := bytes.NewBuffer(footer), context.Background()
	p := thrift.NewTCompactProtocolConf(&thrift.TMemoryBuffer{Buffer: unread}, &thrift.TConfiguration{MaxMessageSize: int32(len(footer))})
	// fields visits those of a struct with their offsets, and skips each that visit does not read.
	fields := func(visit func(id int16, at int) bool) (ok bool) {
		_, _ = p.ReadStructBegin(ctx) // which reads nothing
		defer p.ReadStructEnd(ctx)    //nolint:errcheck // likewise
		for {
			at := len(footer) - unread.Len()
			_, kind, id, err := p.ReadFieldBegin(ctx)
			if err != nil || kind == thrift.STOP || !visit(id, at) && p.Skip(ctx, kind) != nil {
				return err == nil && kind == thrift.STOP
			}
		}
	}
	element := func(id int16, at int) bool {
		return id == logicalTypeField && fields(func(logical int16, _ int) bool {
			if logical > lastKnownType {
				footer[at] += 1 << 4 // the next number, which is that of no field
			}
			return false
		})
	}
	fields(func(id int16, _ int) bool {
		if id != schemaField {
			return false
		}
		for _, n, _ := p.ReadListBegin(ctx); n > 0 && fields(element); n-- { //nolint:revive // the work is in the condition
		}
		unread.Reset() // the rest is of no interest
		return true
	})
	return io.NewSectionReader(overlay{in, start, footer}, 0, in.Size())
}
