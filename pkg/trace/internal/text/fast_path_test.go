package text

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// parseAll returns what a parser makes of text, skipping bad lines.
func parseAll(d dialect, text []byte) (results []string) {
	p, c := newRowParser(&d, new(decode.Input), new(decode.Session)), &chunk{text: text}
	for len(c.text) > 0 {
		p.parse(c)
		for i := range c.block.Len() {
			results = append(results, fmt.Sprint(c.block.Time(i), c.block.Size[i]))
		}
		if c.err != nil || c.open {
			results, c.text = append(results, fmt.Sprint(c.err)), c.text[len(firstLine(c.text)):]
		}
	}
	return results
}

// checkShapes compares the fast path with the general parser, and its two loops with each other.
func checkShapes(t *testing.T, text []byte, delimiter byte, shift int) {
	t.Helper()
	keys := decode.Keys{Delimiter: delimiterNames[delimiter], Decimal: ".", TimeUnit: []string{"s", "ms", "us", "ns", "ps"}[-shift/3]}
	found, _, err := detect(new(decode.Input), &decode.Session{Keys: keys}, fmt.Appendf(nil, "0.5%c64\n", delimiter))
	if err != nil {
		t.Fatal(err)
	}
	d := *found
	d.quick = false
	slow := parseAll(d, text)
	d.quick = true
	if quick := parseAll(d, text); !slices.Equal(quick, slow) {
		t.Fatalf("%q:\nthe fast path gives %q,\nthe general one %q", text, quick, slow)
	}
	p, first := newRowParser(&d, new(decode.Input), new(decode.Session)), firstLine(text)
	c := &chunk{text: first}
	if p.parse(c); c.block.Len() == 0 {
		return
	}
	s, ok := p.learn(first, &c.block)
	if !ok {
		return
	}
	var at [2][64]packet.Time
	var size [2][64]uint32
	_, plain := s.scan(text, at[0][:], size[0][:])
	_, vector := s.scanVector(text, at[1][:], size[1][:])
	if n := min(plain, vector); !slices.Equal(at[0][:n], at[1][:n]) || !slices.Equal(size[0][:n], size[1][:n]) {
		t.Fatalf("%q: the loops give %v and %v", text, at, size)
	}
	for i := range plain {
		if got := fmt.Sprint(decode.Instant{Sec: c.block.Epoch}.Add(at[0][i]), size[0][i]); got != slow[i] {
			t.Fatalf("%q: the Go loop reads line %d as %s, not %s", text, i+1, got, slow[i])
		}
	}
}

func TestFastPathAgreesWithTheGeneralParser(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		delimiter := " ,\t;"[random.IntN(4)]
		prefix, digits := fmt.Sprintf("%*d", random.IntN(14), random.Int64N(decode.Pow10[random.IntN(12)]))+"."[:random.IntN(2)], 1+random.IntN(13)
		pad, end := random.IntN(12), []string{"\n", " \n", "\r\n", "  \r\n"}[random.IntN(4)]
		var text []byte
		for range 12 {
			n := digits - min(digits-1, random.IntN(10)/8)
			text = fmt.Appendf(text, "%s%0*d%c%*d%s", prefix, n, random.Int64N(decode.Pow10[n]), delimiter, pad, random.Int64N(decode.Pow10[1+random.IntN(4+random.IntN(7))]), end)
		}
		for range random.IntN(3) {
			const noise = " \t\r\n,.-e09/:\x00\x10\x1d\xb5"
			text[random.IntN(len(text))] = noise[random.IntN(len(noise))]
		}
		checkShapes(t, text, delimiter, -3*random.IntN(5))
	}
}

func FuzzFastPath(f *testing.F) {
	for _, format := range []string{"%5d.%06d %5d \n", "%d.%06d000,%d\r\n", "%d%06d %d\n"} {
		f.Add(bytes.Repeat(fmt.Appendf(nil, format, 7, 1340, 576), 8), format[len(format)-2] == '\r', uint8(0))
	}
	f.Fuzz(func(t *testing.T, text []byte, comma bool, unit uint8) {
		checkShapes(t, text, map[bool]byte{true: ',', false: ' '}[comma], -3*int(unit%5))
	})
}
