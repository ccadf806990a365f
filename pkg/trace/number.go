package trace

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"lindley/pkg/packet"
)

// Numbers are parsed by hand because strconv gives only floats, which cannot
// hold an epoch time with nanoseconds.

// decimal is the text of a number, taken apart.
type decimal struct {
	negative    bool
	whole, part []byte // the digits before and after the mark
	exponent    int
	scientific  bool
}

// scan reads a number without thousands separators.
func (d *decimal) scan(text []byte, mark byte) bool {
	*d = decimal{}
	d.negative, text = cutSign(text)
	n := leadingDigits(text)
	d.whole, text = text[:n], text[n:]
	if len(text) > 0 && text[0] == mark {
		n = leadingDigits(text[1:])
		d.part, text = text[1:1+n], text[1+n:]
	}
	if len(text) > 1 && text[0]|0x20 == 'e' {
		negative, digits := cutSign(text[1:])
		if n = leadingDigits(digits); n == 0 || n > 3 {
			return false
		}
		d.scientific, d.exponent, text = true, int(integer(digits[:n])), digits[n:]
		if negative {
			d.exponent = -d.exponent
		}
	}
	return len(text) == 0 && len(d.whole)+len(d.part) > 0
}

func cutSign(text []byte) (negative bool, rest []byte) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}

// integer returns the value of at most 18 digits.
func integer(digits []byte) (n int64) {
	for _, c := range digits {
		n = 10*n + int64(c-'0')
	}
	return n
}

// value returns d x 10^shift to twelve decimals, unless it is beyond maxSeconds.
func (d *decimal) value(shift int) (t instant, ok bool) {
	power := len(d.whole) + d.exponent + shift - 1 // of the next digit
	for _, digits := range [...][]byte{d.whole, d.part} {
		for _, c := range digits {
			switch digit := int64(c - '0'); {
			case power >= 14 && digit > 0:
				return t, false
			case power >= 14:
			case power >= 0:
				t.sec += digit * pow10[power]
			case power >= -12:
				t.ps += packet.Time(digit * pow10[12+power])
			case power == -13 && digit >= 5:
				t = t.carry(1)
			}
			power--
		}
	}
	ok = t.sec <= maxSeconds
	if d.negative {
		t = instant{}.minus(t)
	}
	return t, ok
}

// float returns the float64 nearest to d.
func (d *decimal) float() float64 {
	var buffer [64]byte
	text := append(append(append(append(buffer[:0], '0'), d.whole...), '.'), d.part...)
	x, _ := strconv.ParseFloat(string(strconv.AppendInt(append(text, 'e'), int64(d.exponent), 10)), 64) // overflow gives an infinity
	if d.negative {
		return -x
	}
	return x
}

// spellsFloat reports whether d is a float64 printed with needless digits, as
// numpy.savetxt prints it.
func (d *decimal) spellsFloat() bool {
	if !d.scientific || len(d.whole) != 1 || len(d.part) < 16 {
		return false
	}
	var buffer [64]byte
	text := strconv.AppendFloat(buffer[:0], math.Abs(d.float()), 'e', len(d.part), 64)
	return len(text) > 2 && bytes.HasPrefix(text[2:], d.part)
}

// floatInstant returns x x 10^shift, taking x for the shortest decimal that
// reads back as x: the one that it was written from.
func floatInstant(x float64, shift int) (instant, bool) {
	// While floats lie closer than a tick, only one count of ticks can give x.
	for _, grid := range [...]struct {
		limit  float64
		digits int
	}{{1 << 32, 6}, {1 << 22, 9}} {
		perUnit := float64(pow10[grid.digits])
		if ticks := math.Round(x * perUnit); math.Abs(x) < grid.limit && ticks/perUnit == x && grid.digits-shift <= 12 {
			return tickInstant(int64(ticks), shift-grid.digits)
		}
	}
	var buffer [32]byte
	var d decimal
	if !d.scan(strconv.AppendFloat(buffer[:0], x, 'e', -1, 64), '.') {
		return instant{}, false
	}
	return d.value(shift)
}

// tickInstant returns ticks x 10^shift, for a shift in [-12, 0].
func tickInstant(ticks int64, shift int) (instant, bool) {
	perSecond := pow10[-shift]
	t := instant{sec: ticks / perSecond}.carry(packet.Time(ticks % perSecond * pow10[12+shift]))
	return t, t.sec >= -maxSeconds && t.sec <= maxSeconds
}

// tidy undoes what typing and spreadsheets do to a value: wide digits, odd
// spaces and minus signs, and the marks that keep it text.
func tidy(cell []byte) string {
	text := strings.Map(func(r rune) rune {
		switch {
		case r == '\u2212':
			return '-'
		case r == '\u2019':
			return '\''
		case unicode.IsSpace(r), r == unicode.ReplacementChar && bytes.IndexByte(cell, 0xa0) >= 0: // a code page's no-break space
			return ' '
		case unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, width.Narrow.String(string(cell)))
	return strings.Trim(strings.TrimPrefix(text, `="`), ` "'`)
}

// ungroup removes thousands separators from before the decimal mark. Spaces
// and apostrophes always serve as such, and the other mark if it is allowed to.
func ungroup(text string, mark byte, otherMark bool) (plain string, ok bool) {
	whole, rest := text, ""
	if i := strings.IndexByte(text, mark); i >= 0 {
		whole, rest = text[:i], text[i:]
	}
	i := strings.IndexAny(whole, " ',.")
	if i < 0 {
		return text, true
	}
	separator := whole[i : i+1]
	groups := strings.Split(strings.TrimPrefix(whole, "-"), separator)
	ok = (otherMark || separator == " " || separator == "'") && len(groups[0]) >= 1 && len(groups[0]) <= 3 && groups[0][0] != '0'
	for _, group := range groups[1:] {
		ok = ok && len(group) == 3
	}
	return strings.ReplaceAll(whole, separator, "") + rest, ok
}

// scanLoosely is scan for a number as people write it.
func (d *decimal) scanLoosely(text string, mark byte, otherMark bool) bool {
	plain, ok := ungroup(text, mark, otherMark)
	return ok && d.scan([]byte(plain), mark)
}

// cutUnit splits a value such as "12 ms" into its number and the word after it.
func cutUnit(text string) (number, unit string) {
	number = strings.TrimRightFunc(text, unicode.IsLetter)
	return strings.TrimSpace(number), strings.ToLower(text[len(number):])
}
