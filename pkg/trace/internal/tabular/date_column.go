package tabular

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"time"
	"unicode"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// datePart returns the date in a cell that holds one and no time but midnight, or nil.
func datePart(cell []byte) []byte {
	if i := bytes.Index(cell, []byte("00:00")); i > 0 && len(bytes.Trim(cell[i:], "0:.Z+")) == 0 {
		cell = cell[:i-1]
	}
	if len(cell) == 8 && decode.LeadingDigits(cell) == 8 {
		if t, err := time.Parse("20060102", string(cell)); err != nil || t.Year() < 1970 || t.Year() > 2100 {
			return nil
		}
		return cell
	}
	if !IsDate(cell) {
		return nil
	}
	return cell
}

// dayOfTicks returns the date of a timestamp that is at midnight, or nil.
func dayOfTicks(cell []byte, tick packet.Time) []byte {
	perDay := int64(packet.Second/tick) * decode.SecondsPerDay
	ticks, err := strconv.ParseInt(string(cell), 10, 64)
	if err != nil || ticks <= 0 || ticks%perDay != 0 {
		return nil
	}
	return time.Unix(ticks/perDay*decode.SecondsPerDay, 0).UTC().AppendFormat(nil, time.DateOnly)
}

func (h *Sample) holdsDates(i int) bool {
	cells := h.Column(i)
	if tick := h.typeOf(i).Tick; tick > 0 {
		return !slices.ContainsFunc(cells, func(cell []byte) bool { return dayOfTicks(cell, tick) == nil })
	}
	return len(cells) > 0 && datePart(cells[len(cells)/2]) != nil && (IsDate(cells[len(cells)/2]) || datePart(cells[0]) != nil && datePart(cells[len(cells)-1]) != nil)
}

// findDate looks for the column that holds the dates of times of day.
func (c *Cells) findDate(top *evidence) {
	var t Stamp
	stored := top.typeOf(c.Time)
	if len(top.times) == 0 || !stored.OfDay && (!t.Scan(top.times[len(top.times)/2]) || t.Year > 0 || t.Span) {
		return
	}
	for i := range min(len(top.Names), maxSearched) {
		if dates := top.Column(i); i != c.Time && i != c.Size && top.holdsDates(i) {
			c.date, c.tick, c.dateTick = i, stored.Tick, top.typeOf(i).Tick
			joined := make([][]byte, len(top.times))
			for row := range joined {
				joined[row] = c.appendStamp(nil, Field(dates, row), top.times[row])
			}
			top.times = joined
			return
		}
	}
}

// appendStamp appends a date and a time of day as one value.
func (c *Cells) appendStamp(text, date, clock []byte) []byte {
	if c.dateTick > 0 {
		date = dayOfTicks(date, c.dateTick)
	} else if !IsDate(date) && datePart(date) != nil {
		date = datePart(date)
	}
	if text = append(append(text, date...), ' '); decode.LeadingDigits(date) == 8 {
		text[len(text)-1] = 'T'
	}
	if c.tick > 0 {
		ticks, _ := strconv.ParseInt(string(clock), 10, 64) // it was written from one
		return time.Unix(0, ticks*int64(c.tick/packet.Nanosecond)).UTC().AppendFormat(text, "15:04:05.000000000")
	}
	return append(text, clock...)
}

// partOfDate matches a date without its year, or a month alone.
var partOfDate = pattern(`(?i)^(\d+[ ./-]*)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?([ ./-]*\d+)?$|^\d\d?[/-]\d\d?$|^\d\d?\.\d\d?\.$`)

// watchDates finds the columns that may hold dates which the times leave out.
// They cannot be read as such, but it shows when they change.
func (c *Cells) watchDates(top *evidence) {
	times := parsed(top.times, c.ParseTime)
	if c.Gaps || c.Kind == dateTimes || len(times) == 0 || times[0].Sec >= decode.SecondsPerDay {
		return
	}
	for i, name := range top.Names[:min(len(top.Names), maxSearched)] {
		if i == c.Time || i == c.Size {
			continue
		}
		cells := top.Column(i)
		steady := len(cells) > 0 && len(slices.CompactFunc(slices.Clone(cells), bytes.Equal)) <= max(3, len(cells)/8)
		switch {
		case !steady:
		case c.Kind == clockTimes && partOfDate().Match(cells[0]) && (name == "" || bytes.ContainsFunc(cells[0], unicode.IsLetter)):
			if c.watched = append(c.watched, i); !bytes.ContainsAny(cells[0], "0123456789") && i+1 != c.Time && i+1 != c.Size && i+1 < len(top.Names) {
				c.watched = append(c.watched, i+1) // the day after its month
			}
		case matches(dateWords, name) || IsDate(cells[0]):
			c.watched = append(c.watched, i)
		}
	}
	if len(c.watched) > 0 {
		c.watchedName = top.describe(c.watched[0])
	}
}

// checkDate follows the watched columns. A new date must come with a time of day that starts again, or with a time that runs on.
func (r *Rows) checkDate(t decode.Instant, fields [][]byte) error {
	r.key = r.key[:0]
	for _, i := range r.watched {
		r.key = append(append(r.key, Field(fields, i)...), ' ')
	}
	changed, step := len(r.day) > 0 && !bytes.Equal(r.key, r.day), t.Minus(r.latest).Sec
	r.day, r.latest = append(r.day[:0], r.key...), t
	switch {
	case !changed:
	case r.Kind == clockTimes && step < -decode.SecondsPerDay/2:
		r.session.Warn("%s: the dates in column %s cannot be read, so each is taken for the day after the one before", r.file, r.watchedName)
	case r.Kind == clockTimes || step < 0:
		return fmt.Errorf("column %s changes to %s, which the time does not show; write dates as 2024-01-31 and times as 12:00:00.5",
			r.watchedName, Quoted(bytes.TrimSpace(r.key)))
	case t.Sec < decode.SecondsPerDay:
		r.session.Warn("%s: the dates in column %s change, but are not added to the times; if those count from each midnight, write them as 12:00:00.5", r.file, r.watchedName)
	}
	return nil
}
