package text

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// labelCache has the labels of texts of up to 32 bytes, by their hash.
type labelCache [256]knownLabel

type knownLabel struct {
	// text is filled up with newlines, which no span holds.
	text [4]uint64
	tabular.Label
	used bool
}

// lowBytes has, for each length, the masks that keep so many bytes of four words.
var lowBytes = func() (masks [33][4]uint64) {
	for n := range masks {
		for i := range n {
			masks[n][i/8] |= 0xff << (8 * (i % 8))
		}
	}
	return masks
}()

// label appends the labels of the lines from packet n on, and returns how many had good ones.
func (p *rowParser) label(text []byte, spans []uint32, b *decode.Block, n int) (lines int) {
	var class, dest []uint32
	if p.rows.Classes != nil {
		b.Class = decode.Resized(b.Class, n+len(spans))
		class = b.Class[n:]
	}
	if p.rows.Destinations != nil {
		b.Dest = decode.Resized(b.Dest, n+len(spans))
		dest = b.Dest[n:]
	}
	for size := b.Size[n:]; lines < len(spans); lines++ {
		if class != nil && dest == nil {
			if lines += p.known.classes(text, spans[lines:], class[lines:]); lines == len(spans) {
				break
			}
		}
		l := p.lookUp(text, spans[lines])
		if l == nil {
			break
		}
		if size[lines] |= l.Flag; class != nil {
			class[lines] = l.Class
		}
		if dest != nil {
			dest[lines] = l.Dest
		}
	}
	b.Class, b.Dest = decode.Part(b.Class, 0, n+lines), decode.Part(b.Dest, 0, n+lines)
	return lines
}

// filled returns word i of a span, which lies in a longer text.
func filled(text []byte, span uint32, i int) uint64 {
	return (binary.LittleEndian.Uint64(text[int(span>>8)+8*i:]) ^ '\n'*eachByte) & lowBytes[min(span&0xff, 32)][i]
}

const golden = 0x9e3779b97f4a7c15

// classes is lookUp for a run of short spans that are known and kept. It returns how many there are.
func (c *labelCache) classes(text []byte, spans, class []uint32) int {
	class = class[:len(spans)]
	for i, span := range spans {
		word := filled(text, span, 0)
		e := &c[word*golden>>56]
		if byte(span) > 7 || e.text[0] != word || !e.used || e.Flag != 0 {
			return i
		}
		class[i] = e.Class
	}
	return len(spans)
}

// lookUp returns the label of a span, or nil if it is bad.
func (p *rowParser) lookUp(text []byte, span uint32) *knownLabel {
	w0, w1, w2, w3 := filled(text, span, 0), filled(text, span, 1), filled(text, span, 2), filled(text, span, 3)
	e := &p.known[(w0+bits.RotateLeft64(w1, 19)+bits.RotateLeft64(w2, 37)+bits.RotateLeft64(w3, 5))*golden>>56]
	if (e.text[0]^w0)|(e.text[1]^w1)|(e.text[2]^w2)|(e.text[3]^w3) != 0 || !e.used || byte(span) > 32 {
		l, ok := p.labelSpan(text[span>>8:][:byte(span)])
		if !ok {
			return nil
		}
		*e = knownLabel{[4]uint64{w0, w1, w2, w3}, l, byte(span) <= 32}
	}
	return e
}

// labelSpan reads the columns of a span as the general parser would.
func (p *rowParser) labelSpan(span []byte) (tabular.Label, bool) {
	first := bits.TrailingZeros64(p.grid.spanFrom)
	p.splitter.split(span)
	if line := content(span); first == 0 && (len(line) == 0 || isComment(line) || p.sumsUp(tabular.Field(p.splitter.fields, 0))) {
		return tabular.Label{}, false
	}
	p.splitter.fields = slices.Insert(p.splitter.fields, 0, noFields[:first]...)
	l, err := p.rows.Label(p.splitter.fields)
	return l, err == nil
}

var noFields [maxGridWidth][]byte
