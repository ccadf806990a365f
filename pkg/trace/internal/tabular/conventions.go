package tabular

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/decode"
)

// evidence is a sample whose times and sizes have been found.
type evidence struct {
	*Sample
	in           *decode.Input
	session      *decode.Session
	times, sizes [][]byte
}

// Interpret settles what the values of a table mean, and records it in the input's layout.
func Interpret(in *decode.Input, s *decode.Session, p Places, sample *Sample) (*Cells, error) {
	c := &Cells{Places: p, Gaps: namesGaps(sample.Names[p.Time]), date: -1, number: -1, fixed: uint32(s.Size), sign: s.Sign}
	if s.Gaps != nil {
		c.Gaps = *s.Gaps
	}
	top := &evidence{Sample: sample, in: in, session: s, times: sample.Column(p.Time)}
	if p.Size >= 0 {
		top.sizes = sample.Column(p.Size)
	}
	l := &in.Layout
	l.TimeColumn, l.SizeColumn = top.describe(p.Time), top.describe(p.Size)
	if l.Gaps = c.Gaps; strings.Join(top.Names, "") != "" {
		l.Columns = top.Names
	}
	// Wireshark speaks of lengths. Other sizes may be of messages, which have no MTU.
	s.Wire = s.Wire || strings.Contains(strings.ToLower(l.SizeColumn), "len")
	c.findDate(top)
	for _, settle := range []func(*evidence) error{c.settleStamps, c.settleMark, c.settleSizes, c.settleLabels, c.settleTimes, c.settleGaps, c.checkPackets} {
		if err := settle(top); err != nil {
			return nil, err
		}
	}
	c.watchDates(top)
	return c, nil
}

// settleSizes finds the unit of the sizes, and what a sign or a comma in one means.
func (c *Cells) settleSizes(top *evidence) error {
	s, l := top.session, &top.in.Layout
	if l.SizeUnit = "B"; c.Size < 0 {
		return nil
	}
	name := top.Names[c.Size]
	stated := cmp.Or(s.SizeUnit, top.SizeUnit)
	if stated == "" {
		if err := checkUnit(top.in, s, name, "size_unit"); err != nil {
			return err
		}
	}
	switch cmp.Or(stated, ReadHeading(name).Unit) {
	case "multiple":
		return fmt.Errorf("column %q is in multiples of bytes; convert it, or set size_unit if it is not", l.SizeColumn)
	case "bit":
		c.Bits, l.SizeUnit = true, "bit"
	case "":
		if err := checkRemarks(top.in, s, top.Remarks, "size_unit"); err != nil {
			return err
		}
	}
	c.field = IsField(name) && !strings.HasPrefix(name, "frame.")
	nanoseconds := len(top.times) > 0 && bytes.LastIndexByte(top.times[0], '.') == len(top.times[0])-len(".123456789")
	c.mayBeField = name == "" && s.Decimal == "" && nanoseconds

	if c.fixed == 0 && onlySigns(top.sizes) {
		return fmt.Errorf("column %s holds only 1 and -1, which are directions, so the sizes are missing; set size to give every packet one", l.SizeColumn)
	}
	// A single negative size, or only -1, is likelier to stand for a missing one.
	negative := slices.DeleteFunc(slices.Clone(top.sizes), func(cell []byte) bool { return !isNegative(cell) || string(cell) == "-1" && c.fixed == 0 })
	if c.sign == "" && (c.fixed > 0 || len(negative) >= max(2, len(top.sizes)/50) && len(negative) < len(top.sizes)) {
		c.sign = "both"
		s.Warn(`%s: the signs in column %s are taken for directions, and both are kept as on one link; set sign to "positive" or "negative" for one, or to "both"`,
			top.in.Name, l.SizeColumn)
	}
	return nil
}

// settleStamps decides whether the times are dates or times of day, and how they are written.
func (c *Cells) settleStamps(top *evidence) error {
	s := top.session
	var stamps []Stamp
	for _, cell := range top.times {
		if t := (Stamp{}); slices.Contains(cell, ':') || slices.Contains(cell, 'T') {
			if t.Scan(cell) || t.Scan([]byte(Tidy(cell))) {
				stamps = append(stamps, t)
			}
		}
	}
	if len(stamps) == 0 || 2*len(stamps) < len(top.times) {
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
func (c *Cells) settleMark(top *evidence) error {
	s := top.session
	if c.Mark, c.marked = top.Mark, true; s.Decimal != "" {
		c.Mark = s.Decimal[0]
	}
	if c.Mark != 0 {
		return nil
	}
	var points, commas int
	var open string // a time that reads either way, but not the same
	for i, cell := range slices.Concat(top.times, top.sizes) {
		var d Decimal
		text, _ := CutUnit(Tidy(cell))
		switch point, comma := d.ScanLoosely(text, '.', true), d.ScanLoosely(text, ',', true); {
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
