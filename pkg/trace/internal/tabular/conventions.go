package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/decode"
)

// SampleRows is how many of a table's rows its conventions are inferred from.
const SampleRows = 256

// Sample is the top of a table, by column.
type Sample struct {
	Header
	// units are those that a row below the header or a column's type gives.
	TimeUnit, SizeUnit string
	Times, Sizes       [][]byte
	// Typed is set where timeUnit comes from the column's type, and so is certain.
	Typed bool
	// Mark is the decimal mark where the format fixes it, or 0.
	Mark byte
	// CommaLikely makes the comma the mark where the values leave it open.
	CommaLikely bool
}

// Interpret settles what the values of a table mean, and records it in the input's layout.
func Interpret(in *decode.Input, s *decode.Session, p Places, top *Sample) (*Cells, error) {
	c := &Cells{Places: p, Gaps: namesGaps(top.Names[p.Time])}
	if s.Gaps != nil {
		c.Gaps = *s.Gaps
	}
	if !s.UseDestinations(p.Dest >= 0) {
		c.Dest = -1
	}
	l := &in.Layout
	l.TimeColumn, l.SizeColumn = top.describe(p.Time), top.describe(p.Size)
	l.ClassColumn, l.DestinationColumn = top.describe(p.Class), top.describe(c.Dest)
	if l.Gaps = c.Gaps; strings.Join(top.Names, "") != "" {
		l.Columns = top.Names
	}
	// Wireshark speaks of lengths. Other sizes may be of messages, which have no MTU.
	s.Wire = s.Wire || strings.Contains(strings.ToLower(l.SizeColumn), "len")

	if l.SizeUnit = cmp.Or(s.SizeUnit, top.SizeUnit, ReadHeading(top.Names[p.Size]).unit); l.SizeUnit == "multiple" {
		return nil, fmt.Errorf("column %q is in multiples of bytes; convert it, or set size_unit if it is not", l.SizeColumn)
	}
	if c.Bits = l.SizeUnit == "bit"; !c.Bits {
		l.SizeUnit = "B"
	}
	if err := c.settleStamps(s, top); err != nil {
		return nil, err
	}
	if err := c.settleMark(s, top); err != nil {
		return nil, err
	}
	if l.TimeUnit = [...]string{"", "date", "clock", "clock"}[c.Kind]; c.Kind == NumberTimes {
		var err error
		if l.TimeUnit, err = c.settleUnit(in, s, top); err != nil {
			return nil, err
		}
		c.Unit = timeUnits[l.TimeUnit]
	}
	return c, c.checkOrder(s, top)
}

// settleStamps decides whether the times are dates or times of day, and how they are written.
func (c *Cells) settleStamps(s *decode.Session, top *Sample) error {
	var stamps []Stamp
	for _, cell := range top.Times {
		if t := (Stamp{}); slices.Contains(cell, ':') || slices.Contains(cell, 'T') {
			if t.Scan([]byte(Tidy(cell))) {
				stamps = append(stamps, t)
			}
		}
	}
	if len(stamps) == 0 || 2*len(stamps) < len(top.Times) {
		return nil
	}
	first := stamps[0]
	c.zone, c.Kind = string(first.zone), clockTimes
	switch {
	case s.TimeUnit != "":
		return errors.New("time_unit does not apply to dates and clock times; remove that key")
	case first.Year > 0:
		c.Kind = dateTimes
	case first.Span || c.Gaps:
		c.Kind = spanTimes
	}
	// A stamp takes the month to come first.
	dayFirst := slices.ContainsFunc(stamps, func(t Stamp) bool { return t.month > 12 })
	monthFirst := slices.ContainsFunc(stamps, func(t Stamp) bool { return t.day > 12 })
	c.dayFirst = s.DateOrder == "dmy" || s.DateOrder == "" && dayFirst
	if first.unordered && s.DateOrder == "" && !dayFirst && !monthFirst {
		if s.Files > 1 {
			return errors.New(`in its dates, either the day or the month could come first; set date_order to "dmy" or "mdy"`)
		}
		c.onlyDate = first.date // within one day, the order changes no gap
	}
	return nil
}

// settleMark decides between the decimal point and the decimal comma.
func (c *Cells) settleMark(s *decode.Session, top *Sample) error {
	if c.Mark, c.marked = top.Mark, true; s.Decimal != "" {
		c.Mark = s.Decimal[0]
	}
	if c.Mark != 0 {
		return nil
	}
	var points, commas int
	var open string // a time that reads either way, but not the same
	for i, cell := range slices.Concat(top.Times, top.Sizes) {
		var d Decimal
		text, _ := CutUnit(Tidy(cell))
		switch point, comma := d.ScanLoosely(text, '.', true), d.ScanLoosely(text, ',', true); {
		case point && !comma:
			points++
		case comma && !point:
			commas++
		case point && i < len(top.Times) && strings.ContainsAny(text, ".,"):
			open = text
		}
	}
	switch {
	case commas > points:
		c.Mark = ','
	case points > 0, strings.Contains(open, "."):
		c.Mark = '.'
	case open != "" && top.CommaLikely:
		c.Mark = ','
	case open != "":
		return fmt.Errorf(`in the time %q, the comma could be for decimals or for thousands; set decimal to "," or "."`, open)
	default:
		c.Mark, c.marked = '.', false
	}
	return nil
}

// settleUnit returns the unit of times that are plain numbers.
func (c *Cells) settleUnit(in *decode.Input, s *decode.Session, top *Sample) (string, error) {
	var values []float64
	floats, decimals, whole := 0, 0, true
	for _, cell := range top.Times {
		if d := (Decimal{}); d.Scan(cell, c.Mark) || d.ScanLoosely(Tidy(cell), c.Mark, c.marked) {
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
	if top.Typed && s.TimeUnit != "" && s.TimeUnit != top.TimeUnit {
		return "", fmt.Errorf("time_unit is %q, but the column's type says %q; remove that key", s.TimeUnit, top.TimeUnit)
	}
	if unit := cmp.Or(s.TimeUnit, top.TimeUnit, ReadHeading(top.Names[c.Time]).unit); IsTimeUnit(unit) {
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
	if c.Gaps {
		meanGap = slices.Max(values) / 2
	}
	if whole && len(values) >= 10 && meanGap > 10 {
		s.Warn("%s: the times are whole numbers far apart, and are taken as seconds; set time_unit to confirm or correct that", in.Name)
	}
	return "s", nil
}

// epochUnit returns the unit in which a time too large for seconds is a date
// between 1980 and 2100.
func epochUnit(in *decode.Input, s *decode.Session, first float64) (string, error) {
	for _, unit := range []string{"ms", "us", "ns"} {
		if seconds := first * math.Pow10(timeUnits[unit].Shift); seconds < 3.15e8 || seconds > 4.1e9 {
			continue
		}
		// A smaller count could also be nanoseconds since a machine started.
		if unit != "ns" {
			s.Warn("%s: the times are taken as %s since 1970, from their size; set time_unit to confirm or correct that", in.Name, unit)
		} else if first > 6.3e17 && first < 6.5e17 { // 1990 as nanoseconds, or about now as ticks
			return "", fmt.Errorf(`the time %g could be in the 100 ns ticks of .NET; convert it, or set time_unit to "ns" if it is not`, first)
		}
		return unit, nil
	}
	return "", fmt.Errorf("the time %g is too large to be in seconds; set time_unit", first)
}

// checkOrder refuses times that look like gaps, which the reorder window would
// otherwise sort into nonsense.
func (c *Cells) checkOrder(s *decode.Session, top *Sample) error {
	if c.Gaps || c.Kind != NumberTimes || s.Gaps != nil || s.Order == "sort" {
		return nil
	}
	late, newest := 0, decode.Instant{Sec: -1 << 62}
	for _, cell := range top.Times {
		t, err := c.ParseTime(cell)
		if err != nil {
			return nil //nolint:nilerr // it is reported with its line, when that is reached
		}
		if t.Before(newest) {
			late++
		} else {
			newest = t
		}
	}
	if late >= 4 && 5*late > 3*len(top.Times) {
		return fmt.Errorf(`%d of the first %d times step back; set gaps = true if they are gaps between packets, `+
			`order = "sort" if they are times, or time_column if the times are in another column`, late, len(top.Times))
	}
	return nil
}
