package trace

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"lindley/pkg/packet"
)

// Columns is a table stored by column, such as a Parquet file.
type Columns interface {
	// Names returns the name of every column.
	Names() []string
	// Read returns the next rows of the wanted columns, which are the same in
	// every call, or io.EOF. The vectors are valid until the next call.
	Read(wanted []int) ([]Vector, error)
	// Close releases the table's memory.
	Close() error
}

// Vector holds consecutive values of one column in one of its three slices.
type Vector struct {
	Ints   []int64
	Floats []float64
	Texts  []string
	// Tick is the unit of Ints where the column's type is a time, or else 0.
	Tick packet.Time
	// Null marks the missing values. It is empty if there are none.
	Null []bool
}

func (v *Vector) len() int { return len(v.Ints) + len(v.Floats) + len(v.Texts) }

func (v *Vector) missing(i int) bool {
	return len(v.Null) > 0 && v.Null[i] || len(v.Floats) > 0 && math.IsNaN(v.Floats[i])
}

// appendText appends value i as a text file would hold it.
func (v *Vector) appendText(text []byte, i int) []byte {
	switch {
	case v.missing(i):
		return text
	case len(v.Ints) > 0:
		return strconv.AppendInt(text, v.Ints[i], 10)
	case len(v.Floats) > 0:
		return strconv.AppendFloat(text, v.Floats[i], 'f', -1, 64)
	}
	return append(text, strings.TrimSpace(v.Texts[i])...)
}

var tickUnits = map[packet.Time]string{packet.Second: "s", packet.Millisecond: "ms", packet.Microsecond: "us", packet.Nanosecond: "ns"}

// sniffArrow knows a file by its name, and a stream by the marker, length and
// root offset of its first message.
var sniffArrow = magic("ARROW1", "\xff\xff\xff\xff???\x00?\x00\x00\x00")

// columnar is the decoder of Parquet and Arrow.
type columnar struct {
	*session
	*cells
	table Columns
	spool *tempFile
	// wanted lists the columns read, and at is where each is among the vectors.
	wanted  []int
	at      places
	vectors []Vector
	done    int   // rows of the vectors
	rows    int64 // before those of the vectors
	text    [2][]byte
}

func openColumnar(format string) func(*input, *session) (decoder, error) {
	return func(in *input, s *session) (decoder, error) {
		if s.OpenColumns == nil {
			return nil, fmt.Errorf("reading %s needs Options.OpenColumns", format)
		}
		c := &columnar{session: s}
		if err := c.open(in, format); errors.Is(err, io.EOF) {
			c.close()
			return nothing{in}, nil
		} else if err != nil {
			c.close()
			return nil, err
		}
		return c.timeline(s, c), nil
	}
}

// open returns io.EOF if the table has no rows.
func (c *columnar) open(in *input, format string) (err error) {
	file := in.file
	if !in.regular || in.compression != "" { // these formats are read from the end
		if c.spool, err = newTempFile(); err != nil {
			return err
		}
		if _, err = io.Copy(c.spool, in); err != nil {
			return err
		}
		if err = in.end(); !errors.Is(err, io.EOF) {
			return err
		}
		file = c.spool.File
	}
	if c.table, err = c.OpenColumns(file, format); err != nil {
		return err
	}
	top := &sample{header: header{names: c.table.Names()}, mark: '.'}
	for _, name := range top.names {
		top.idle = append(top.idle, strings.HasPrefix(name, "__index_level_"))
	}
	p, err := top.place(&c.Options)
	if err != nil {
		return err
	}
	if !c.useDestinations(p.dest >= 0) {
		p.dest = -1
	}
	c.at = places{c.want(p.time), c.want(p.size), c.want(p.class), c.want(p.dest)}
	if err := c.read(); err != nil {
		return err
	}
	times, sizes := &c.vectors[c.at.time], &c.vectors[c.at.size]
	top.timeUnit, top.typed = tickUnits[times.Tick], times.Tick != 0
	for i := range min(times.len(), sampleRows) {
		top.times, top.sizes = append(top.times, times.appendText(nil, i)), append(top.sizes, sizes.appendText(nil, i))
	}
	c.cells, err = interpret(in, c.session, p, top)
	return err
}

func (c *columnar) want(column int) int {
	if column >= 0 && !slices.Contains(c.wanted, column) {
		c.wanted = append(c.wanted, column)
	}
	return slices.Index(c.wanted, column)
}

// read moves on to the next vectors that hold any rows.
func (c *columnar) read() (err error) {
	c.rows, c.done = c.rows+int64(c.done), 0
	for {
		if c.vectors, err = c.table.Read(c.wanted); err != nil || c.vectors[0].len() > 0 {
			return err
		}
	}
}

func (c *columnar) next(b *block) error {
	b.reset()
	if c.done == c.vectors[0].len() {
		if err := c.read(); err != nil {
			return err
		}
	}
	for end := min(c.vectors[0].len(), c.done+packet.BatchSize); c.done < end; c.done++ {
		t, err := c.timeAt(c.done)
		if err == nil && !b.fits(t) {
			break
		}
		if err == nil {
			err = c.add(b, t, c.done)
		}
		if err != nil {
			return fmt.Errorf("row %d: %w", c.rows+int64(c.done)+1, err)
		}
	}
	return nil
}

func (c *columnar) timeAt(i int) (instant, error) {
	var t instant
	ok := false
	switch v := &c.vectors[c.at.time]; {
	case v.missing(i):
		if c.gaps && i == 0 && c.rows == 0 {
			return t, nil // differencing leaves the first gap empty
		}
	case len(v.Ints) > 0:
		t, ok = tickInstant(v.Ints[i], c.unit.shift)
	case len(v.Floats) > 0:
		t, ok = floatInstant(v.Floats[i], c.unit.shift)
	}
	if ok {
		return c.unit.scale(t)
	}
	return c.parseTime(c.cell(0, c.at.time, i))
}

func (c *columnar) add(b *block, t instant, i int) (err error) {
	var size uint32
	switch v := &c.vectors[c.at.size]; {
	case len(v.Ints) > 0 && !v.missing(i):
		size, err = wholeSize(v.Ints[i], c.bits)
	default:
		size, err = c.parseSize(c.cell(0, c.at.size, i))
	}
	if err != nil {
		return err
	}
	b.add(t, size)
	if c.classes == nil && c.destinations == nil {
		return nil
	}
	return c.addLabels(b, c.cell(0, c.at.class, i), c.cell(1, c.at.dest, i))
}

// cell returns value i of a vector as text, in one of two buffers.
func (c *columnar) cell(buffer, vector, i int) []byte {
	if vector < 0 {
		return nil
	}
	c.text[buffer] = c.vectors[vector].appendText(c.text[buffer][:0], i)
	return c.text[buffer]
}

func (c *columnar) close() {
	if c.table != nil {
		c.table.Close()
	}
	c.spool.remove()
}
