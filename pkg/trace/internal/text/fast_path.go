package text

import (
	"bytes"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// Most lines differ from the one before only in the last digits of the time, in
// the size, and in columns that are labels or are not read. The general parser
// reads one line, and a fast path then reads all that follow and look like it,
// many bytes at a time. So a fast path never decides what a line means.

const (
	// maxDigits is the most that a pair lets vary.
	maxDigits = 12
	// lookahead is how much text a line needs from its start for the loads to stay inside.
	lookahead = 128
	// maxPatience is the most lines for which a fast path that reads nothing is left alone.
	maxPatience = 64

	eachByte = 0x0101010101010101
	highBits = 0x80 * eachByte
)

// fastPath is a parser's state of them.
type fastPath struct {
	pair pair
	grid grid
	// spans has the place of each line's labels, which known has met before.
	spans []uint32
	known labelCache
	// wait is how many lines are to pass before the next try, and patience how many last did.
	wait, patience int
}

// timeForm is how a record writes its time.
type timeForm struct {
	start, end int // in the record
	// The last digits may vary, and the very last counts 10^power ps.
	digits, power int
	fraction      bool // those digits are all the decimals
	at            packet.Time
}

// timeForm reports false unless the time of the record just read is plain digits, with or without decimals.
func (p *rowParser) timeForm(record []byte, b *decode.Block) (t timeForm, ok bool) {
	cell := p.splitter.fields[p.Time]
	whole := decode.LeadingDigits(cell)
	decimals := max(0, len(cell)-whole-1)
	t = timeForm{start: offset(record, cell), digits: decimals, power: 12 + p.Unit.Shift - decimals, fraction: decimals > 0, at: b.At[b.Len()-1]}
	if t.end = t.start + len(cell); !t.fraction {
		t.digits = min(whole, 15-t.power, maxDigits) // they may add up to 1000 s, which a block has room for
	}
	return t, whole > 0 && t.end < len(record) && (whole == len(cell) || cell[whole] == p.Mark && t.fraction && decode.LeadingDigits(cell[whole+1:]) == decimals)
}

// repeat reads the lines at the start of the chunk's text that are like the record just added to its block.
func (p *rowParser) repeat(record []byte, c *chunk) {
	if p.wait--; p.wait >= 0 || len(c.text) < lookahead {
		return
	}
	b := &c.block
	n, used, lines := b.Len(), 0, 0
	t, ok := p.timeForm(record, b)
	room := len(c.text) / (t.digits + len(" 1\n"))
	b.At, b.Size = decode.Resized(b.At, n+room), decode.Resized(b.Size, n+room)
	switch {
	case !ok:
	case p.paired && p.pair.learn(record, &t, p.delimiter):
		used, lines = p.pair.scanVector(c.text, b.At[n:], b.Size[n:])
	case p.learnGrid(record, &t):
		p.spans = decode.Resized(p.spans, room)
		if used, lines = p.grid.scanVector(c.text, b.At[n:], b.Size[n:], p.spans); p.grid.spanFrom == 0 {
			break
		}
		if labelled := p.label(c.text, p.spans[:lines], b, n); labelled < lines { // the general parser says what is wrong
			used, lines = bytes.LastIndexByte(c.text[:p.spans[labelled]>>8], '\n')+1, labelled
		}
	}
	b.At, b.Size, c.text, c.lines = b.At[:n+lines], b.Size[:n+lines], c.text[used:], c.lines+lines
	if p.patience = min(2*p.patience+1, maxPatience); lines > 0 {
		p.patience = 0
	}
	p.wait = p.patience / 2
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

// firstByte has the high bit set in the first byte of x that equals c, and in none before it.
func firstByte(x uint64, c byte) uint64 {
	x ^= uint64(c) * eachByte
	return (x - eachByte) &^ x & highBits
}
