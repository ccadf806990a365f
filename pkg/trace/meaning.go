package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// sampleRows is how many of a table's rows its conventions are inferred from.
const sampleRows = 256

// sample is the top of a table, by column.
type sample struct {
	header
	// units are those that a row below the header or a column's type gives.
	timeUnit, sizeUnit string
	times, sizes       [][]byte
	// typed is set where timeUnit comes from the column's type, and so is certain.
	typed bool
	// mark is the decimal mark where the format fixes it, or 0.
	mark byte
	// commaLikely makes the comma the mark where the values leave it open.
	commaLikely bool
}

// interpret settles what the values of a table mean, and records it in the input's layout.
func interpret(in *input, s *session, p places, top *sample) (*cells, error) {
	c := &cells{places: p, gaps: namesGaps(top.names[p.time])}
	if s.Gaps != nil {
		c.gaps = *s.Gaps
	}
	if !s.useDestinations(p.dest >= 0) {
		c.dest = -1
	}
	l := &in.layout
	l.TimeColumn, l.SizeColumn = top.describe(p.time), top.describe(p.size)
	l.ClassColumn, l.DestinationColumn = top.describe(p.class), top.describe(c.dest)
	if l.Gaps = c.gaps; strings.Join(top.names, "") != "" {
		l.Columns = top.names
	}
	// Wireshark speaks of lengths. Other sizes may be of messages, which have no MTU.
	s.wire = s.wire || strings.Contains(strings.ToLower(l.SizeColumn), "len")

	if l.SizeUnit = cmp.Or(s.SizeUnit, top.sizeUnit, readHeading(top.names[p.size]).unit); l.SizeUnit == "multiple" {
		return nil, fmt.Errorf("column %q is in multiples of bytes; convert it, or set size_unit if it is not", l.SizeColumn)
	}
	if c.bits = l.SizeUnit == "bit"; !c.bits {
		l.SizeUnit = "B"
	}
	if err := c.settleStamps(s, top); err != nil {
		return nil, err
	}
	if err := c.settleMark(s, top); err != nil {
		return nil, err
	}
	if l.TimeUnit = [...]string{"", "date", "clock", "clock"}[c.kind]; c.kind == numberTimes {
		var err error
		if l.TimeUnit, err = c.settleUnit(in, s, top); err != nil {
			return nil, err
		}
		c.unit = timeUnits[l.TimeUnit]
	}
	return c, c.checkOrder(s, top)
}

// settleStamps decides whether the times are dates or times of day, and how they are written.
func (c *cells) settleStamps(s *session, top *sample) error {
	var stamps []stamp
	for _, cell := range top.times {
		if t := (stamp{}); slices.Contains(cell, ':') || slices.Contains(cell, 'T') {
			if t.scan([]byte(tidy(cell))) {
				stamps = append(stamps, t)
			}
		}
	}
	if len(stamps) == 0 || 2*len(stamps) < len(top.times) {
		return nil
	}
	first := stamps[0]
	c.zone, c.kind = string(first.zone), clockTimes
	switch {
	case s.TimeUnit != "":
		return errors.New("time_unit does not apply to dates and clock times; remove that key")
	case first.year > 0:
		c.kind = dateTimes
	case first.span || c.gaps:
		c.kind = spanTimes
	}
	// A stamp takes the month to come first.
	dayFirst := slices.ContainsFunc(stamps, func(t stamp) bool { return t.month > 12 })
	monthFirst := slices.ContainsFunc(stamps, func(t stamp) bool { return t.day > 12 })
	c.dayFirst = s.DateOrder == "dmy" || s.DateOrder == "" && dayFirst
	if first.unordered && s.DateOrder == "" && !dayFirst && !monthFirst {
		if s.summary.Files > 1 {
			return errors.New(`in its dates, either the day or the month could come first; set date_order to "dmy" or "mdy"`)
		}
		c.onlyDate = first.date // within one day, the order changes no gap
	}
	return nil
}

// settleMark decides between the decimal point and the decimal comma.
func (c *cells) settleMark(s *session, top *sample) error {
	if c.mark, c.marked = top.mark, true; s.Decimal != "" {
		c.mark = s.Decimal[0]
	}
	if c.mark != 0 {
		return nil
	}
	var points, commas int
	var open string // a time that reads either way, but not the same
	for i, cell := range slices.Concat(top.times, top.sizes) {
		var d decimal
		text, _ := cutUnit(tidy(cell))
		switch point, comma := d.scanLoosely(text, '.', true), d.scanLoosely(text, ',', true); {
		case point && !comma:
			points++
		case comma && !point:
			commas++
		case point && i < len(top.times) && strings.ContainsAny(text, ".,"):
			open = text
		}
	}
	switch {
	case commas > points:
		c.mark = ','
	case points > 0, strings.Contains(open, "."):
		c.mark = '.'
	case open != "" && top.commaLikely:
		c.mark = ','
	case open != "":
		return fmt.Errorf(`in the time %q, the comma could be for decimals or for thousands; set decimal to "," or "."`, open)
	default:
		c.mark, c.marked = '.', false
	}
	return nil
}

// settleUnit returns the unit of times that are plain numbers.
func (c *cells) settleUnit(in *input, s *session, top *sample) (string, error) {
	var values []float64
	floats, decimals, whole := 0, 0, true
	for _, cell := range top.times {
		if d := (decimal{}); d.scan(cell, c.mark) || d.scanLoosely(tidy(cell), c.mark, c.marked) {
			x := d.float()
			values, whole = append(values, x), whole && x == math.Trunc(x)
			if !d.scientific {
				decimals = max(decimals, len(d.part))
			}
			if d.spellsFloat() {
				floats++
			}
		}
	}
	c.floats = floats > 0 && floats == len(values)
	if top.typed && s.TimeUnit != "" && s.TimeUnit != top.timeUnit {
		return "", fmt.Errorf("time_unit is %q, but the column's type says %q; remove that key", s.TimeUnit, top.timeUnit)
	}
	if unit := cmp.Or(s.TimeUnit, top.timeUnit, readHeading(top.names[c.time]).unit); isTimeUnit(unit) {
		return unit, nil
	}
	if len(values) == 0 {
		return "s", nil
	}
	if values[0] >= 1e11 {
		return epochUnit(in, s, values[0])
	}
	// A spreadsheet counts days from 1900, with more decimals than a capture's clock has.
	if values[0] > 30_000 && values[0] < 60_000 && decimals > 9 {
		return "", fmt.Errorf(`the time %v could be a spreadsheet's count of days; set time_unit to "d" or "s"`, values[0])
	}
	meanGap := (values[len(values)-1] - values[0]) / float64(len(values))
	if c.gaps {
		meanGap = slices.Max(values) / 2
	}
	if whole && len(values) >= 10 && meanGap > 10 {
		s.warn("%s: the times are whole numbers far apart, and are taken as seconds; set time_unit to confirm or correct that", in.name)
	}
	return "s", nil
}

// epochUnit returns the unit in which a time too large for seconds is a date
// between 1980 and 2100.
func epochUnit(in *input, s *session, first float64) (string, error) {
	for _, unit := range []string{"ms", "us", "ns"} {
		if seconds := first * math.Pow10(timeUnits[unit].shift); seconds < 3.15e8 || seconds > 4.1e9 {
			continue
		}
		// A smaller count could also be nanoseconds since a machine started.
		if unit != "ns" {
			s.warn("%s: the times are taken as %s since 1970, from their size; set time_unit to confirm or correct that", in.name, unit)
		} else if first > 6.3e17 && first < 6.5e17 { // 1990 as nanoseconds, or about now as ticks
			return "", fmt.Errorf(`the time %g could be in the 100 ns ticks of .NET; convert it, or set time_unit to "ns" if it is not`, first)
		}
		return unit, nil
	}
	return "", fmt.Errorf("the time %g is too large to be in seconds; set time_unit", first)
}

// checkOrder refuses times that look like gaps, which the reorder window would
// otherwise sort into nonsense.
func (c *cells) checkOrder(s *session, top *sample) error {
	if c.gaps || c.kind != numberTimes || s.Gaps != nil || s.Order == "sort" {
		return nil
	}
	late, newest := 0, instant{sec: -1 << 62}
	for _, cell := range top.times {
		t, err := c.parseTime(cell)
		if err != nil {
			return nil //nolint:nilerr // it is reported with its line, when that is reached
		}
		if t.before(newest) {
			late++
		} else {
			newest = t
		}
	}
	if late >= 4 && 5*late > 3*len(top.times) {
		return fmt.Errorf(`%d of the first %d times step back; set gaps = true if they are gaps between packets, `+
			`order = "sort" if they are times, or time_column if the times are in another column`, late, len(top.times))
	}
	return nil
}
