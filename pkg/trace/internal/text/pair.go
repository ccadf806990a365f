package text

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// pair is the fast path for a time and then a size, where every time has as many decimals:
//
//	  314.159265  1500
//	prefix digits tail
type pair struct {
	prefix, mask [2]uint64 // the bytes before the digits, at most 16
	length       int       // of the prefix
	digits       int       // 1 to maxDigits
	// A time is base + digits x scale, counted from the block's epoch.
	base, scale packet.Time
	separator   byte
}

// learn takes the form of a record whose time has just been read, and reports whether it can.
func (s *pair) learn(record []byte, t *timeForm, delimiter byte) bool {
	if t.power < 0 || t.digits > maxDigits || t.end-t.digits > 16 || len(bytes.TrimLeft(record[:t.start], " ")) > 0 {
		return false
	}
	*s = pair{length: t.end - t.digits, digits: t.digits, scale: packet.Time(decode.Pow10[t.power]), separator: record[t.end]}
	for i, c := range record[:s.length] {
		s.prefix[i/8] |= uint64(c) << (8 * (i % 8))
		s.mask[i/8] |= 0xff << (8 * (i % 8))
	}
	s.base = t.at - packet.Time(tabular.Integer(record[s.length:t.end]))*s.scale
	return s.separator == delimiter || delimiter == ' ' && s.separator == '\t'
}

// scan is the inner loop. Only the length of the tail is not known in advance,
// so the processor works on several lines at once.
func (s *pair) scan(text []byte, at []packet.Time, size []uint32) (used, lines int) {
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
