package text

import (
	"bytes"
	"encoding/binary"

	"golang.org/x/sys/cpu"

	"lindley/pkg/packet"
)

var hasVector = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

// vectorPair is a pair as scanPairs wants it.
type vectorPair struct {
	// Byte i of a line lies in [least[i], least[i]+spread[i]].
	least, spread    [32]byte
	digitsAt, digits int
	base, scale      packet.Time
}

// scanVector does what scan does, twice as fast where the processor has AVX2.
func (s *pair) scanVector(text []byte, at []packet.Time, size []uint32) (used, lines int) {
	if !hasVector {
		return s.scan(text, at, size)
	}
	v := vectorPair{digitsAt: s.length, digits: s.digits, base: s.base, scale: s.scale}
	copy(v.spread[s.length:], anyDigits[:s.digits])
	copy(v.spread[s.length+s.digits+1:], anyBytes)
	binary.LittleEndian.PutUint64(v.least[:], s.prefix[0])
	binary.LittleEndian.PutUint64(v.least[8:], s.prefix[1])
	copy(v.least[s.length:], "000000000000")
	v.least[s.length+s.digits] = s.separator
	return scanPairs(&v, text[:max(0, len(text)-lookahead+1)], at, size[:len(at)])
}

var anyDigits, anyBytes = bytes.Repeat([]byte{9}, maxDigits), bytes.Repeat([]byte{0xff}, 32)

// scanPairs reads the lines that start in text, and looks up to lookahead bytes past each start.
//
//go:noescape
func scanPairs(v *vectorPair, text []byte, at []packet.Time, size []uint32) (used, lines int)

// scanVector does what scan does, three times as fast where the processor has AVX2.
func (s *grid) scanVector(text []byte, at []packet.Time, size, spans []uint32) (used, lines int) {
	if !hasVector {
		return s.scan(text, at, size, spans)
	}
	return scanGrid(s, text[:max(0, len(text)-lookahead+1)], at, size[:len(at)], spans[:len(at)])
}

// scanGrid is as scanPairs.
//
//go:noescape
func scanGrid(s *grid, text []byte, at []packet.Time, size, spans []uint32) (used, lines int)
