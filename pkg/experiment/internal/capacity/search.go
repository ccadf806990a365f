// Package capacity finds the least value of a link speed or a buffer at which
// some targets are met, trying many values in each pass over the packets.
//
// It does not bisect, since that would assume that more is always better. It
// scans a wide range coarsely, and then looks closer wherever the verdict changes
// or a measure comes near to its target.
package capacity

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// Resolution is the ratio within which the answer is found.
const Resolution = 1.005

// near is how close to its target, as a ratio, a measure must come for the values
// around it to be tried even though the verdict does not change there.
const near = 1.5

// Search is one search, for several goals at once: all packets, and each class.
type Search struct {
	// From and To bound the first scan. It goes on to Min or Max if the answer
	// may lie beyond.
	Min, From, To, Max float64
	// Whole is set if values are whole numbers.
	Whole bool
	// Cheap is set if a value costs little to try, and Monotone if a larger
	// value is known never to do worse.
	Cheap, Monotone bool
	// Try returns the excess of each value over each goal: the greatest ratio of
	// a measure to its target, so that at most 1 meets the goal.
	Try func(values []float64) ([][]float64, error)

	tried []trial // in order of value
}

type trial struct {
	value  float64
	excess []float64
}

// Answer is what was found for one goal.
type Answer struct {
	// Least is the least value that meets the goal, and Safe the least from
	// which all larger ones tried do. Each is NaN if there is none.
	Least, Safe float64
	// Lowest and Highest are the extremes that were tried.
	Lowest, Highest float64
	// Nearest is the least excess of any value.
	Nearest float64
}

// Run returns an answer for each goal.
func (s *Search) Run() ([]Answer, error) {
	step, splits, spare := math.Sqrt2, 3, 48
	if s.Cheap {
		step, splits, spare = math.Pow(2, 1.0/8), 24, 2048
	}
	for values := s.between(s.From, s.To, step, true); len(values) > 0; {
		excess, err := s.Try(values)
		if err != nil {
			return nil, err
		}
		for i, value := range values {
			s.tried = append(s.tried, trial{value, excess[i]})
		}
		slices.SortFunc(s.tried, func(a, b trial) int { return cmp.Compare(a.value, b.value) })
		values = append(s.outward(), s.inward(splits, &spare)...)
	}
	answers := make([]Answer, len(s.tried[0].excess))
	for goal := range answers {
		answers[goal] = s.answer(goal)
	}
	return answers, nil
}

// between returns round values from low to high, about a ratio apart.
func (s *Search) between(low, high, ratio float64, withEnds bool) (values []float64) {
	n := max(2, math.Ceil(math.Log(high/low)/math.Log(ratio)))
	for i := 0.0; i <= n; i++ {
		x := low * math.Pow(high/low, i/n)
		if s.Whole {
			x = math.Round(x)
		} else {
			x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
		}
		if withEnds || x > low && x < high {
			values = append(values, x)
		}
	}
	return slices.Compact(values)
}

func met(excess float64) bool { return excess <= 1 }

// outward returns a value beyond either end, if a goal's answer may lie there.
func (s *Search) outward() (values []float64) {
	const leap = 8
	first, last := s.tried[0], s.tried[len(s.tried)-1]
	if first.value > s.Min && slices.ContainsFunc(first.excess, met) {
		values = append(values, max(s.Min, first.value/leap))
	}
	if last.value < s.Max && slices.ContainsFunc(last.excess, func(e float64) bool { return !met(e) }) {
		values = append(values, min(s.Max, last.value*leap))
	}
	return values
}

// inward returns values inside each gap that needs a closer look. Those that are
// only suspect are paid for out of spare.
func (s *Search) inward(splits int, spare *int) (values []float64) {
	for i := 1; i < len(s.tried); i++ {
		a, b := s.tried[i-1], s.tried[i]
		if b.value <= a.value*Resolution {
			continue
		}
		changes, suspect := false, false
		for goal := range a.excess {
			x, y := a.excess[goal], b.excess[goal]
			changes = changes || met(x) != met(y)
			suspect = suspect || x != y && (x < near && x > 1/near || y < near && y > 1/near)
		}
		if changes || suspect && !s.Monotone && *spare > 0 {
			// Aim a little under the resolution, which rounding may use up.
			inside := s.between(a.value, b.value, max(1.004, math.Pow(b.value/a.value, 1/float64(splits))), false)
			if values = append(values, inside...); !changes {
				*spare -= len(inside)
			}
		}
	}
	return values
}

func (s *Search) answer(goal int) Answer {
	a := Answer{Least: math.NaN(), Safe: math.NaN(), Lowest: s.tried[0].value, Highest: s.tried[len(s.tried)-1].value, Nearest: math.Inf(1)}
	unbroken := true
	for _, t := range slices.Backward(s.tried) {
		a.Nearest = min(a.Nearest, t.excess[goal])
		if unbroken = unbroken && met(t.excess[goal]); unbroken {
			a.Safe = t.value
		}
		if met(t.excess[goal]) {
			a.Least = t.value
		}
	}
	return a
}
