package queue

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// rateTable is a schedule's format of times and rates.
type rateTable struct {
	header
	headed bool

	rows  int
	first stamp
	// rate has held since the latest row, at the time at, and the row before held for length.
	rate       float64
	at, length packet.Time
	ended      bool
}

func (t *rateTable) add(s *Schedule, line string) error {
	cells := cellsOf(line)
	if t.rows == 0 && !t.headed && !startsNumber(cells[0]) {
		var err error
		if t.header, err = parseHeader(cells); err != nil {
			return fmt.Errorf(`%.60q is neither a row nor a header: %w; write a header such as "time_s, rate_bps" or "time (ms), rate (Mbit/s)"`, line, err)
		}
		t.headed = true
		return nil
	}
	if t.swapped && len(cells) == 2 {
		slices.Reverse(cells)
	}
	switch {
	case t.ended:
		return errors.New("the line before has no rate, which only the last may lack; give it one, or 0 for an outage")
	case len(cells) > 2 || len(cells) == 1 && t.rows == 0:
		return fmt.Errorf("%.60q does not have two columns; %s", line, scheduleFormats)
	}
	if err := t.advance(s, cells[0]); err != nil {
		return err
	}
	if t.ended = len(cells) == 1; t.ended {
		return nil
	}
	var err error
	if t.rate, err = param.BitRate.Parse(withUnit(cells[1], t.rateUnit)); err == nil && (t.rate < 0 || t.rate > 0 && t.rate < minSpeed || t.rate > 1e18) {
		err = fmt.Errorf("a rate of %s bit/s is outside [1e-9, 1e18]; write 0 for an outage", param.Format(t.rate))
	}
	return err
}

// advance ends the latest row at the time in a cell.
func (t *rateTable) advance(s *Schedule, cell string) error {
	now, err := parseStamp(withUnit(cell, t.timeUnit))
	if t.rows++; err != nil || t.rows == 1 {
		t.first = now
		return err
	}
	seconds := now.whole - t.first.whole
	at := packet.Time(max(-1, min(seconds, 9e6)))*packet.Second + packet.Seconds(now.rest-t.first.rest)
	switch {
	case at <= t.at:
		return fmt.Errorf("the time %.40s is not after that of the line before; put the times in the first column, in order, and each once", cell)
	case at > packet.MaxGap:
		return fmt.Errorf(`the time %.40s is over 100 days after the first; if it is not in seconds, give its unit in a header such as "time_ms, rate"`, cell)
	}
	t.length, t.at = at-t.at, at
	s.extend(at, t.rate)
	return nil
}

func (t *rateTable) finish(s *Schedule) error {
	switch {
	case t.rows == 0:
		return errors.New("the schedule has a header and no rows; " + scheduleFormats)
	case t.ended:
	case t.length > packet.MaxGap-t.at:
		return errors.New("with its last rate the schedule lasts over 100 days; end it with a line that has only a time")
	default:
		s.extend(t.at+cmp.Or(t.length, packet.Second), t.rate)
	}
	return nil
}

// extend sends at a rate from the end of a table until a later time.
func (s *Schedule) extend(until packet.Time, rate float64) {
	if n := s.steps(); n > 0 && s.rates[n-1] == rate {
		s.times, s.bytes, s.rates = s.times[:n], s.bytes[:n], s.rates[:n-1]
	}
	sent := float64(until-s.period()) / byteTime(rate)
	s.times, s.bytes, s.rates = append(s.times, until), append(s.bytes, s.total()+sent), append(s.rates, rate)
}

// cellsOf splits a line that is not blank at tabs, semicolons, commas or spaces,
// whichever it has first in that order. A unit stays with its number or name.
func cellsOf(line string) (cells []string) {
	for _, separator := range []string{"\t", ";", ","} {
		if strings.Contains(line, separator) {
			cells = strings.Split(line, separator)
			break
		}
	}
	if cells == nil {
		for _, word := range strings.Fields(line) {
			if last := len(cells) - 1; last >= 0 && (startsNumber(cells[last]) && !startsNumber(word) || strings.ContainsAny(word[:1], "([")) {
				cells[last] += " " + word
			} else {
				cells = append(cells, word)
			}
		}
	}
	for i := range cells {
		cells[i] = strings.TrimFunc(cells[i], func(r rune) bool { return unicode.IsSpace(r) || r == '"' })
	}
	for len(cells) > 1 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	// Tabs may be repeated to align the columns.
	if strings.Contains(line, "\t") && cells[0] != "" {
		cells = slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
	}
	return cells
}

func startsNumber(cell string) bool {
	cell = strings.TrimLeft(cell, `"`)
	return cell != "" && strings.ContainsAny(cell[:1], "0123456789+-.")
}

// withUnit gives a bare number a unit.
func withUnit(cell, unit string) string {
	if _, err := strconv.ParseFloat(cell, 64); err == nil && unit != "" {
		return cell + " " + unit
	}
	return cell
}

// stamp is a time in seconds, in two parts so that one since 1970 keeps its digits.
type stamp struct{ whole, rest float64 }

var decimalTime = regexp.MustCompile(`^(\d{1,20})(?:\.(\d*))? ?(s|ms|us|ns)?$`)

func parseStamp(cell string) (stamp, error) {
	if m := decimalTime.FindStringSubmatch(cell); m != nil {
		digits := "000000000" + m[1]
		point := len(digits) - map[string]int{"ms": 3, "us": 6, "ns": 9}[m[3]]
		whole, _ := strconv.ParseFloat(digits[:point], 64) // the pattern admits only digits
		rest, _ := strconv.ParseFloat("0."+digits[point:]+m[2], 64)
		return stamp{whole, rest}, nil
	}
	seconds, err := param.Seconds.Parse(cell)
	whole, rest := math.Modf(seconds)
	return stamp{whole, rest}, err
}
