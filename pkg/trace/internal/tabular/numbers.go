package tabular

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// Numbers are parsed by hand because strconv gives only floats, which cannot
// hold an epoch time with nanoseconds.

// Decimal is the text of a number, taken apart.
type Decimal struct {
	negative    bool
	whole, part []byte // the digits before and after the mark
	exponent    int
	scientific  bool
}

// Scan reads a number without thousands separators.
func (d *Decimal) Scan(text []byte, mark byte) bool {
	*d = Decimal{}
	d.negative, text = cutSign(text)
	n := decode.LeadingDigits(text)
	d.whole, text = text[:n], text[n:]
	if len(text) > 0 && text[0] == mark {
		n = decode.LeadingDigits(text[1:])
		d.part, text = text[1:1+n], text[1+n:]
	}
	if len(text) > 1 && text[0]|0x20 == 'e' {
		negative, digits := cutSign(text[1:])
		if n = decode.LeadingDigits(digits); n == 0 || n > 3 {
			return false
		}
		d.scientific, d.exponent, text = true, int(Integer(digits[:n])), digits[n:]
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

// Integer returns the value of at most 18 digits.
func Integer(digits []byte) (n int64) {
	for _, c := range digits {
		n = 10*n + int64(c-'0')
	}
	return n
}

// value returns d x 10^shift to twelve decimals, unless it is beyond MaxSeconds.
func (d *Decimal) value(shift int) (t decode.Instant, ok bool) {
	power := len(d.whole) + d.exponent + shift - 1 // of the next digit
	for _, digits := range [...][]byte{d.whole, d.part} {
		for _, c := range digits {
			switch digit := int64(c - '0'); {
			case power >= 14 && digit > 0:
				return t, false
			case power >= 14:
			case power >= 0:
				t.Sec += digit * decode.Pow10[power]
			case power >= -12:
				t.Ps += packet.Time(digit * decode.Pow10[12+power])
			case power == -13 && digit >= 5:
				t = t.Carry(1)
			}
			power--
		}
	}
	ok = t.Sec <= decode.MaxSeconds
	if d.negative {
		t = decode.Instant{}.Minus(t)
	}
	return t, ok
}

// float returns the float64 nearest to d.
func (d *Decimal) float() float64 {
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
func (d *Decimal) spellsFloat() bool {
	if !d.scientific || len(d.whole) != 1 || len(d.part) < 16 {
		return false
	}
	var buffer [64]byte
	text := strconv.AppendFloat(buffer[:0], math.Abs(d.float()), 'e', len(d.part), 64)
	return len(text) > 2 && bytes.HasPrefix(text[2:], d.part)
}

// FloatInstant returns x x 10^shift, taking x for the shortest decimal that
// reads back as x: the one that it was written from.
func FloatInstant(x float64, shift int) (decode.Instant, bool) {
	// While floats lie closer than a tick, only one count of ticks can give x.
	for _, grid := range [...]struct {
		limit  float64
		digits int
	}{{1 << 32, 6}, {1 << 22, 9}} {
		perUnit := float64(decode.Pow10[grid.digits])
		if ticks := math.Round(x * perUnit); math.Abs(x) < grid.limit && ticks/perUnit == x && grid.digits-shift <= 12 {
			return TickInstant(int64(ticks), shift-grid.digits)
		}
	}
	var buffer [32]byte
	text := strconv.AppendFloat(buffer[:0], x, 'e', -1, 64)
	if n := len(text) - len("e+00"); x > 0 && n > 2 && text[n] == 'e' { // the usual case, without taking it apart digit by digit
		ticks, power := int64(text[0]-'0')*decode.Pow10[n-2]+Integer(text[2:n]), int(Integer(text[n+2:]))
		if text[n+1] == '-' {
			power = -power
		}
		switch power += shift - (n - 2); {
		case power <= 0 && power >= -12:
			return TickInstant(ticks, power)
		case power < -12 && power >= -30:
			return TickInstant((ticks+decode.Pow10[-12-power]/2)/decode.Pow10[-12-power], -12)
		}
	}
	var d Decimal
	if !d.Scan(bytes.Clone(text), '.') { // so that the buffer stays on the stack
		return decode.Instant{}, false
	}
	return d.value(shift)
}

// TickInstant returns ticks x 10^shift, for a shift in [-12, 0].
func TickInstant(ticks int64, shift int) (decode.Instant, bool) {
	perSecond := decode.Pow10[-shift]
	t := decode.Instant{Sec: ticks / perSecond}.Carry(packet.Time(ticks % perSecond * decode.Pow10[12+shift]))
	return t, t.Sec >= -decode.MaxSeconds && t.Sec <= decode.MaxSeconds
}

// Tidy undoes what typing and spreadsheets do to a value: wide digits, odd
// spaces and minus signs, and the marks that keep it text.
func Tidy(cell []byte) string {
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

// ScanLoosely is Scan for a number as people write it.
func (d *Decimal) ScanLoosely(text string, mark byte, otherMark bool) bool {
	plain, ok := ungroup(text, mark, otherMark)
	return ok && d.Scan([]byte(plain), mark)
}

// CutUnit splits a value such as "12 ms" into its number and the word after it.
func CutUnit(text string) (number, unit string) {
	number = strings.TrimRightFunc(text, unicode.IsLetter)
	return strings.TrimSpace(number), strings.ToLower(text[len(number):])
}

// ScanSpan reads a time in several units, as Wireshark shows it: 1h 2m 5.25s.
func ScanSpan(text string) (t decode.Instant, ok bool) {
	rest, parts := strings.TrimPrefix(text, "-"), 0
	for ; rest != ""; parts++ {
		afterNumber := strings.TrimLeft(rest, "0123456789.,")
		word := strings.TrimLeft(afterNumber, " ")
		afterWord := strings.TrimLeftFunc(word, unicode.IsLetter)
		if word = word[:len(word)-len(afterWord)]; word == "m" {
			word = "min"
		}
		var d Decimal
		unit := timeUnits[UnitWords[word]]
		if unit.Factor == 0 || !d.Scan([]byte(strings.Replace(rest[:len(rest)-len(afterNumber)], ",", ".", 1)), '.') {
			return t, false
		}
		part, ok := d.value(unit.Shift)
		part, err := unit.Scale(part)
		if !ok || err != nil {
			return t, false
		}
		t, rest = t.Plus(part), strings.TrimLeft(afterWord, ", ")
	}
	if parts > 0 && text[0] == '-' {
		t = decode.Instant{}.Minus(t)
	}
	return t, parts > 1
}
