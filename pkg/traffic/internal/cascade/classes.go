package cascade

import (
	"math"
	"slices"
	"strconv"

	"lindley/pkg/internal/portable"
)

// Point is a value, and its weight in the choice of classes.
type Point struct{ Value, Weight float64 }

// Cut divides points, in order of value, into at most so many runs, and returns
// where each ends. Each cut in turn is the one that most lowers the weighted
// squares about the runs' means.
func Cut(points []Point, most int) (ends []int) {
	type run struct {
		from, to, cut int
		gain          float64
	}
	best := func(from, to int) run {
		r := run{from: from, to: to}
		var weight, sum, leftWeight, leftSum float64
		for _, p := range points[from:to] {
			weight, sum = weight+p.Weight, sum+float64(p.Weight*(p.Value-points[from].Value))
		}
		for i := from; i < to-1; i++ {
			leftWeight, leftSum = leftWeight+points[i].Weight, leftSum+float64(points[i].Weight*(points[i].Value-points[from].Value))
			apart := (sum-leftSum)/(weight-leftWeight) - leftSum/leftWeight
			if gain := apart * apart * leftWeight * (weight - leftWeight) / weight; gain > r.gain {
				r.cut, r.gain = i+1, gain
			}
		}
		return r
	}
	runs := []run{best(0, len(points))}
	for len(runs) < most {
		widest := 0
		for i, r := range runs {
			if r.gain > runs[widest].gain {
				widest = i
			}
		}
		r := runs[widest]
		if r.gain == 0 {
			break
		}
		runs[widest] = best(r.from, r.cut)
		runs = append(runs, best(r.cut, r.to))
	}
	for _, r := range runs {
		ends = append(ends, r.to)
	}
	slices.Sort(ends)
	return ends
}

// Histogram counts durations, in seconds, in bins that are under 1% wide.
type Histogram [octaves][]int64

const (
	octaves, leastOctave = 96, -44 // from under a picosecond
	binBits              = 7
)

func bin(seconds float64) int {
	return max(0, min(int(math.Float64bits(seconds)>>(52-binBits))-(1023+leastOctave)<<binBits, octaves<<binBits-1))
}

// Add counts a duration so many times.
func (h *Histogram) Add(seconds float64, times int64) {
	i := bin(seconds)
	if h[i>>binBits] == nil {
		h[i>>binBits] = make([]int64, 1<<binBits)
	}
	h[i>>binBits][i%(1<<binBits)] += times
}

// All yields the middle of each bin that is not empty, with its count.
func (h *Histogram) All(yield func(seconds float64, count int64) bool) {
	for octave, counts := range h {
		for i, n := range counts {
			if n > 0 && !yield(math.Ldexp(float64(1<<binBits+i)+0.5, octave+leastOctave-binBits), n) {
				return
			}
		}
	}
}

// Classifier sorts durations into classes.
type Classifier []uint8

// Classifier returns at most so many classes for the durations, once they are
// multiplied by stretch. Differences that are well below negligible are ignored.
//
// Classes are narrow in the logarithm. A bin weighs less than in proportion to
// its count, which spares classes for the rare extremes that decide a queue.
func (h *Histogram) Classifier(most int, stretch, negligible float64) Classifier {
	var points []Point
	var bins []int
	for seconds, n := range h.All {
		seconds = float64(seconds * stretch)
		points, bins = append(points, Point{portable.Log(seconds + negligible), portable.Pow(float64(n), 0.75)}), append(bins, bin(seconds))
	}
	c, ends := make(Classifier, octaves<<binBits), Cut(points, most)
	for class, end := range ends[:len(ends)-1] {
		for i := (bins[end-1] + bins[end] + 1) / 2; i < len(c); i++ {
			c[i] = uint8(class + 1)
		}
	}
	return c
}

// Of returns the class of a duration.
func (c Classifier) Of(seconds float64) int { return int(c[bin(seconds)]) }

// Tally adds up the durations of a class.
type Tally struct{ Count, Sum, Squares float64 }

// Add counts a duration.
func (t *Tally) Add(seconds float64) {
	t.Count, t.Sum, t.Squares = t.Count+1, t.Sum+seconds, t.Squares+float64(seconds*seconds)
}

// Merge joins neighbouring classes until there are at most so many, and drops those that
// are empty. It returns the new number of each class, and the new classes' means and spreads.
func Merge(classes []Tally, most int) (numbers []int, means, spreads []float64) {
	var merged []Tally
	last := -1
	for i, t := range classes {
		if place := i * min(most, len(classes)) / len(classes); t.Count > 0 && place != last {
			merged, last = append(merged, t), place
		} else if t.Count > 0 {
			m := &merged[len(merged)-1]
			m.Count, m.Sum, m.Squares = m.Count+t.Count, m.Sum+t.Sum, m.Squares+t.Squares
		}
		numbers = append(numbers, max(0, len(merged)-1))
	}
	for _, t := range merged {
		mean := t.Sum / t.Count
		variance := t.Squares/t.Count - float64(mean*mean)
		// Even a class of one has some play, in proportion to its size.
		means, spreads = append(means, Round(mean, 5)), append(spreads, Round(math.Sqrt(max(variance, 1e-6*mean*mean)), 2))
	}
	return numbers, means, spreads
}

// Round keeps so many significant digits, so that a model is short when written out.
func Round(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it was just formatted
	return x
}
