package trace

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
)

// timeKind is how a table writes its times.
type timeKind int

const (
	numberTimes timeKind = iota
	dateTimes
	clockTimes // times of day, which start again at midnight
	spanTimes  // hours and minutes that do not
)

// cells turns the values of a table into packets. Once its file is open it
// does not change, so goroutines share it.
type cells struct {
	places
	gaps, bits bool
	kind       timeKind

	unit timeUnit
	mark byte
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

// quoted returns a value for a message.
func quoted(cell []byte) string {
	if len(cell) > 40 {
		return fmt.Sprintf("%q...", cell[:40])
	}
	return fmt.Sprintf("%q", cell)
}

func (c *cells) parseTime(cell []byte) (instant, error) {
	if len(cell) == 0 {
		return instant{}, errors.New("the time is missing")
	}
	if c.kind != numberTimes {
		return c.parseStamp(cell)
	}
	var d decimal
	unit := c.unit
	if !d.scan(cell, c.mark) {
		number, word := cutUnit(tidy(cell))
		if word != "" {
			unit = timeUnits[unitWords[word]]
		}
		if unit.factor == 0 || !d.scanLoosely(number, c.mark, c.marked) {
			return instant{}, fmt.Errorf("the time %s is not a number%s", quoted(cell), c.hint(number, "time_column"))
		}
	}
	t, ok := d.value(unit.shift)
	if c.floats && d.spellsFloat() {
		t, ok = floatInstant(d.float(), unit.shift)
	}
	if !ok {
		return t, fmt.Errorf("the time %s is too large; if it is in a smaller unit, set time_unit", quoted(cell))
	}
	return unit.scale(t)
}

// scale applies the unit's factor.
func (u timeUnit) scale(t instant) (instant, error) {
	if u.factor == 1 {
		return t, nil
	}
	if max(t.sec, -t.sec) > maxSeconds/u.factor {
		return t, errors.New("the time is too large for its unit; check time_unit")
	}
	return instant{sec: t.sec * u.factor}.add(t.ps * packet.Time(u.factor)), nil
}

// hint returns the way out for text that is not a number.
func (c *cells) hint(text, key string) string {
	var d decimal
	if other := '.' + ',' - c.mark; d.scanLoosely(text, other, true) || d.scanLoosely(text, c.mark, true) {
		return fmt.Sprintf(" with the decimal mark %q; mend the line, or set decimal", string(c.mark))
	}
	return "; mend the line, or set " + key + " if this is the wrong column"
}

func (c *cells) parseStamp(cell []byte) (instant, error) {
	var s stamp
	if !s.scan(cell) && !s.scan([]byte(tidy(cell))) || (s.year > 0) != (c.kind == dateTimes) {
		return instant{}, fmt.Errorf("the time %s is not written like those before it; mend the line", quoted(cell))
	}
	if string(s.zone) != c.zone {
		return instant{}, fmt.Errorf("the time %s is in another zone than the first; export the times in UTC or since the epoch", quoted(cell))
	}
	if c.onlyDate.year > 0 && s.date != c.onlyDate {
		return instant{}, fmt.Errorf(`in the time %s, either the day or the month could come first; set date_order to "dmy" or "mdy"`, quoted(cell))
	}
	t, ok := s.instant(c.dayFirst)
	if !ok {
		return t, fmt.Errorf("the time %s is on no day of the calendar; mend the line, or set date_order", quoted(cell))
	}
	return t, nil
}

func (c *cells) parseSize(cell []byte) (uint32, error) {
	if n := len(cell); n == 0 {
		return 0, errors.New("the size is missing")
	} else if n <= 18 && leadingDigits(cell) == n {
		return wholeSize(integer(cell), c.bits)
	}
	var d decimal
	bits := c.bits
	if !d.scan(cell, c.mark) {
		number, word := cutUnit(tidy(cell))
		unit := unitWords[word]
		// A size is whole, so 1,500 can only be in thousands.
		if word != "" && unit != "B" && unit != "bit" || !d.scanLoosely(number, c.mark, true) {
			return 0, fmt.Errorf("the size %s is not a number%s", quoted(cell), c.hint(number, "size_column"))
		}
		bits = unit == "bit" || bits && unit == ""
	}
	size, ok := d.value(0)
	switch {
	case !ok:
		return 0, fmt.Errorf("the size %s is outside [0, %d] bytes", quoted(cell), packet.MaxSize)
	case len(d.part) == 3 && !d.scientific && !c.marked && len(d.whole) <= 3:
		return 0, fmt.Errorf("in the size %s, the mark could be for decimals or for thousands; set decimal", quoted(cell))
	case size.ps != 0:
		return 0, fmt.Errorf("the size %s is not a whole number; mend the line, or set size_column or decimal", quoted(cell))
	}
	return wholeSize(size.sec, bits)
}

func wholeSize(n int64, bits bool) (uint32, error) {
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

// isMissing reports whether a cell is one of the ways to write "no value".
func isMissing(cell []byte) bool {
	switch strings.ToLower(string(cell[:min(len(cell), 8)])) {
	case "", "nan", "nat", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "-":
		return true
	}
	return false
}

// labelName turns a cell into the name of a class or destination.
func labelName(cell []byte) (string, error) {
	if !utf8.Valid(cell) {
		return "", fmt.Errorf(`the name %s is not UTF-8; set encoding, for example to "windows-1252"`, quoted(cell))
	}
	if len(cell) > maxLabel {
		return "", fmt.Errorf("the name %s is longer than %d bytes", quoted(cell), maxLabel)
	}
	return cmp.Or(norm.NFC.String(printable(bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`)))), otherLabel), nil
}

// destinationName is labelName for names that only need telling apart, in any code page.
func destinationName(cell []byte) (string, error) {
	if !utf8.Valid(cell) {
		cell = strconv.AppendQuote(nil, string(cell))
	}
	return labelName(cell)
}

// addLabels appends the class and destination of the packet last added to b,
// and takes that packet back if it fails.
func (s *session) addLabels(b *block, class, destination []byte) (err error) {
	if s.classes != nil {
		var id uint16
		id, err = s.classes.class(class, labelName)
		b.class = append(b.class, id)
	}
	if s.destinations != nil {
		id, fault := s.destinations.id(destination, destinationName)
		b.dest, err = append(b.dest, id), cmp.Or(err, fault)
	}
	if err != nil {
		b.keep(0, b.len()-1)
	}
	return err
}
