package graph

import (
	"math"
	"slices"
	"strconv"

	"lindley/pkg/internal/readable"
)

// ruler is an axis that has been fitted to its data.
type ruler struct {
	min, max float64 // logarithms, on a log scale
	log      bool
	unit     string // to follow the label; empty if each tick has its own
	ticks    []tick
}

// tick is a mark on a ruler. One with no text is minor.
type tick struct {
	value          float64
	text, exponent string
}

// at returns how far along the ruler a value lies, or NaN if it has no place.
func (r *ruler) at(value float64) float64 {
	if r.log {
		if !(value > 0) {
			return math.NaN()
		}
		value = math.Log10(value)
	}
	return (value - r.min) / (r.max - r.min)
}

func (r *ruler) holds(value float64) bool {
	at := r.at(value)
	return at >= -1e-9 && at <= 1+1e-9
}

// spansDecades reports whether values are better seen on a log scale: none is
// negative, and a linear scale would crowd them at one end. It sorts them.
func spansDecades(values []float64, ratio, crowd float64) bool {
	slices.Sort(values)
	first := slices.IndexFunc(values, func(x float64) bool { return x > 0 })
	if first < 0 || values[0] < 0 {
		return false
	}
	positive := slices.Compact(values[first:])
	least, most := positive[0], positive[len(positive)-1]
	return most >= ratio*least && positive[(len(positive)-1)/2] <= crowd*most
}

// margin is the share of a ruler's range that is left clear at each end.
const margin = 0.04

// newRuler fits a ruler with about so many labels to a range. On a log scale the
// range is positive.
func newRuler(least, most float64, log bool, unit string, labels int) *ruler {
	r := &ruler{min: least, max: most, log: log, unit: unit}
	if log {
		r.min, r.max = math.Log10(least), math.Log10(most)
	}
	if !log && least == 0 && most == 0 { // nothing that is all zeros is ever negative
		r.max, most = 1, 1
	}
	pad := margin*r.max - margin*r.min
	switch size := math.Abs(r.max); {
	case log && pad < 1e-9:
		pad = 0.5
	case pad <= 1e-9*size && size < 1e-300:
		pad = 1
	case pad <= 1e-9*size:
		pad = 0.1 * size
	}
	r.min, r.max = r.min-pad, r.max+pad
	if !log && least == 0 && most > 0 {
		r.min = -pad / 2
	}
	switch {
	case !log:
		r.markEvenly(r.min, r.max, labels)
	case r.max-r.min < 0.9:
		r.markEvenly(math.Pow(10, r.min), math.Pow(10, r.max), labels)
	default:
		r.markDecades(labels)
	}
	return r
}

// markEvenly puts ticks at multiples of 1, 2 or 5 times a power of ten.
func (r *ruler) markEvenly(least, most float64, labels int) {
	m := readable.Unit(max(-least, most)/2, r.unit)
	r.unit = m.Name
	rough := (most/m.Size - least/m.Size) / float64(labels)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough*0.72 {
			step *= factor
			break
		}
	}
	first := math.Ceil(least / m.Size / step)
	for i := range 2 * labels {
		if x := (first + float64(i)) * step; x*m.Size <= most {
			r.ticks = append(r.ticks, tick{value: x * m.Size, text: readable.Number(x, 12)})
		}
	}
}

// markDecades labels powers of ten: with 2 and 5 times them over a short range,
// and only some of them over a long one.
func (r *ruler) markDecades(labels int) {
	decades := r.max - r.min
	stride := int(math.Ceil(decades / float64(labels+1)))
	for _, round := range []int{1, 2, 3, 5, 10, 20, 50, 100, 200} {
		if round >= stride {
			stride = round
			break
		}
	}
	prefixed := readable.Unit(1e15, r.unit) != readable.Unit(1e-15, r.unit) && r.min > -13 && r.max < 15
	powers := !prefixed && (r.min < -4 || r.max > 6.3)
	for power := int(math.Floor(r.min)); power <= int(r.max); power++ {
		for digit := 1; digit <= 9 && (digit == 1 || decades <= 6); digit++ {
			t := tick{value: float64(digit) * math.Pow10(power)}
			switch labelled := digit == 1 && power%stride == 0 || (digit == 2 || digit == 5) && 3*decades <= float64(labels); {
			case !r.holds(t.value) || !labelled && decades > 40:
				continue
			case !labelled:
			case prefixed:
				t.text = readable.Quantity(t.value, r.unit, 3)
			case powers && digit == 1:
				t.text, t.exponent = "10", readable.Number(float64(power), 3)
			case powers:
				t.text, t.exponent = strconv.Itoa(digit)+"×10", readable.Number(float64(power), 3)
			default:
				t.text = readable.Number(t.value, 3)
			}
			r.ticks = append(r.ticks, t)
		}
	}
	if prefixed {
		r.unit = ""
	}
}

// categoryRuler runs from the first category at the top to the last at the bottom.
func categoryRuler(names []string) *ruler {
	r := &ruler{min: float64(len(names)) - 0.5, max: -0.5}
	for i, name := range names {
		r.ticks = append(r.ticks, tick{value: float64(i), text: name})
	}
	return r
}
