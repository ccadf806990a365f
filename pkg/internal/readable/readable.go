// Package readable writes numbers as people read them.
package readable

import (
	"math"
	"strconv"
	"strings"
)

// Multiple is a unit that people read, and its size in the stored unit.
type Multiple struct {
	Name string
	Size float64
}

var multiples = map[string][]Multiple{
	"s":     {{"ps", 1e-12}, {"ns", 1e-9}, {"µs", 1e-6}, {"ms", 1e-3}, {"s", 1}},
	"B":     {{"B", 1}, {"kB", 1e3}, {"MB", 1e6}, {"GB", 1e9}, {"TB", 1e12}},
	"bit/s": {{"bit/s", 1}, {"kbit/s", 1e3}, {"Mbit/s", 1e6}, {"Gbit/s", 1e9}, {"Tbit/s", 1e12}},
}

// Unit returns the largest multiple of the unit that x is at least one of.
func Unit(x float64, unit string) Multiple {
	best := Multiple{unit, 1}
	for i, m := range multiples[unit] {
		if x != 0 && (i == 0 || math.Abs(x) >= m.Size*(1-1e-9)) {
			best = m
		}
	}
	return best
}

// Quantity writes x to so many significant digits, in a multiple of its unit
// that people read: "1.25 ms". A whole part is never rounded.
func Quantity(x float64, unit string, digits int) string {
	m := Unit(x, unit)
	if unit == "B" && x < 1e4 && math.Mod(x, 1000) != 0 { // as sizes of packets are known
		m = multiples[unit][0]
	}
	if unit == "packets" && x == 1 {
		m.Name = "packet"
	}
	return strings.TrimSpace(Number(x/m.Size, digits) + " " + m.Name)
}

// Number writes x to so many significant digits, with commas from 10,000.
func Number(x float64, digits int) string {
	size := math.Abs(x)
	switch {
	case x == 0:
		return "0"
	case size < 1e-4 || size >= 1e15:
		return minus(strconv.FormatFloat(x, 'g', digits, 64))
	}
	text := strconv.FormatFloat(x, 'f', max(digits-1-int(math.Floor(math.Log10(size))), 0), 64)
	whole, fraction, _ := strings.Cut(text, ".")
	if size >= 1e4 {
		for i := len(whole) - 3; i > 0 && whole[i-1] != '-'; i -= 3 {
			whole = whole[:i] + "," + whole[i:]
		}
	}
	return minus(strings.TrimSuffix(whole+"."+strings.TrimRight(fraction, "0"), "."))
}

func minus(text string) string {
	if rest, ok := strings.CutPrefix(text, "-"); ok {
		return "−" + rest
	}
	return text
}
