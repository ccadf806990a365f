// Package tabular decides what the columns of a table mean, whether it is text, Parquet or Arrow, and reads their values.
package tabular

import (
	"errors"
	"fmt"
	"strings"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// timeKind is how a table writes its times.
type timeKind int

// The kinds of time.
const (
	NumberTimes timeKind = iota
	dateTimes
	clockTimes // times of day, which start again at midnight
	spanTimes  // hours and minutes that do not
)

// Cells turns the values of a table into packets. Once its file is open it
// does not change, so goroutines share it.
type Cells struct {
	Places
	Gaps, Bits bool
	Kind       timeKind

	Unit TimeUnit
	Mark byte
	// marked is set if the decimal mark is certain, so that the other one can
	// only separate thousands.
	marked bool
	// floats is set if the times are float64 values printed at full length.
	floats bool

	zone     string // as in Stamp
	dayFirst bool
	// onlyDate is the one date allowed while the order of day and month is unknown.
	onlyDate date
	// date is the column that holds the date of a time of day, or -1. Where they
	// are stored as numbers, tick and dateTick are their units.
	date           int
	tick, dateTick packet.Time
	// watched lists the columns of dates that cannot be read, and number is that of
	// the packets' numbers if the gaps are only right while those have no holes, or -1.
	watched     []int
	watchedName string
	number      int

	// fixed is the size of every packet, or 0, and sign the value of that key.
	fixed uint32
	sign  string
	// field is set if the sizes are a field that tshark writes once for each header
	// that has it, and mayBeField if they could be.
	field, mayBeField bool

	labelling
}

// Quoted returns a value for a message.
func Quoted(cell []byte) string {
	if len(cell) > 40 {
		return fmt.Sprintf("%q...", cell[:40])
	}
	return fmt.Sprintf("%q", cell)
}

// ParseTime reads a cell of the time column.
func (c *Cells) ParseTime(cell []byte) (decode.Instant, error) {
	if len(cell) == 0 {
		return decode.Instant{}, errors.New("the time is missing")
	}
	if c.Kind != NumberTimes {
		return c.parseStamp(cell)
	}
	var d Decimal
	unit := c.Unit
	if !d.Scan(cell, c.Mark) {
		text := Tidy(cell)
		if t, ok := ScanSpan(text); ok {
			return t, nil
		}
		number, word := CutUnit(text)
		if word != "" {
			unit = timeUnits[UnitWords[word]]
		}
		if unit.Factor == 0 || !d.ScanLoosely(number, c.Mark, c.marked) {
			return decode.Instant{}, fmt.Errorf("the time %s is not a number%s", Quoted(cell), c.hint(number, "time_column"))
		}
	}
	t, ok := d.value(unit.Shift)
	if c.floats && d.spellsFloat() {
		t, ok = FloatInstant(d.float(), unit.Shift)
	}
	if !ok {
		return t, fmt.Errorf("the time %s is too large; if it is in a smaller unit, set time_unit", Quoted(cell))
	}
	return unit.Scale(t)
}

// Scale applies the unit's factor.
func (u TimeUnit) Scale(t decode.Instant) (decode.Instant, error) {
	if u.Factor == 1 {
		return t, nil
	}
	if max(t.Sec, -t.Sec) > decode.MaxSeconds/u.Factor {
		return t, errors.New("the time is too large for its unit; check time_unit")
	}
	return decode.Instant{Sec: t.Sec * u.Factor}.Add(t.Ps * packet.Time(u.Factor)), nil
}

// hint returns the way out for text that is not a number.
func (c *Cells) hint(text, key string) string {
	var d Decimal
	if other := '.' + ',' - c.Mark; d.ScanLoosely(text, other, true) || d.ScanLoosely(text, c.Mark, true) {
		return fmt.Sprintf(" with the decimal mark %q; mend the line, or set decimal", string(c.Mark))
	}
	return "; mend the line, or set " + key + " if this is the wrong column"
}

func (c *Cells) parseStamp(cell []byte) (decode.Instant, error) {
	var s Stamp
	if !s.Scan(cell) && !s.Scan([]byte(Tidy(cell))) || (s.Year > 0) != (c.Kind == dateTimes) {
		return decode.Instant{}, fmt.Errorf("the time %s is not written like those before it; mend the line", Quoted(cell))
	}
	if string(s.zone) != c.zone {
		return decode.Instant{}, fmt.Errorf("the time %s is in another zone than the first; export the times in UTC or since the epoch", Quoted(cell))
	}
	if c.onlyDate.Year > 0 && s.date != c.onlyDate {
		return decode.Instant{}, fmt.Errorf(`in the time %s, either the day or the month could come first; set date_order to "dmy" or "mdy"`, Quoted(cell))
	}
	t, ok := s.instant(c.dayFirst)
	if !ok {
		return t, fmt.Errorf("the time %s is on no day of the calendar; mend the line, or set date_order", Quoted(cell))
	}
	return t, nil
}

// MissingSize says so, with the way out.
func (c *Cells) MissingSize() string {
	if c.field {
		return "the size is missing, as it is in frames of other protocols; export frame.len, or filter those out with tshark's -Y"
	}
	return "the size is missing; mend the line"
}

// ParseSize reads a cell of the size column, and returns bytes, with Dropped for the wrong sign.
func (c *Cells) ParseSize(cell []byte) (uint32, error) {
	n := decode.LeadingDigits(cell)
	switch {
	case c.Size < 0:
		return c.fixed, nil
	case len(cell) == 0:
		return 0, errors.New(c.MissingSize())
	case n == len(cell) && n <= 18:
		return c.WholeSize(Integer(cell), c.Bits)
	case n < 2 || n > 5 || cell[n] != ',' || c.Mark == ',' || Integer(cell[:n]) < 20: // which is less than any header of IP
	case c.field:
		return c.WholeSize(Integer(cell[:n]), c.Bits) // the outermost
	case c.mayBeField:
		return 0, fmt.Errorf(`the size %s could be two values of a field; run tshark with -E occurrence=f, or set decimal = "." if the comma is for thousands`, Quoted(cell))
	}
	var d Decimal
	bits := c.Bits
	if !d.Scan(cell, c.Mark) {
		number, word := CutUnit(Tidy(cell))
		unit := UnitWords[word]
		// A size is whole, so 1,500 can only be in thousands.
		if word != "" && unit != "B" && unit != "bit" || !d.ScanLoosely(number, c.Mark, true) {
			return 0, fmt.Errorf("the size %s is not a number%s", Quoted(cell), c.hint(number, "size_column"))
		}
		bits = unit == "bit" || bits && unit == ""
	}
	size, ok := d.value(0)
	switch {
	case !ok:
		return 0, fmt.Errorf("the size %s is outside [0, %d] bytes", Quoted(cell), packet.MaxSize)
	case len(d.part) == 3 && !d.scientific && !c.marked && len(d.whole) <= 3:
		return 0, fmt.Errorf("in the size %s, the mark could be for decimals or for thousands; set decimal", Quoted(cell))
	case size.Ps != 0:
		return 0, fmt.Errorf("the size %s is not a whole number; mend the line, or set size_column or decimal", Quoted(cell))
	}
	return c.WholeSize(size.Sec, bits)
}

// WholeSize is ParseSize for n bytes or bits.
func (c *Cells) WholeSize(n int64, bits bool) (size uint32, _ error) {
	if c.sign != "" {
		if n < 0 && c.sign == "positive" || n >= 0 && c.sign == "negative" {
			size = Dropped
		}
		if n = max(n, -n); c.fixed > 0 {
			return size | c.fixed, nil
		}
	}
	if bits && n%8 != 0 {
		return 0, fmt.Errorf("the size of %d bits is not a whole number of bytes; check size_unit", n)
	} else if bits {
		n /= 8
	}
	switch {
	case n < 0:
		return 0, fmt.Errorf(`the size %d is outside [0, %d] bytes; if its sign is the direction, set sign to "both", "positive" or "negative"`, n, packet.MaxSize)
	case n > packet.MaxSize:
		return 0, fmt.Errorf("the size %d is outside [0, %d] bytes", n, packet.MaxSize)
	}
	return size | uint32(n), nil
}

// IsMissing reports whether a cell is one of the ways to write "no value".
func IsMissing(cell []byte) bool {
	switch strings.ToLower(string(cell[:min(len(cell), 8)])) {
	case "", "nan", "nat", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "-":
		return true
	}
	return false
}
