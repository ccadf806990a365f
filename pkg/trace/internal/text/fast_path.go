package text

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// shape is the fast path for two columns. Most lines differ from the one before
// only in the last digits of the time and in the size:
//
//	  314.159265  1500
//	prefix digits tail
//
// The general parser reads one line, and the shape then reads all that follow
// and look like it, eight bytes at a time. So it never decides what a line means.
type shape struct {
	prefix, mask [2]uint64 // the bytes before the digits, at most 16
	length       int       // of the prefix
	digits       int       // 1 to maxDigits
	// A time is base + digits x scale, counted from the block's epoch.
	base, scale packet.Time
	// unit is what the digits are a fraction of if the prefix ends in the
	// decimal mark, so that their number may vary. Otherwise it is 0.
	unit      packet.Time
	separator byte
}

const (
	maxDigits = 12
	// lookahead is how much text a line needs from its start for the loads to stay inside.
	lookahead = 64
	// shortestTail is " 1\n".
	shortestTail = 3

	eachByte = 0x0101010101010101
	highBits = 0x80 * eachByte
)

// learn returns the shape of a record that has just been added to b.
func (p *rowParser) learn(record []byte, b *decode.Block) (s shape, ok bool) {
	if !p.quick {
		return s, false
	}
	cell := p.splitter.fields[0]
	start := cap(record) - cap(cell)
	end := start + len(cell)
	whole := decode.LeadingDigits(cell)
	decimals := max(0, len(cell)-whole-1)
	plain := whole == len(cell) || cell[whole] == p.Mark && decimals > 0 && decode.LeadingDigits(cell[whole+1:]) == decimals
	power := 12 + p.Unit.Shift - decimals
	if !plain || whole == 0 || power < 0 || end >= len(record) || len(bytes.TrimLeft(record[:start], " ")) > 0 {
		return s, false
	}
	s.scale, s.separator = packet.Time(decode.Pow10[power]), record[end]
	// The digits of a whole number may add up to 1000 s, which a block has room for.
	if s.digits = min(whole, 15-power, maxDigits); decimals > 0 {
		s.digits, s.unit = decimals, packet.Time(decode.Pow10[12+p.Unit.Shift])
	}
	if s.length = end - s.digits; s.length > 16 || s.separator != p.delimiter && (p.delimiter != ' ' || s.separator != '\t') {
		return s, false
	}
	for i, c := range record[:s.length] {
		s.prefix[i/8] |= uint64(c) << (8 * (i % 8))
		s.mask[i/8] |= 0xff << (8 * (i % 8))
	}
	s.base = b.At[b.Len()-1] - packet.Time(tabular.Integer(record[s.length:end]))*s.scale
	return s, true
}

// nonDigits has the high bit set in the first byte that is not below ten. It
// may be wrong about the bytes after that one.
func nonDigits(x uint64) uint64 { return (x + 0x76*eachByte | x) & highBits }

// eightDigits returns the number whose digits are the bytes of x, the lowest first.
func eightDigits(x uint64) uint64 {
	x = x * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	x = x * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return x * (10000<<32 + 1) >> 32
}

// repeat appends to b the lines of this shape at the start of text, and returns the rest.
func (s *shape) repeat(text []byte, b *decode.Block) []byte {
	n := b.Len()
	b.At = decode.Resized(b.At, n+len(text)/(s.length+s.digits+shortestTail))
	b.Size = decode.Resized(b.Size, len(b.At))
	for {
		used, lines := s.scanVector(text, b.At[n:], b.Size[n:])
		text, n = text[used:], n+lines
		if !s.stretch(text) {
			break
		}
	}
	b.At, b.Size = b.At[:n], b.Size[:n]
	return text
}

// stretch adapts to a line that has another number of decimals, as pandas writes them.
func (s *shape) stretch(text []byte) bool {
	if s.unit == 0 || len(text) < lookahead {
		return false
	}
	digits := decode.LeadingDigits(text[s.length : s.length+maxDigits])
	if digits == s.digits || digits == 0 || packet.Time(decode.Pow10[digits]) > s.unit {
		return false
	}
	s.digits, s.scale = digits, s.unit/packet.Time(decode.Pow10[digits])
	return true
}

// scan is the inner loop. Only the length of the tail is not known in advance,
// so the processor works on several lines at once.
func (s *shape) scan(text []byte, at []packet.Time, size []uint32) (used, lines int) {
	le := binary.LittleEndian
	size = size[:len(at)]
	// The masks change nothing, but show the compiler that every load is in bounds.
	digitsAt, endAt := s.length&31, (s.length+s.digits)&31
	high := max(0, s.digits-8) & 7
	highShift, lowShift := uint(64-8*high)&63, uint(64-8*(s.digits-high))&63
	for ; lines < len(at) && used+lookahead <= len(text); lines++ {
		line := (*[64]byte)(text[used : used+64])
		low := (le.Uint64(line[digitsAt+high:]) ^ '0'*eachByte) << lowShift
		bad := (le.Uint64(line[:])&s.mask[0] ^ s.prefix[0]) | (le.Uint64(line[8:])&s.mask[1] ^ s.prefix[1])
		bad |= uint64(line[endAt]^s.separator) | nonDigits(low)
		ticks := eightDigits(low)
		if high > 0 {
			x := (le.Uint64(line[digitsAt:]) ^ '0'*eachByte) << highShift
			bad |= nonDigits(x)
			ticks += eightDigits(x) * 1e8
		}

		tailAt := endAt + 1
		tail := le.Uint64(line[tailAt:])
		newlines := firstByte(tail, '\n')
		for newlines == 0 && byte(tail) == ' ' && tailAt < 48 {
			tailAt++
			tail = le.Uint64(line[tailAt:])
			newlines = firstByte(tail, '\n')
		}
		// Count in bits, and shift the size's digits to the top of a word.
		end := uint(bits.TrailingZeros64(newlines)) &^ 7
		start := uint(bits.TrailingZeros64(tail^' '*eachByte)) &^ 7
		x := (tail ^ '0'*eachByte) >> (start & 63) << ((64 - end + start) & 63)
		length := int(end - start)
		for x>>56 == ' '^'0' || x>>56 == '\r'^'0' {
			x, length = x<<8, length-8
		}
		if bad|nonDigits(x) != 0 || length <= 0 || newlines == 0 {
			break
		}
		at[lines], size[lines] = s.base+packet.Time(ticks)*s.scale, uint32(eightDigits(x))
		used += tailAt + int(end/8) + 1
	}
	return used, lines
}

// firstByte has the high bit set in the first byte of x that equals c, and in none before it.
func firstByte(x uint64, c byte) uint64 {
	x ^= uint64(c) * eachByte
	return (x - eachByte) &^ x & highBits
}
