package queue

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"lindley/pkg/internal/param"
)

// header gives the units of a table's bare numbers, and may put the rates first.
type header struct {
	timeUnit, rateUnit string
	swapped            bool
}

// A column's name is words from one of these lists, and perhaps then a unit.
var (
	timeWords = strings.Fields("time t timestamp ts start from elapsed offset epoch unix in")
	rateWords = strings.Fields("rate r speed bandwidth bw capacity throughput bitrate bit link downlink uplink in")
)

// readComment takes a comment before the first row as the header, if it is one.
func (t *rateTable) readComment(comment string) {
	if h, err := parseHeader(cellsOf(comment)); err == nil {
		t.header = h
	}
}

func parseHeader(names []string) (h header, err error) {
	if len(names) != 2 {
		return h, errors.New("it does not have two columns")
	}
	if _, err := unitOf(names[0], rateWords, param.BitRate); err == nil {
		h.swapped, names = true, []string{names[1], names[0]}
	}
	if h.timeUnit, err = unitOf(names[0], timeWords, param.Seconds); err == nil {
		h.rateUnit, err = unitOf(names[1], rateWords, param.BitRate)
	}
	return h, err
}

// unitOf returns the unit in the name of a column, all of which must be understood.
func unitOf(name string, known []string, of param.Unit) (string, error) {
	words := strings.FieldsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("_-.()[]", r) })
	if len(words) == 0 {
		return "", errors.New("a column has no name")
	}
	for len(words) > 0 && slices.Contains(known, strings.ToLower(words[0])) {
		words = words[1:]
	}
	unit := strings.NewReplacer(" per second", "/s", " per s", "/s", " s", "/s").Replace(strings.Join(words, " "))
	if of == param.Seconds {
		unit = strings.NewReplacer("milliseconds", "ms", "microseconds", "us", "nanoseconds", "ns").Replace(strings.ToLower(unit))
	}
	if _, err := of.Parse("1 " + unit); err != nil {
		return "", fmt.Errorf("%.30q is no unit of %s, or could be more than one", unit, known[0])
	}
	return unit, nil
}
