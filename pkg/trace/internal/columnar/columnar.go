// Package columnar reads tables of packets from Parquet and Arrow files.
package columnar

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

var tickUnits = map[packet.Time]string{packet.Second: "s", packet.Millisecond: "ms", packet.Microsecond: "us", packet.Nanosecond: "ns"}

// SniffArrow knows a file by its name, and a stream by the marker, length and
// root offset of its first message.
var SniffArrow = decode.Magic("ARROW1", "\xff\xff\xff\xff???\x00?\x00\x00\x00")

// columnar is the decoder of Parquet and Arrow.
type columnar struct {
	*decode.Session
	*tabular.Cells
	table table
	spool *decode.TempFile
	// wanted lists the columns read, and at is where each is among the vectors.
	wanted  []int
	at      tabular.Places
	vectors []vector
	done    int   // rows of the vectors
	rows    int64 // before those of the vectors
	text    [2][]byte
}

// Opener returns what starts the decoder of "parquet" or "arrow".
func Opener(format string) func(*decode.Input, *decode.Session) (decode.Decoder, error) {
	return func(in *decode.Input, s *decode.Session) (decode.Decoder, error) {
		c := &columnar{Session: s}
		if err := c.open(in, format); errors.Is(err, io.EOF) {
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
func (c *columnar) open(in *decode.Input, format string) (err error) {
	file := in.File
	if !in.Regular || in.Compression != "" { // these formats are read from the end
		if c.spool, err = decode.NewTempFile(); err != nil {
			return err
		}
		if _, err = io.Copy(c.spool, in); err != nil {
			return err
		}
		if err = in.End(); !errors.Is(err, io.EOF) {
			return err
		}
		file = c.spool.File
	}
	open := OpenColumns
	if c.OpenColumns != nil {
		open = c.OpenColumns
	}
	if c.table, err = open(file, format); err != nil {
		return err
	}
	top := &tabular.Sample{Header: tabular.Header{Names: c.table.Names()}, Mark: '.'}
	for _, name := range top.Names {
		top.Idle = append(top.Idle, strings.HasPrefix(name, "__index_level_"))
	}
	p, err := top.Place(&c.Keys)
	if err != nil {
		return err
	}
	if !c.UseDestinations(p.Dest >= 0) {
		p.Dest = -1
	}
	c.at = tabular.Places{Time: c.want(p.Time), Size: c.want(p.Size), Class: c.want(p.Class), Dest: c.want(p.Dest)}
	if err := c.read(); err != nil {
		return err
	}
	times, sizes := c.vectors[c.at.Time], c.vectors[c.at.Size]
	top.TimeUnit, top.Typed = tickUnits[times.Tick], times.Tick != 0
	for i := range min(times.len(), tabular.SampleRows) {
		top.Times, top.Sizes = append(top.Times, times.appendText(nil, i)), append(top.Sizes, sizes.appendText(nil, i))
	}
	c.Cells, err = tabular.Interpret(in, c.Session, p, top)
	return err
}

func (c *columnar) want(column int) int {
	if column >= 0 && !slices.Contains(c.wanted, column) {
		c.wanted = append(c.wanted, column)
	}
	return slices.Index(c.wanted, column)
}

// read moves on to the next vectors that hold any rows.
func (c *columnar) read() error {
	c.rows, c.done = c.rows+int64(c.done), 0
	for {
		stored, err := c.table.Read(c.wanted)
		c.vectors = c.vectors[:0]
		for i := range stored {
			c.vectors = append(c.vectors, vector{&stored[i]})
		}
		if err != nil || c.vectors[0].len() > 0 {
			return err
		}
	}
}

func (c *columnar) Next(b *decode.Block) error {
	b.Reset()
	if c.done == c.vectors[0].len() {
		if err := c.read(); err != nil {
			return err
		}
	}
	for end := min(c.vectors[0].len(), c.done+packet.BatchSize); c.done < end; c.done++ {
		t, err := c.timeAt(c.done)
		if err == nil && !b.Fits(t) {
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

func (c *columnar) timeAt(i int) (decode.Instant, error) {
	var t decode.Instant
	ok := false
	switch v := c.vectors[c.at.Time]; {
	case v.missing(i):
		if c.Gaps && i == 0 && c.rows == 0 {
			return t, nil // differencing leaves the first gap empty
		}
	case len(v.Ints) > 0:
		t, ok = tabular.TickInstant(v.Ints[i], c.Unit.Shift)
	case len(v.Floats) > 0:
		t, ok = tabular.FloatInstant(v.Floats[i], c.Unit.Shift)
	}
	if ok {
		return c.Unit.Scale(t)
	}
	return c.ParseTime(c.cell(0, c.at.Time, i))
}

func (c *columnar) add(b *decode.Block, t decode.Instant, i int) (err error) {
	var size uint32
	switch v := c.vectors[c.at.Size]; {
	case len(v.Ints) > 0 && !v.missing(i):
		size, err = tabular.WholeSize(v.Ints[i], c.Bits)
	default:
		size, err = c.ParseSize(c.cell(0, c.at.Size, i))
	}
	if err != nil {
		return err
	}
	b.Add(t, size)
	if c.ClassNames == nil && c.DestinationNames == nil {
		return nil
	}
	return tabular.AddLabels(c.Session, b, c.cell(0, c.at.Class, i), c.cell(1, c.at.Dest, i))
}

// cell returns value i of a vector as text, in one of two buffers.
func (c *columnar) cell(buffer, vector, i int) []byte {
	if vector < 0 {
		return nil
	}
	c.text[buffer] = c.vectors[vector].appendText(c.text[buffer][:0], i)
	return c.text[buffer]
}

func (c *columnar) Close() {
	if c.table != nil {
		c.table.Close()
	}
	c.spool.Remove()
}
