// Package tabular decides what the columns of a table mean, whether it is text, Parquet or Arrow, and reads their values.
package tabular

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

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

	zone     string // as in stamp
	dayFirst bool
	// onlyDate is the one date allowed while the order of day and month is unknown.
	onlyDate date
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
		number, word := CutUnit(Tidy(cell))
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

// ParseSize reads a cell of the size column, and returns bytes.
func (c *Cells) ParseSize(cell []byte) (uint32, error) {
	if n := len(cell); n == 0 {
		return 0, errors.New("the size is missing")
	} else if n <= 18 && decode.LeadingDigits(cell) == n {
		return WholeSize(Integer(cell), c.Bits)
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
	return WholeSize(size.Sec, bits)
}

// WholeSize returns the bytes in n bytes or bits.
func WholeSize(n int64, bits bool) (uint32, error) {
	if bits && n%8 != 0 {
		return 0, fmt.Errorf("the size of %d bits is not a whole number of bytes; check size_unit", n)
	} else if bits {
		n /= 8
	}
	if n < 0 || n > packet.MaxSize {
		return 0, fmt.Errorf("the size %d is outside [0, %d] bytes", n, packet.MaxSize)
	}
	return uint32(n), nil
}

// IsMissing reports whether a cell is one of the ways to write "no value".
func IsMissing(cell []byte) bool {
	switch strings.ToLower(string(cell[:min(len(cell), 8)])) {
	case "", "nan", "nat", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "-":
		return true
	}
	return false
}

// labelName turns a cell into the name of a class or destination.
func labelName(cell []byte) (string, error) {
	if !utf8.Valid(cell) {
		return "", fmt.Errorf(`the name %s is not UTF-8; set encoding, for example to "windows-1252"`, Quoted(cell))
	}
	if len(cell) > decode.MaxLabel {
		return "", fmt.Errorf("the name %s is longer than %d bytes", Quoted(cell), decode.MaxLabel)
	}
	return cmp.Or(norm.NFC.String(decode.Printable(bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`)))), decode.OtherLabel), nil
}

// destinationName is labelName for names that only need telling apart, in any code page.
func destinationName(cell []byte) (string, error) {
	if !utf8.Valid(cell) {
		cell = strconv.AppendQuote(nil, string(cell))
	}
	return labelName(cell)
}

// AddLabels appends the class and destination of the packet last added to b,
// and takes that packet back if it fails.
func AddLabels(s *decode.Session, b *decode.Block, class, destination []byte) (err error) {
	if s.ClassNames != nil {
		var id uint16
		id, err = s.ClassNames.Class(class, labelName)
		b.Class = append(b.Class, id)
	}
	if s.DestinationNames != nil {
		id, fault := s.DestinationNames.ID(destination, destinationName)
		b.Dest, err = append(b.Dest, id), cmp.Or(err, fault)
	}
	if err != nil {
		b.Keep(0, b.Len()-1)
	}
	return err
}
