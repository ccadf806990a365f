package param

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Unit is what a bare number means, and decides which suffixes text may carry.
type Unit string

// The units of a parameter. Any other text is a label for the docs, and its
// values are plain numbers.
const (
	Plain      Unit = ""
	Seconds    Unit = "s"
	Bytes      Unit = "B"
	BitRate    Unit = "bit/s"
	PacketRate Unit = "packets/s"
	// Inherited is the unit of the enclosing field: a distribution's mean is
	// in bytes under size and in seconds under gap.
	Inherited Unit = "*"
)

// scale multiplies by factor x 10^exponent. The exponent is applied to the
// decimal text, so that "20ms" and 0.02 are the same float.
type scale struct {
	factor   float64
	exponent int
}

var (
	quantity   = regexp.MustCompile(`^([+-]?(?:\d[\d_]*\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,3}))?\s*(.*)$`)
	sonet      = regexp.MustCompile(`^(?i)(OC|STM)[- ]?(\d{1,4})c?$`)
	dataSuffix = regexp.MustCompile(`^(?:([kKmMgGtT])(i?))? ?(B|b|(?i:bits?|bytes?|octets?))?(/s|/sec|(?i:ps))?$`)

	prefixes = map[string]int{"": 0, "k": 1, "m": 2, "g": 3, "t": 4}
	times    = map[string]scale{
		"ps": {1, -12}, "ns": {1, -9}, "us": {1, -6}, "µs": {1, -6}, "μs": {1, -6}, "usec": {1, -6},
		"ms": {1, -3}, "msec": {1, -3}, "s": {1, 0}, "sec": {1, 0}, "secs": {1, 0}, "second": {1, 0}, "seconds": {1, 0},
		"min": {60, 0}, "mins": {60, 0}, "minute": {60, 0}, "minutes": {60, 0},
		"h": {3600, 0}, "hr": {3600, 0}, "hour": {3600, 0}, "hours": {3600, 0},
		"d": {86400, 0}, "day": {86400, 0}, "days": {86400, 0},
	}
	packetRates = map[string]scale{
		"/s": {1, 0}, "pps": {1, 0}, "packets/s": {1, 0}, "Hz": {1, 0},
		"k": {1, 3}, "kpps": {1, 3}, "Kpps": {1, 3}, "M": {1, 6}, "Mpps": {1, 6},
	}
	multiples = map[string]scale{"%": {1, -2}, "k": {1, 3}, "M": {1, 6}, "G": {1, 9}}
	examples  = map[Unit]string{
		Seconds:    `a time such as "20ms", "8 us" or "3 min"`,
		Bytes:      `a size such as "1500 B", "64 KiB" or "1 MB"`,
		BitRate:    `a speed such as "10 Mbit/s", "2.4G", "1.25 MB/s" or "OC-48"`,
		PacketRate: `a packet rate such as 1000 or "2 kpps"`,
	}
)

// Example describes the values that the unit takes, for error messages.
func (u Unit) Example() string {
	if e, ok := examples[u]; ok {
		return e
	}
	return "a number"
}

// Parse reads a quantity as people type it, such as "10 Mbit/s" or "20ms".
func (u Unit) Parse(text string) (float64, error) {
	trimmed := strings.Join(strings.Fields(text), " ")
	if m := sonet.FindStringSubmatch(trimmed); m != nil && u == BitRate {
		level, _ := strconv.ParseFloat(m[2], 64) // the pattern admits only digits
		if strings.EqualFold(m[1], "STM") {
			level *= 3
		}
		return level * 51.84e6, nil
	}
	m := quantity.FindStringSubmatch(trimmed)
	if m == nil {
		return 0, fmt.Errorf("%q is not %s", text, u.Example())
	}
	if strings.HasPrefix(m[3], ",") {
		return 0, fmt.Errorf("%q has a comma, which could mean thousands or decimals; write 1500 or 1.5, or a list in brackets", text)
	}
	s, err := u.scale(m[3])
	if err != nil {
		return 0, fmt.Errorf("%q: %w", text, err)
	}
	exponent, _ := strconv.Atoi(m[2]) // absent means 0
	x, err := strconv.ParseFloat(strings.ReplaceAll(m[1], "_", "")+"e"+strconv.Itoa(exponent+s.exponent), 64)
	if err != nil {
		return 0, fmt.Errorf("%q is too large", text)
	}
	return x * s.factor, nil
}

func (u Unit) scale(suffix string) (scale, error) {
	s, ok := scale{1, 0}, true
	switch {
	case suffix == "":
	case u == Bytes || u == BitRate:
		return u.dataScale(suffix)
	case u == Seconds:
		s, ok = times[suffix]
	case u == PacketRate:
		s, ok = packetRates[suffix]
	case suffix != string(u):
		s, ok = multiples[suffix]
	}
	if !ok {
		return s, u.unknown(suffix)
	}
	return s, nil
}

func (u Unit) unknown(suffix string) error {
	return fmt.Errorf("unknown unit %q; write %s", suffix, u.Example())
}

// dataScale reads a suffix of bits or bytes, per second or not.
func (u Unit) dataScale(suffix string) (scale, error) {
	m := dataSuffix.FindStringSubmatch(suffix)
	if m == nil || m[4] != "" && (u == Bytes || m[3] == "") {
		return scale{}, u.unknown(suffix)
	}
	power, binary, word, perSecond := prefixes[strings.ToLower(m[1])], m[2] != "", m[3], m[4]
	bits := word == "b" || strings.HasPrefix(strings.ToLower(word), "bit") || word == "" && u == BitRate
	switch {
	case u == Bytes && word == "b", word == "B" && perSecond == "PS":
		return scale{}, fmt.Errorf(`%q could mean bits or bytes; write "bit" or "B", as in "Mbit/s" or "kB"`, suffix)
	case u == BitRate && !bits && perSecond == "":
		return scale{}, fmt.Errorf("%q is a size; write %s", suffix, u.Example())
	}
	s := scale{1, 3 * power}
	if binary {
		s = scale{math.Pow(1024, float64(power)), 0}
	}
	if bits && u == Bytes {
		s.factor /= 8
	} else if !bits && u == BitRate {
		s.factor *= 8
	}
	return s, nil
}

var packetCount = regexp.MustCompile(`^(?i)(.*?)\s*(packets?|pkts?)\s*$`)

// Packets reads a count such as "20 packets". It reports whether the text is
// in packets at all.
func Packets(text string) (n int64, ok bool, err error) {
	m := packetCount.FindStringSubmatch(text)
	if m == nil {
		return 0, false, nil
	}
	x, err := Plain.Parse(m[1])
	if err != nil || x < 0 || x > 1<<53 || x != math.Trunc(x) {
		return 0, true, fmt.Errorf(`%q is not a whole number of packets, such as "20 packets"`, text)
	}
	return int64(x), true, nil
}
