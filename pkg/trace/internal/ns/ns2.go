package ns

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"lindley/pkg/trace/internal/decode"
)

// ns2 has lines such as "+ 1.84375 0 2 cbr 210 ------- 0 0.0 3.1 225 610": the event, the
// time, the link's two nodes, the type, the size, flags, the flow, and the two ends as node.port.
type ns2 struct{}

var ns2Line = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?m)^([-+rd]) [\d.e+-]+ (\d+ \d+) \S+ \d+ [-A-Z]+ -?\d+ -?[\d.-]+ -?[\d.-]+ -?\d+ \d+`)
})

// firstEvent returns the first line of head that starts as an event does, if only comments and annotations are above it.
func firstEvent(head []byte) []byte {
	for line := range bytes.Lines(head) {
		if len(line) > 2 && line[1] == ' ' && strings.IndexByte("+-trd", line[0]) >= 0 {
			return line
		} else if line[0] != '#' && line[0] != 'v' {
			break
		}
	}
	return nil
}

// Sniff2 knows a trace of ns-2 by its first event.
func Sniff2(head []byte) bool {
	line := firstEvent(head)
	return line != nil && ns2Line().Match(line)
}

// Mixed reports whether head is of a trace of ns-2 with more than one kind of event or link.
func Mixed(head []byte) bool {
	if !Sniff2(head) {
		return false
	}
	lines := ns2Line().FindAllSubmatch(head, 1000)
	return slices.ContainsFunc(lines, func(l [][]byte) bool { return l[1][0] != lines[0][1][0] || !bytes.Equal(l[2], lines[0][2]) })
}

// Open2 returns the decoder of a trace of ns-2.
func Open2(in *decode.Input, s *decode.Session) (decode.Decoder, error) {
	return open(in, s, ns2{}, len(columns), nil)
}

func (ns2) link(name, line []byte) []byte {
	_, rest := word(line[2:])
	from, rest := word(rest)
	to, _ := word(rest)
	return append(append(append(name, from...), '-'), to...)
}

func (ns2) row(fields [][]byte, line []byte) error {
	var all [12][]byte
	for i := range all {
		if all[i], line = word(line); len(all[i]) == 0 {
			return fmt.Errorf("the line has %s where ns-2 writes 12; mend the line", decode.Count(i, "field"))
		}
	}
	fields[timeColumn], fields[typeColumn], fields[sizeColumn], fields[flowColumn] = all[1], all[4], all[5], all[7]
	for end, address := range all[8:10] {
		dot := bytes.LastIndexByte(address, '.')
		fields[sourceColumn+end], fields[sourcePortColumn+end] = address[:max(dot, 0)], address[dot+1:]
	}
	return nil
}
