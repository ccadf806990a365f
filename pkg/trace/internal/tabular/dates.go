package tabular

import (
	"bytes"
	"strings"
	"time"
	"unicode/utf8"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// Stamp is a date and time, or a time of day, taken apart. It is parsed by
// hand because time.Parse needs the layout in advance and stops at nanoseconds.
type Stamp struct {
	date
	clock decode.Instant // since midnight, less the zone's offset
	// zone is empty for a local time, "Z" for one with a known offset, and
	// otherwise a name, which does not tell the offset.
	zone []byte
	Span bool // written as "2 days 03:04:05"
	// nanoseconds is set by nine decimals, as tshark writes them.
	nanoseconds bool
}

// date is zero in a time of day.
type date struct {
	Year, month, day int
	// unordered is set where the year comes last, so that month and day may be swapped.
	unordered bool
}

// scanner consumes text from the left.
type scanner struct{ rest []byte }

// digits consumes a number of least to most digits. It returns -1 if there is none.
func (s *scanner) digits(least, most int) int {
	n := min(decode.LeadingDigits(s.rest), most)
	if n < least {
		return -1
	}
	value := Integer(s.rest[:n])
	s.rest = s.rest[n:]
	return int(value)
}

// oneOf consumes one of the given bytes and returns it, or returns 0.
func (s *scanner) oneOf(set string) byte {
	if len(s.rest) == 0 || strings.IndexByte(set, s.rest[0]) < 0 {
		return 0
	}
	c := s.rest[0]
	s.rest = s.rest[1:]
	return c
}

// word consumes the given text, in any case.
func (s *scanner) word(text string) bool {
	if len(s.rest) < len(text) || !strings.EqualFold(string(s.rest[:len(text)]), text) {
		return false
	}
	s.rest = s.rest[len(text):]
	return true
}

func (s *scanner) spaces() { s.rest = bytes.TrimLeft(s.rest, " ") }

// Scan reports whether the whole of text is a stamp.
func (t *Stamp) Scan(text []byte) bool {
	*t = Stamp{}
	s := scanner{text}
	if !t.scan(&s) {
		t.date, s.rest = date{}, text
		days := s.digits(1, 6)
		s.spaces()
		if t.Span = days >= 0 && (s.word("days") || s.word("day")); t.Span {
			t.clock.Sec = int64(days) * decode.SecondsPerDay
		} else {
			s.rest = text
		}
	}
	if len(s.rest) < len(text) {
		s.oneOf("Tt_,")
		s.spaces()
	}
	return t.scanClock(&s) && t.scanZone(&s)
}

// IsDate reports whether text is a date and nothing more.
func IsDate(text []byte) bool {
	var d date
	s := scanner{text}
	return d.scan(&s) && len(s.rest) == 0
}

// month consumes the English name of a month and returns its number, or returns 0.
func (s *scanner) month() int {
	for m := time.January; m <= time.December && decode.LeadingDigits(s.rest) == 0; m++ {
		if s.word(m.String()) || s.word(m.String()[:3]) {
			return int(m)
		}
	}
	return 0
}

// year consumes a year at the end of a date, and reads two digits as POSIX does.
func (s *scanner) year() int {
	year := s.digits(2, 4)
	if year >= 0 && year < 100 {
		return 1969 + (year+31)%100
	}
	return year
}

// scan reads 2024-01-31, 2024/031, 20240131T, 01/31/2024, 31.01.2024, 31 Jan 2024 or Jan 31, 2024.
func (d *date) scan(s *scanner) bool {
	switch n := decode.LeadingDigits(s.rest); {
	case n == 0:
		d.month = s.month()
		s.spaces()
		d.day = s.digits(1, 2)
		s.oneOf(",")
		s.spaces()
		d.Year = s.digits(4, 4)
	case n == 8 && len(s.rest) > 8 && s.rest[8] == 'T':
		d.Year, d.month, d.day = s.digits(4, 4), s.digits(2, 2), s.digits(2, 2)
	default:
		first, separator := s.digits(1, 4), s.oneOf("-/. ")
		if separator == 0 {
			return false
		}
		if n == 4 && decode.LeadingDigits(s.rest) == 3 {
			day := time.Date(first, 1, s.digits(3, 3), 0, 0, 0, 0, time.UTC)
			*d = date{Year: first, month: int(day.Month()), day: day.Day()}
			return day.Year() == first
		}
		second := s.month()
		named := second > 0
		if !named && separator != ' ' {
			second = s.digits(1, 2)
		}
		switch {
		case s.oneOf("-/. ") != separator:
			return false
		case n == 4:
			*d = date{Year: first, month: second, day: s.digits(1, 2)}
		case named || separator == '.':
			*d = date{Year: s.year(), month: second, day: first}
		default:
			*d = date{Year: s.year(), month: first, day: second, unordered: true}
		}
	}
	return d.Year > 0 && d.month > 0 && d.day > 0
}

// scanClock reads 13:04, 13:04:05.678, 1:04:05 PM, 04:05.678 or, after a date, 130405.678.
func (t *Stamp) scanClock(s *scanner) bool {
	hour, minute, second, whole := 0, 0, 0, false
	if t.Year > 0 && decode.LeadingDigits(s.rest) == 6 {
		hour, minute, second, whole = s.digits(2, 2), s.digits(2, 2), s.digits(2, 2), true
	} else {
		if hour = s.digits(1, 4); s.oneOf(":") == 0 {
			return false
		}
		if minute = s.digits(2, 2); s.oneOf(":") != 0 {
			second, whole = s.digits(2, 2), true
		}
	}
	if hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60 || t.Year > 0 && hour > 24 {
		return false
	}
	var part Decimal
	if s.oneOf(".,") != 0 {
		n := decode.LeadingDigits(s.rest)
		part.part, s.rest = s.rest[:n], s.rest[n:]
		if !whole {
			hour, minute, second, whole = 0, hour, minute, t.Year == 0
		}
		if !whole {
			return false
		}
	}
	s.spaces()
	if s.word("AM") {
		hour %= 12
	} else if s.word("PM") {
		hour = hour%12 + 12
	}
	within, _ := part.value(0)
	t.nanoseconds = len(part.part) == 9
	t.clock = t.clock.Plus(decode.Instant{Sec: int64(hour*3600 + minute*60 + second)}).Plus(within)
	return whole || t.Year > 0 // 04:05 alone could be hours or minutes
}

var knownOffset = []byte("Z")

func (t *Stamp) scanZone(s *scanner) bool {
	s.spaces()
	if t.zone = s.rest; len(s.rest) == 0 {
		return true
	}
	named := s.word("UTC") || s.word("GMT") || s.word("Z")
	if sign := s.oneOf("+-"); sign != 0 {
		hours := s.digits(1, 2)
		s.oneOf(":")
		offset := packet.Time(hours*3600+max(0, s.digits(2, 2))*60) * packet.Second
		if sign == '+' {
			offset = -offset
		}
		t.clock, t.zone = t.clock.Add(offset), knownOffset
		s.spaces()
		return hours >= 0 && (len(s.rest) == 0 || isZoneName(s.rest))
	}
	if named && len(s.rest) == 0 {
		t.zone = knownOffset
	}
	return isZoneName(t.zone) || t.Year > 0 && t.nanoseconds && isLongZoneName(t.zone)
}

func isZoneName(text []byte) bool {
	return text[0] >= 'A' && text[0] <= 'Z' && !bytes.ContainsAny(text, "0123456789,;\t")
}

// isLongZoneName allows what Windows calls a zone, in the user's language: "Paris, Madrid (heure d’été)".
func isLongZoneName(text []byte) bool {
	return (text[0] >= 'A' && text[0] <= 'Z' || text[0] >= utf8.RuneSelf) && !bytes.ContainsAny(text, ";\t") && !decode.IsDigit(text[len(text)-1])
}

// instant returns the time since 1970, or since midnight where there is no date.
func (t *Stamp) instant(dayFirst bool) (decode.Instant, bool) {
	if t.Year == 0 {
		return t.clock, true
	}
	month, day := t.month, t.day
	if t.unordered && dayFirst {
		month, day = day, month
	}
	midnight := time.Date(t.Year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return t.clock.Plus(decode.Instant{Sec: midnight.Unix()}), month <= 12 && midnight.Day() == day
}
