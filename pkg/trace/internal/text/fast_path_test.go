package text

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"lindley/pkg/trace/internal/decode"
)

// parseAll returns what a parser makes of text, skipping bad lines.
func parseAll(d dialect, s *decode.Session, text []byte) (results []string) {
	p, c := newRowParser(&d, new(decode.Input), s), &chunk{text: text}
	for len(c.text) > 0 {
		p.parse(c)
		for i := range c.block.Len() {
			results = append(results, fmt.Sprint(c.block.Time(i), c.block.Size[i]))
			if s.ClassNames != nil {
				results = append(results, string(c.classes.Key(c.block.Class[i])))
			}
		}
		if results = append(results, fmt.Sprint(c.lines, c.comments, c.err)); c.err != nil || c.open {
			c.text = c.text[len(firstLine(c.text)):]
		}
	}
	return results
}

// layouts are the columns of a table: t and s are the time and the size, c the class, w other words and n numbers.
var layouts = []string{"ts", "ts", "st", "tsc", "tsw", "wts", "cts", "ntsc", "tnnnns", "twcs", "cwst", "wtsc"}

// checkFastPaths compares each fast path, in assembly and in Go, with the general parser.
func checkFastPaths(t *testing.T, text []byte, layout string, delimiter byte, unit string) {
	t.Helper()
	column := func(c byte) decode.Ref { return decode.Ref(strconv.Itoa(1 + strings.IndexByte(layout, c))) }
	s := &decode.Session{Keys: decode.Keys{Delimiter: delimiterNames[delimiter], Decimal: ".", TimeUnit: unit, TimeColumn: column('t'), SizeColumn: column('s')}}
	if strings.Contains(layout, "c") {
		s.ClassColumn, s.ClassNames = column('c'), new(decode.Names)
	}
	d, _, err := detect(new(decode.Input), s, bytes.Join(slices.Repeat([][]byte{[]byte("64")}, len(layout)), []byte{delimiter}))
	if err != nil || !d.quick {
		t.Fatal(layout, err)
	}
	text = append(slices.Clip(text), bytes.Repeat([]byte{'\n'}, lookahead)...)
	general := *d
	general.quick = false
	want := parseAll(general, s, text)
	defer func(was bool) { hasVector = was }(hasVector)
	for _, hasVector = range []bool{hasVector, false} {
		for _, d.paired = range []bool{layout == "ts", false} {
			if got := parseAll(*d, s, text); !slices.Equal(got, want) {
				t.Fatalf("%q as %s, vector %v, paired %v:\nthe fast path gives %q,\nthe general one %q", text, layout, hasVector, d.paired, got, want)
			}
		}
	}
}

var units = []string{"s", "ms", "us", "ns", "ps"}

func TestFastPathsAgreeWithTheGeneralParser(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	digits := func(n int) string { return fmt.Sprintf("%018d%018d", random.Int64N(1e18), random.Int64N(1e18))[:n] }
	words := []string{"voice", "data", "", "a b", "Total", "#x", "%", "(y)", "12:00", "é", "\xe9", `"q"`, "a_name_of_more_than_thirty_two_bytes"}
	for range 1500 {
		layout, delimiter := layouts[random.IntN(len(layouts))], " ,\t;"[random.IntN(4)]
		prefix, decimals := fmt.Sprintf("%*s", random.IntN(14), digits(1+random.IntN(11)))+"."[:random.IntN(2)], 1+random.IntN(1+random.IntN(22))
		pad, end := random.IntN(1+random.IntN(12)), []string{"\n", "\n", " \n", "\r\n", "  \r\n"}[random.IntN(5)]
		var text []byte
		for range 12 {
			values := map[rune]string{
				't': prefix + digits(decimals-min(decimals-1, random.IntN(10)/8)), 's': fmt.Sprintf("%*s", pad, digits(1+random.IntN(4+random.IntN(7)))),
				'c': words[random.IntN(2+random.IntN(len(words)-1))], 'w': words[random.IntN(2+random.IntN(len(words)-1))], 'n': digits(1 + random.IntN(4)),
			}
			for _, column := range layout {
				text = append(append(text, values[column]...), delimiter)
			}
			text = append(text[:len(text)-1], end...)
		}
		for range random.IntN(3) {
			const noise = " \t\r\n,.-e09/:\x00\x10\x1d\xb5\"#"
			text[random.IntN(len(text))] = noise[random.IntN(len(noise))]
		}
		checkFastPaths(t, text, layout, delimiter, units[random.IntN(len(units))])
	}
}

func TestFastPathsAreTaken(t *testing.T) {
	for text, class := range map[string]decode.Ref{"time size\n": "", "time,size,class\n": "class", "time,size,note\n": "", "class time size\n": "", "id, time, size\n": ""} {
		format := strings.NewReplacer("time", "7.%0[1]*[2]d", "size", "576", "class", "voice", "note", "n%[2]d", "id", "%[2]d").Replace(text)
		for i := range 300 {
			text += fmt.Sprintf(format, 4+i%2, i)
		}
		s := &decode.Session{Keys: decode.Keys{ClassColumn: class, Order: "sort"}}
		d, start, err := detect(new(decode.Input), s, []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		p, c := newRowParser(d, new(decode.Input), s), &chunk{text: []byte(text[start:])}
		record := firstLine(c.text)
		_, err = p.record(c)
		c.text = c.text[len(record):]
		if p.repeat(record, c); err != nil || len(c.text) > lookahead {
			t.Errorf("%q: %v, with %d bytes left", format, err, len(c.text))
		}
	}
}

func FuzzFastPaths(f *testing.F) {
	for i, format := range []string{"%5d.%06d %5d \n", "%d.%06d000,%d\r\n", "%d%06d %d\n", "%d.%06d,%d,voice\n"} {
		f.Add(bytes.Repeat(fmt.Appendf(nil, format, 7, 1340, 576), 8), uint8(i), i%2 == 1, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text []byte, layout uint8, comma bool, unit uint8) {
		checkFastPaths(t, text, layouts[int(layout)%len(layouts)], map[bool]byte{true: ',', false: ' '}[comma], units[unit%5])
	})
}
