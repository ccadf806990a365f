package arrowguard

import (
	"encoding/binary"
	"io"
	"slices"
	"time"
)

// Field is what a schema says of a column, read without the library.
type Field struct {
	Name string
	// Tick is the unit of a duration, or 0.
	Tick time.Duration
	// Newer is set for a number of a width that Arrow v17 does not know: a
	// little-endian integer, to be divided by 10^Scale.
	Newer bool
	Scale int32
}

// Older checks the schema of an IPC file or stream, and returns its fields. Arrow v17
// refuses a whole file for one column of a newer type, so it also returns a view in
// which such columns are of fixed-size binary, which is laid out alike.
func Older(in *io.SectionReader, isFile bool) (*io.SectionReader, []Field) {
	start, length, slot := int64(4), int64(0), 2
	if isFile {
		Footer(in)
		tail := readSchemaBytes(in, in.Size()-10, 10)
		if string(tail[4:]) != "ARROW1" {
			return in, nil
		}
		length = int64(tail.u32(0))
		start, slot = in.Size()-10-length, 1
	} else {
		StreamHead(in)
		if string(readSchemaBytes(in, 0, 4)) == "\xff\xff\xff\xff" {
			start = 8
		}
		length = int64(readSchemaBytes(in, start-4, 4).u32(0))
	}
	b := readSchemaBytes(in, start, length)
	older := slices.Clone(b)
	fields := b.fields(b.follow(b.follow(b.u32(0), slot), 1), older)
	return io.NewSectionReader(overlay{in, start, older}, 0, in.Size()), fields
}

// place returns where the value in a slot of a table is, or 0 if it is the default.
func (b flatBuffer) place(table, slot int) int {
	slots := table - int(int32(b.u32(table)))
	if 4+2*slot >= b.u16(slots) || b.u16(slots+4+2*slot) == 0 {
		return 0
	}
	return table + b.u16(slots+4+2*slot)
}

// fields reads a vector of fields, and rewrites the newer types in a copy of b.
func (b flatBuffer) fields(vector int, older []byte) (all []Field) {
	const nameSlot, tagSlot, typeSlot, childrenSlot = 0, 2, 3, 5
	const integer, decimal, fixedBinary, duration = 2, 7, 15, 18
	for i := 0; vector != 0 && i < b.u32(vector); i++ {
		var f Field
		at := vector + 4 + 4*i
		at += b.u32(at)
		if name := b.follow(at, nameSlot); name != 0 {
			f.Name = string(b[name+4:][:min(b.u32(name), 1024)])
		}
		tag, kind, bits := b.place(at, tagSlot), b.follow(at, typeSlot), 0
		value := func(slot, otherwise int) int {
			if at := b.place(kind, slot); at != 0 {
				return b.u16(at)
			}
			return otherwise
		}
		switch {
		case tag == 0 || kind == 0:
		case b[tag] == duration:
			f.Tick = [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}[value(0, 1)&3]
		case b[tag] == integer:
			bits = value(0, 0)
			f.Newer = bits == 128
		case b[tag] == decimal:
			bits, f.Scale = value(2, 128), int32(int16(value(1, 0)))
			f.Newer = (bits == 32 || bits == 64) && b.place(kind, 0) != 0
		}
		if f.Newer { // all three types start with a 32-bit number
			older[tag] = fixedBinary
			binary.LittleEndian.PutUint32(older[b.place(kind, 0):], uint32(bits/8))
		}
		b.fields(b.follow(at, childrenSlot), older)
		all = append(all, f)
	}
	return all
}

// overlay reads as another does, but for some bytes.
type overlay struct {
	under io.ReaderAt
	start int64
	data  []byte
}

func (o overlay) ReadAt(p []byte, at int64) (int, error) {
	n, err := o.under.ReadAt(p, at)
	if from, to := max(at, o.start), min(at+int64(n), o.start+int64(len(o.data))); from < to {
		copy(p[from-at:to-at], o.data[from-o.start:])
	}
	return n, err
}
