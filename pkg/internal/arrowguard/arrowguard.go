// Package arrowguard keeps a damaged file from taking all memory. Arrow v17 allocates
// whatever length a file claims, and running out of memory cannot be recovered from.
// These guards panic first, as Arrow does on other damage, for the caller to report.
package arrowguard

import (
	"encoding/binary"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow/memory"
)

const maxSchema = 16 << 20

// Allocator returns one that refuses a buffer of more than so many bytes.
func Allocator(most int64) memory.Allocator { return bounded{memory.DefaultAllocator, most} }

type bounded struct {
	memory.Allocator
	most int64
}

func (a bounded) Allocate(size int) []byte {
	a.check(size)
	return a.Allocator.Allocate(size)
}

func (a bounded) Reallocate(size int, b []byte) []byte {
	a.check(size)
	return a.Allocator.Reallocate(size, b)
}

func (a bounded) check(size int) {
	if int64(size) > a.most {
		panic(fmt.Sprintf("it claims a buffer of %d bytes", size))
	}
}

// Footer checks the schema at the end of an IPC file.
func Footer(in *io.SectionReader) {
	const trailer = 4 + len("ARROW1")
	end := in.Size() - int64(trailer)
	if tail := readSchemaBytes(in, end, int64(trailer)); string(tail[4:]) == "ARROW1" {
		length := int64(binary.LittleEndian.Uint32(tail))
		readSchemaBytes(in, end-length, length).checkSchema(1)
	}
}

// StreamHead checks the schema at the start of an IPC stream.
func StreamHead(in io.ReaderAt) {
	start, head := int64(4), readSchemaBytes(in, 0, 8)
	if string(head[:4]) == "\xff\xff\xff\xff" { // which old streams lack
		start, head = 8, head[4:]
	}
	readSchemaBytes(in, start, int64(binary.LittleEndian.Uint32(head))).checkSchema(2)
}

func readSchemaBytes(in io.ReaderAt, offset, length int64) flatBuffer {
	if length > maxSchema {
		panic(fmt.Sprintf("its schema claims %d bytes, and the limit is %d MiB", length, maxSchema>>20))
	}
	data := make([]byte, length)
	if n, _ := in.ReadAt(data, offset); n < len(data) {
		panic("it is cut short in its schema")
	}
	return data
}

// flatBuffer is Arrow's metadata. Its own accessors are internal to the library.
type flatBuffer []byte

func (b flatBuffer) u32(at int) int { return int(binary.LittleEndian.Uint32(b[at:])) }
func (b flatBuffer) u16(at int) int { return int(binary.LittleEndian.Uint16(b[at:])) }

// follow returns what a slot of a table points to, or 0 if it is absent.
func (b flatBuffer) follow(table, slot int) int {
	slots := table - int(int32(b.u32(table)))
	if 4+2*slot >= b.u16(slots) || b.u16(slots+4+2*slot) == 0 {
		return 0
	}
	at := table + b.u16(slots+4+2*slot)
	return at + b.u32(at)
}

// checkSchema checks that the schema in a slot of the root claims no more
// fields and metadata than there is room for.
func (b flatBuffer) checkSchema(slot int) {
	const schemaFields, fieldChildren = 1, 5 // the metadata is in the slot after each
	room := len(b) / 4
	length := func(vector int) int {
		if vector == 0 {
			return 0
		}
		if room -= b.u32(vector); room < 0 {
			panic("its schema claims more fields than it holds")
		}
		return b.u32(vector)
	}
	var check func(table, slot int)
	check = func(table, slot int) {
		length(b.follow(table, slot+1))
		fields := b.follow(table, slot)
		for i := range length(fields) {
			at := fields + 4 + 4*i
			check(at+b.u32(at), fieldChildren)
		}
	}
	check(b.follow(b.u32(0), slot), schemaFields)
}
