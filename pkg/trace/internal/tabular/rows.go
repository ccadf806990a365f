package tabular

import (
	"cmp"
	"fmt"
	"slices"

	"lindley/pkg/trace/internal/decode"
)

// Dropped marks, in its size, a row that a filter leaves out. The row stays
// until the timeline has counted its gap.
const Dropped = 1 << 31

// Field returns one of the fields of a row, or nil if it has none there.
func Field(fields [][]byte, i int) []byte {
	if i < 0 || i >= len(fields) {
		return nil
	}
	return fields[i]
}

// Rows turns the rows of a table into packets. Each goroutine has its own.
type Rows struct {
	*Cells
	// Classes and Destinations are nil in a trace that has none.
	Classes, Destinations *decode.Names
	key, joined           []byte

	// The rest serves Survey and a table that is Serial, and so only one goroutine.
	session  *decode.Session
	file     string
	day      []byte
	latest   decode.Instant
	numbered int64
}

// NewRows returns Rows that number labels as the session does.
func (c *Cells) NewRows(in *decode.Input, s *decode.Session) *Rows {
	return &Rows{Cells: c, Classes: s.ClassNames, Destinations: s.DestinationNames, session: s, file: in.Name}
}

// Serial reports whether a row cannot be checked without those before it.
func (c *Cells) Serial() bool { return len(c.watched) > 0 || c.number >= 0 }

// Plain reports whether times and sizes are numbers that stand for themselves.
func (c *Cells) Plain() bool {
	return c.Kind == NumberTimes && c.Unit.Factor == 1 && !c.Bits && c.sign == "" && !c.Serial()
}

// Joins reports whether a time needs the date of another column.
func (c *Cells) Joins() bool { return c.date >= 0 }

// Others lists the columns that TimeOf and Add read besides the time and the size.
func (c *Cells) Others() []int {
	return slices.DeleteFunc(slices.Concat(c.Labelled, c.watched, []int{c.date, c.number}), func(i int) bool { return i < 0 })
}

// TimeOf returns the time of a row.
func (r *Rows) TimeOf(fields [][]byte) (decode.Instant, error) {
	cell := Field(fields, r.Time)
	if r.Joins() && len(cell) > 0 {
		r.joined = r.appendStamp(r.joined[:0], Field(fields, r.date), cell)
		cell = r.joined
	}
	return r.ParseTime(cell)
}

// Add appends a row, whose time the block can take, with its labels.
func (r *Rows) Add(b *decode.Block, t decode.Instant, size uint32, fields [][]byte) error {
	if r.Serial() {
		if err := cmp.Or(r.checkDate(t, fields), r.checkNumber(Field(fields, r.number))); err != nil {
			return err
		}
	}
	if len(r.Labelled) == 0 && r.Destinations == nil {
		b.Add(t, size)
		return nil
	}
	l, err := r.Label(fields)
	if err != nil {
		return err
	}
	if b.Add(t, size|l.Flag); r.Classes != nil {
		b.Class = append(b.Class, l.Class)
	}
	if r.Destinations != nil {
		b.Dest = append(b.Dest, l.Dest)
	}
	return nil
}

func (r *Rows) checkNumber(cell []byte) error {
	n, before := Integer(cell[:min(18, decode.LeadingDigits(cell))]), r.numbered
	if r.numbered = n; before > 0 && n > before+1 {
		return fmt.Errorf("frame.number goes from %d to %d, so a display filter left out packets, and frame.time_delta is not the gap; "+
			"export frame.time_delta_displayed or frame.time_epoch in its place", before, n)
	}
	return nil
}
