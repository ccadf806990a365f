// Package columnar reads tables of packets from Parquet and Arrow files.
package columnar

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// SniffArrow knows a file by its name, and a stream by the marker, length and
// root offset of its first message.
var SniffArrow = decode.Magic("ARROW1", "\xff\xff\xff\xff???\x00?\x00\x00\x00")

// columnar is the decoder of Parquet and Arrow.
type columnar struct {
	*tabular.Rows
	reopen func() (table, error)
	table  table
	// wanted lists the columns read, and others those that every row needs as text.
	wanted, others []int
	// vectors and fields have a place for every column.
	vectors []vector
	fields  [][]byte
	done    int   // rows of the vectors
	rows    int64 // before those of the vectors
}

// Opener returns what starts the decoder of "parquet" or "arrow".
func Opener(format string) func(*decode.Input, *decode.Session) (decode.Decoder, error) {
	return func(in *decode.Input, s *decode.Session) (decode.Decoder, error) {
		c := new(columnar)
		if err := c.open(in, s, format); errors.Is(err, io.EOF) {
			c.Close()
			return decode.Nothing{In: in}, nil
		} else if err != nil {
			c.Close()
			return nil, err
		}
		return c.Timeline(s, c), nil
	}
}

// open returns io.EOF if the table has no rows.
func (c *columnar) open(in *decode.Input, s *decode.Session, format string) error {
	file, err := in.Stored()
	if err != nil {
		return err
	}
	open := OpenColumns
	if s.OpenColumns != nil {
		open = s.OpenColumns
	}
	c.reopen = func() (table, error) { return open(file, format) }
	if err := c.restart(); err != nil {
		return err
	}
	top := newTop(c)
	p, err := top.Place(&s.Keys)
	if err != nil {
		return err
	}
	for _, i := range []int{p.Time, p.Size} {
		if i >= 0 && top.column(i).err != nil {
			return top.column(i).err
		}
	}
	cells, err := tabular.Interpret(in, s, p, &top.Sample)
	if err != nil {
		return err
	}
	c.Rows, c.others, c.fields = cells.NewRows(in, s), cells.Others(), make([][]byte, len(top.Names))
	wanted := slices.Concat([]int{p.Time, p.Size}, c.others, c.Surveyed)
	c.wanted = slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(wanted)), func(i int) bool { return i < 0 }))
	if err := c.restart(); err != nil {
		return err
	}
	return c.read()
}

// restart goes back to the first row, after which other columns may be asked for.
func (c *columnar) restart() (err error) {
	if own, ok := c.table.(stored); ok && own.rewind() {
		return nil
	}
	if c.table != nil {
		c.table.Close()
	}
	if c.table, err = c.reopen(); err != nil {
		c.table = nil
		return err
	}
	c.vectors = make([]vector, len(c.table.Names()))
	return nil
}

// read moves on to the next vectors that hold any rows.
func (c *columnar) read() error {
	c.rows, c.done = c.rows+int64(c.done), 0
	for {
		vectors, err := c.table.Read(c.wanted)
		for i := range vectors {
			c.vectors[c.wanted[i]] = vector{&vectors[i]}
		}
		if err != nil || c.vectors[c.wanted[0]].len() > 0 {
			return err
		}
	}
}

func (c *columnar) Next(b *decode.Block) error {
	b.Reset()
	if c.done == c.vectors[c.Time].len() {
		if err := c.read(); err != nil {
			return err
		}
	}
	for end := min(c.vectors[c.Time].len(), c.done+packet.BatchSize); c.done < end; c.done++ {
		c.spell(c.others...)
		t, err := c.time()
		if err == nil && !b.Fits(t) {
			break
		}
		if err == nil {
			err = c.add(b, t)
		}
		if err != nil {
			return fmt.Errorf("row %d: %w", c.rows+int64(c.done)+1, err)
		}
		c.survey()
	}
	return nil
}

// spell puts some cells of the current row in fields, as text.
func (c *columnar) spell(columns ...int) {
	for _, i := range columns {
		c.fields[i] = c.vectors[i].appendText(c.fields[i][:0], c.done)
	}
}

// survey samples the rows for the directions of the link, the first of them closely.
func (c *columnar) survey() {
	const head, stride = 4096, 509
	if row := c.rows + int64(c.done); len(c.Surveyed) > 0 && (row < head || row%stride == 0) {
		c.spell(c.Surveyed...)
		c.Survey(c.fields, 1+min(row/head, 1)*(stride-1))
	}
}

func (c *columnar) time() (decode.Instant, error) {
	var t decode.Instant
	ok := false
	switch v, i := c.vectors[c.Time], c.done; {
	case v.missing(i):
		if c.Gaps && i == 0 && c.rows == 0 {
			return t, nil // differencing leaves the first gap empty
		}
	case c.Joins():
	case len(v.Ints) > 0:
		t, ok = tabular.TickInstant(v.Ints[i], c.Unit.Shift)
	case len(v.Floats) > 0:
		t, ok = tabular.FloatInstant(v.Floats[i], c.Unit.Shift)
	}
	if ok {
		return c.Unit.Scale(t)
	}
	c.spell(c.Time)
	return c.TimeOf(c.fields)
}

func (c *columnar) add(b *decode.Block, t decode.Instant) (err error) {
	var size uint32
	switch {
	case c.Size < 0:
		size, err = c.ParseSize(nil)
	case len(c.vectors[c.Size].Ints) > 0 && !c.vectors[c.Size].missing(c.done):
		size, err = c.WholeSize(c.vectors[c.Size].Ints[c.done], c.Bits)
	default:
		c.spell(c.Size)
		size, err = c.ParseSize(c.fields[c.Size])
	}
	if err != nil {
		return err
	}
	return c.Add(b, t, size, c.fields)
}

func (c *columnar) Close() {
	if c.table != nil {
		c.table.Close()
	}
}
