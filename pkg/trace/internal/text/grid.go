package text

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

const (
	// A grid reads lines shorter than maxGridLine, and times of at most maxGridTime bytes.
	maxGridLine, maxGridTime, maxGridWidth = 64, 32, 32
	// gridDigits is how many of a time's varying digits count. Any further ones are far below a picosecond.
	gridDigits = 16
)

// grid is the fast path for any columns without quotes, and for any number of decimals.
type grid struct {
	// Byte i of a time lies in [least[i], least[i]+spread[i]]: a prefix, and then digits.
	least, spread [maxGridTime]byte
	// A line with a byte c such that forbidden[c%16] == c is left to the general parser.
	forbidden [16]byte
	// prefix is a length, and a time's is shortest plus at most slack.
	prefix, shortest, slack int
	// A time is base plus its digits, filled up to gridDigits with zeros, over a power of ten. That
	// quotient is rounded by half, and found as the top of a product with reciprocal, shifted down.
	base                    packet.Time
	half, reciprocal, shift uint64

	// delimiter and other both divide fields. If runs is all ones, several count as one.
	delimiter, other byte
	// numbered is set if a line must start with a digit.
	numbered bool
	runs     uint64
	width    int
	// These have one bit set, at the index of a column. The span runs from the
	// start of one to the end of another, unless they are 0.
	time, size, spanFrom, spanTo uint64
}

// learnGrid takes the form of the record just read, and reports whether it can.
func (p *rowParser) learnGrid(record []byte, t *timeForm) bool {
	s, fields := &p.grid, p.splitter.fields
	for p.delimiter != ' ' && t.start > 0 && record[t.start-1] == ' ' {
		t.start--
	}
	if len(fields) != p.width || p.width > maxGridWidth || len(record) > maxGridLine || t.end-t.start > maxGridTime {
		return false
	}
	*s = grid{delimiter: p.delimiter, other: p.delimiter, width: p.width, time: 1 << p.Time, size: 1 << p.Size, prefix: t.end - t.digits - t.start}
	if s.shortest = t.end - t.start; t.fraction {
		s.shortest, s.slack = s.prefix+1, maxGridTime-s.prefix-1
	}
	for i := range maxGridTime {
		s.least[i], s.spread[i], s.forbidden[i%16] = '0', 9, 0xff
	}
	clear(s.spread[:copy(s.least[:], record[t.start:][:s.prefix])])
	if p.delimiter == ' ' {
		s.other, s.runs = '\t', ^uint64(0)
		for _, c := range []byte("#(:[\r") { // with which words are dropped or joined
			s.forbidden[c%16] = c
		}
	}
	s.forbidden[p.quote%16] = p.quote

	divisor := uint64(decode.Pow10[gridDigits-t.digits-t.power])
	s.half, s.shift = divisor/2, uint64(bits.Len64(divisor)-1)
	s.reciprocal, _ = bits.Div64(1<<s.shift, 0, divisor)
	s.reciprocal++
	digits := record[t.end-t.digits:][:min(t.digits, gridDigits)]
	s.base = t.at - s.scaled(uint64(tabular.Integer(digits)*decode.Pow10[gridDigits-len(digits)]))
	return p.learnSpan()
}

// learnSpan finds the columns whose text must be looked up: the labels, and a first column of words, which may start a comment or a total.
func (p *rowParser) learnSpan() bool {
	s, from, to := &p.grid, p.width, -1
	if n := len(p.Labelled); n > 0 {
		from, to = p.Labelled[0], p.Labelled[n-1]
	}
	if p.Time > 0 && p.Size > 0 && from > 0 {
		if s.numbered = decode.LeadingDigits(p.splitter.fields[0]) > 0; !s.numbered {
			from, to = 0, max(0, to)
		}
	}
	if to < 0 {
		return p.rows.Destinations == nil
	}
	s.spanFrom, s.spanTo = 1<<from, 1<<to
	return (s.time|s.size)&(2*s.spanTo-s.spanFrom) == 0
}

func (s *grid) scaled(digits uint64) packet.Time {
	top, _ := bits.Mul64(digits+s.half, s.reciprocal)
	return packet.Time(top >> (s.shift & 63))
}

// scan is the inner loop. A span is its offset in text times 256, plus its length.
func (s *grid) scan(text []byte, at []packet.Time, size, spans []uint32) (used, lines int) {
	le := binary.LittleEndian
	var starts, ends [maxGridWidth]int
	column := func(bit uint64) int { return bits.TrailingZeros64(bit) % maxGridWidth }
	for ; lines < len(at) && used+lookahead <= len(text); lines++ {
		line := (*[lookahead]byte)(text[used:])
		length := s.divide(line, &starts, &ends)
		if length == 0 || s.numbered && !decode.IsDigit(line[starts[0]&63]) {
			break
		}
		time := line[starts[column(s.time)]&63 : ends[column(s.time)]]
		if uint(len(time)-s.shortest) > uint(s.slack) || !bytes.Equal(time[:s.prefix], s.least[:s.prefix]) {
			break
		}
		digits := time[s.prefix:]
		mask := &lowBytes[len(digits)]
		high, low := (le.Uint64(digits[:8])^'0'*eachByte)&mask[0], (le.Uint64(digits[8:16])^'0'*eachByte)&mask[1]
		start, end := starts[column(s.size)]&63, ends[column(s.size)]
		if line[start] == ' ' {
			start++
		}
		x := (le.Uint64(line[start:]) ^ '0'*eachByte) << (uint(64-8*(end-start)) & 63)
		if nonDigits(high)|nonDigits(low)|nonDigits(x) != 0 || uint(end-start-1) >= 8 || len(digits) > gridDigits && decode.LeadingDigits(digits) < len(digits) {
			break
		}
		at[lines], size[lines] = s.base+s.scaled(eightDigits(high)*1e8+eightDigits(low)), uint32(eightDigits(x))
		from := starts[column(s.spanFrom)]
		spans[lines] = uint32((used+from)<<8 + ends[column(s.spanTo)] - from)
		used += length
	}
	return used, lines
}

// divide finds the fields of a line, and returns its length, or 0 if it is not like the others.
func (s *grid) divide(line *[lookahead]byte, starts, ends *[maxGridWidth]int) int {
	// Every other byte that matters is below '-'.
	a, b := s.delimiter, s.delimiter
	if s.runs != 0 {
		a, b = ':', '['
	}
	field, start := 0, 0
	for i := 0; i < maxGridLine; {
		x := binary.LittleEndian.Uint64(line[i:])
		stops := (x-'-'*eachByte)&^x&highBits | firstByte(x, a) | firstByte(x, b)
		if i += bits.TrailingZeros64(stops) / 8; stops == 0 {
			continue
		}
		c, end := line[i], i
		if i++; c == '\r' && line[i] == '\n' {
			c, i = '\n', i+1
		}
		switch {
		case i > maxGridLine || s.forbidden[c%16] == c:
			return 0
		case c != s.delimiter && c != s.other && c != '\n':
			continue
		case end > start || s.runs == 0:
			starts[field%maxGridWidth], ends[field%maxGridWidth] = start, end
			field++
		}
		if start = i; c == '\n' && field == s.width {
			return i
		} else if c == '\n' {
			break
		}
	}
	return 0
}
