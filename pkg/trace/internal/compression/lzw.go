package compression

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"lindley/pkg/trace/internal/decode"
)

// lzw reads the output of Unix compress. Go's compress/lzw cannot: it stops at
// 12 bits, and knows nothing of the padding that follows a change of width.
type lzw struct {
	in        *bufio.Reader
	maxWidth  uint
	clearable bool // code 256 empties the table

	table    []lzwString
	free     int // the next code to define
	width    uint
	previous int // the last code, or -1

	out  []byte
	read int // how much of out has been delivered
	err  error
}

// lzwString is a string of the table: a stem whose length is a multiple of
// eight, then one to eight more bytes. So it is copied a word at a time.
type lzwString struct {
	tail   uint64
	length int32
	stem   uint16
	first  byte
}

const (
	lzwMinWidth = 9
	lzwClear    = 256
)

func openLZW(in *bufio.Reader) (io.Reader, error) {
	var header [3]byte
	if _, err := io.ReadFull(in, header[:]); err != nil {
		return nil, err
	}
	z := &lzw{in: in, maxWidth: uint(header[2] & 0x1f), clearable: header[2]&0x80 != 0}
	if z.maxWidth < lzwMinWidth || z.maxWidth > 16 {
		return nil, fmt.Errorf("codes of %d bits are outside [9, 16]", z.maxWidth)
	}
	z.table = make([]lzwString, 1<<z.maxWidth)
	for c := range 256 {
		z.table[c] = lzwString{tail: uint64(c), length: 1, first: byte(c)}
	}
	z.clear()
	return z, nil
}

func (z *lzw) clear() {
	z.free, z.width, z.previous = 256, lzwMinWidth, -1
	if z.clearable {
		z.free++
	}
}

func (z *lzw) Read(p []byte) (int, error) {
	if z.read == len(z.out) {
		z.out, z.read = z.out[:0], 0
		for z.err == nil && len(z.out) < 32<<10 {
			z.err = z.group()
		}
		if len(z.out) == 0 {
			return 0, z.err
		}
	}
	n := copy(p, z.out[z.read:])
	z.read += n
	return n, nil
}

// group decodes the next eight codes. When the width changes, the rest of
// their bytes are padding.
func (z *lzw) group() error {
	var group [16 + 4]byte
	width := z.width
	data, end := z.in.Peek(int(width))
	bits := 8 * uint(copy(group[:], data))
	_, _ = z.in.Discard(len(data))
	for at := uint(0); at+width <= bits; at += width {
		code := int(binary.LittleEndian.Uint32(group[at/8:]) >> (at % 8) & (1<<width - 1))
		if code == lzwClear && z.clearable {
			z.clear()
			return end
		}
		if err := z.expand(code); err != nil {
			return err
		}
		if z.free == 1<<width && width < z.maxWidth {
			z.width++
			return end
		}
	}
	// A whole file has less than a byte to spare, and zeros there.
	if spare := bits % width; spare >= 8 || spare > 0 && group[bits/8-1]>>(8-spare) != 0 {
		return io.ErrUnexpectedEOF
	}
	return end
}

// expand defines the string that the code completes, and writes the code's own.
func (z *lzw) expand(code int) error {
	if code > z.free || code == z.free && z.previous < 0 {
		return errors.New("a code is used before it is defined")
	}
	if z.previous >= 0 && z.free < len(z.table) {
		s := z.table[z.previous]
		last := s.first
		if code < z.free {
			last = z.table[code].first
		}
		if s.length%8 == 0 {
			s.stem, s.tail = uint16(z.previous), 0
		}
		s.tail |= uint64(last) << (8 * (s.length % 8))
		s.length++
		z.table[z.free] = s
		z.free++
	}
	z.previous = code

	s := &z.table[code]
	start, length := len(z.out), int(s.length)
	out := decode.Resized(z.out, start+length+8)
	for at := (length - 1) &^ 7; at >= 0; at -= 8 {
		binary.LittleEndian.PutUint64(out[start+at:], s.tail)
		s = &z.table[s.stem]
	}
	z.out = out[:start+length]
	return nil
}
