package tabular

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// settleTimes finds the unit of the times.
func (c *Cells) settleTimes(top *evidence) (err error) {
	l := &top.in.Layout
	if l.TimeUnit = [...]string{"", "date", "clock", "clock"}[c.Kind]; c.Kind == NumberTimes {
		if l.TimeUnit, err = c.settleUnit(top); err != nil {
			return err
		}
		c.Unit = timeUnits[l.TimeUnit]
	}
	if s := top.session; len(top.times) > 0 && !c.Gaps {
		first, _ := c.ParseTime(top.times[0]) // a bad one is reported with its line
		s.Dated = c.Kind == dateTimes || first.Sec > year1980 && first.Sec < year2100
		if top.typeOf(c.Time).Single {
			s.Single = float64(c.Unit.Factor) * math.Pow10(c.Unit.Shift)
		}
	}
	return nil
}

// Seconds since 1970.
const year1980, year2100 = 315e6, 41e8

// settleUnit returns the unit of times that are plain numbers.
func (c *Cells) settleUnit(top *evidence) (string, error) {
	in, s, name := top.in, top.session, top.Names[c.Time]
	var values []float64
	floats, decimals, whole := 0, 0, true
	for _, cell := range top.times {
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
	typed := tickUnits[top.typeOf(c.Time).Tick]
	if typed != "" && s.TimeUnit != "" && s.TimeUnit != typed {
		return "", fmt.Errorf("time_unit is %q, but the column's type says %q; remove that key", s.TimeUnit, typed)
	}
	if unit := cmp.Or(s.TimeUnit, typed, top.TimeUnit); IsTimeUnit(unit) {
		return unit, nil
	}
	if err := checkUnit(in, s, name, "time_unit"); err != nil && len(values) > 0 {
		return "", err
	}
	if unit := ReadHeading(name).Unit; IsTimeUnit(unit) {
		return unit, nil
	}
	if len(values) == 0 { // each has its own
		return "s", nil
	}
	s.Guessed = true
	if values[0] >= 1e11 {
		return epochUnit(in, s, values[0])
	}
	if values[0] < year1980 {
		if err := cmp.Or(checkRemarks(in, s, top.Remarks, "time_unit"), checkDays(in, s, values, decimals)); err != nil {
			return "", err
		}
	}
	meanGap := (values[len(values)-1] - values[0]) / float64(len(values))
	if c.Gaps {
		meanGap = slices.Max(values) / 2
	}
	if whole && len(values) >= 10 && meanGap > 10 {
		s.Warn("%s: the times are whole numbers far apart, and are taken as seconds; set time_unit to confirm or correct that", in.Name)
	} else if whole && len(top.Names) == 1 && values[0] < year1980 {
		s.Warn(`%s: the times are whole numbers, and are taken as seconds; set time_unit to confirm that, or to "ms" for a trace of Mahimahi`, in.Name)
	}
	return "s", nil
}

var tickUnits = map[packet.Time]string{packet.Second: "s", packet.Millisecond: "ms", packet.Microsecond: "us", packet.Nanosecond: "ns"}

// checkDays looks for a spreadsheet's dates, which count days from 1900. Seconds
// since midnight are as large, but come with three, six or nine decimals.
func checkDays(in *decode.Input, s *decode.Session, values []float64, decimals int) error {
	const year2000, year2035 = 36_526, 49_310
	first, span := values[0], slices.Max(values)-slices.Min(values)
	recent, usual := first >= year2000 && first < year2035 && decimals >= 3, decimals%3 == 0
	// Days that were rounded from whole seconds still lie that near them.
	wholeSeconds := span > 0 && span < 1 && decimals >= 6 && len(values) >= 3 && !slices.ContainsFunc(values, func(x float64) bool {
		return math.Abs(math.Remainder(x*decode.SecondsPerDay, 1)) > 0.51*decode.SecondsPerDay*math.Pow10(-decimals)
	})
	switch {
	case first > 30_000 && first < 60_000 && decimals > 9, recent && (wholeSeconds || span < 1 && !usual):
		return fmt.Errorf(`the time %v could be a spreadsheet's count of days; set time_unit to "d" or "s"`, first)
	case recent && (span < 1 || !usual):
		s.Warn(`%s: the times are taken as seconds, but could be a spreadsheet's count of days; set time_unit to "s" or "d"`, in.Name)
	}
	return nil
}

// epochUnit returns the unit in which a time too large for seconds is a date
// between 1980 and 2100.
func epochUnit(in *decode.Input, s *decode.Session, first float64) (string, error) {
	for _, unit := range []string{"ms", "us", "ns"} {
		if seconds := first * math.Pow10(timeUnits[unit].Shift); seconds < year1980 || seconds > year2100 {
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
