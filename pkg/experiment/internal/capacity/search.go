// Package capacity finds the least value of a link speed or a buffer at which some
// targets are met, and says how far the run that found it can be trusted.
//
// A search asks for many values at a time, which share a pass over the packets. It
// scans a wide range coarsely, and then looks closer wherever the verdict changes.
// Given the effort, it also looks wherever a measure comes near to its target,
// since more is not always better.
package capacity

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"lindley/pkg/internal/portable"
)

// near is how close to its target, as a ratio, a measure must come for the values
// around it to be tried even though the verdict does not change there.
const near = 1.5

// Range is the values that a search may try.
type Range struct {
	// From and To bound the first scan. It goes on to Min or Max if the answer
	// may lie beyond.
	Min, From, To, Max float64
	// Whole is set if values are whole numbers.
	Whole bool
}

// Search is one search, for several goals at once: all packets, and each class.
// Its owner tries what Next returns and hands each outcome to Add, until there is no more.
type Search struct {
	Range
	Effort

	tried []trial // in order of value, after Next
	// marked are the values laid out in the gaps so far, tried or not, in order.
	marked []float64
}

type trial struct {
	value float64
	// goals hold a reading for each goal.
	goals []Reading
}

// Add records how a value fares for each goal.
func (s *Search) Add(value float64, goals []Reading) { s.tried = append(s.tried, trial{value, goals}) }

// Next returns the values to try, which are none once the search is over.
func (s *Search) Next() []float64 {
	if len(s.tried) == 0 {
		s.marked = s.between(s.From, s.To, s.step, true)
		if n := len(s.marked); s.width > 0 && n > 2 {
			return slices.Concat(s.marked[:1], spread(s.marked[1:n-1], max(1, s.width-2)), s.marked[n-1:])
		}
		return slices.Clone(s.marked)
	}
	slices.SortFunc(s.tried, func(a, b trial) int { return cmp.Compare(a.value, b.value) })
	return append(s.outward(), s.inward()...)
}

// between returns round values from low to high, about a ratio apart.
func (s *Search) between(low, high, ratio float64, withEnds bool) (values []float64) {
	n := max(2, math.Ceil(portable.Log(high/low)/portable.Log(ratio)))
	for i := 0.0; i <= n; i++ {
		x := low * portable.Pow(high/low, i/n)
		if s.Whole {
			x = math.Round(x)
		} else {
			x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', s.digits, 64), 64) // it was just written
		}
		if withEnds || x > low && x < high {
			values = append(values, x)
		}
	}
	return slices.Compact(values)
}

// spread returns at most so many values, or all for 0, that cut the rest into equal runs.
func spread(values []float64, most int) []float64 {
	if most == 0 || len(values) <= most {
		return values
	}
	some := make([]float64, most)
	for i := range some {
		some[i] = values[(i+1)*(len(values)+1)/(most+1)-1]
	}
	return some
}

// outward returns a value beyond either end, if a goal's answer may lie there.
func (s *Search) outward() (values []float64) {
	const leap = 8
	first, last := s.tried[0], s.tried[len(s.tried)-1]
	var lower, higher bool
	for goal := range first.goals {
		lower = lower || first.goals[goal].met()
		higher = higher || !last.goals[goal].met() && (s.width == 0 || !s.worsened(goal)) && !s.settled(goal)
	}
	if lower && first.value > s.Min {
		values = append(values, max(s.Min, first.value/leap))
		if s.Whole {
			values[0] = math.Round(values[0])
		}
	}
	if higher && last.value < s.Max {
		values = append(values, min(s.Max, last.value*leap))
	}
	return values
}

// worsened reports whether the largest value misses a target that a smaller one meets,
// as a large buffer does a target of waits.
func (s *Search) worsened(goal int) bool {
	for target, fare := range s.tried[len(s.tried)-1].goals[goal].fares {
		if !fare.met() && slices.ContainsFunc(s.tried, func(t trial) bool { return t.goals[goal].fares[target].met() }) {
			return true
		}
	}
	return false
}

// settled reports whether a solver's answer has stopped changing, as loss does in overload,
// at a buffer that holds any packet. Larger ones would take it seconds.
func (s *Search) settled(goal int) bool {
	a, b := s.tried[max(0, len(s.tried)-2)], s.tried[len(s.tried)-1]
	return s.smooth && s.Whole && a.value >= 1<<15 && math.Abs(a.goals[goal].excess()/b.goals[goal].excess()-1) < 1e-6
}

// inward returns values inside each gap that needs a closer look. Those that are
// only suspect are paid for out of spare.
func (s *Search) inward() (values []float64) {
	for i := 1; i < len(s.tried); i++ {
		a, b := s.tried[i-1], s.tried[i]
		if b.value <= a.value*s.resolution {
			continue
		}
		open, suspect := false, false
		for goal := range a.goals {
			x, y := a.goals[goal].excess(), b.goals[goal].excess()
			open = open || mayTurn(&a.goals[goal], &b.goals[goal])
			suspect = suspect || x != y && (x < near && x > 1/near || y < near && y > 1/near)
		}
		if open || suspect && s.spare > 0 {
			inside := spread(s.inside(a.value, b.value), s.width)
			if values = append(values, inside...); !open {
				s.spare -= len(inside)
			}
		}
	}
	return values
}

// mayTurn reports whether the verdict changes between two readings, or would if each
// target's did just once: they are not both good, and no target is missed by both.
func mayTurn(a, b *Reading) bool {
	for target := range a.fares {
		if !a.fares[target].met() && !b.fares[target].met() {
			return false
		}
	}
	return !a.met() || !b.met()
}

// inside returns the values marked within a gap, and first marks some if it has none. So
// a search that tries few at a time ends on the same value as one that tries them all.
func (s *Search) inside(low, high float64) []float64 {
	i, found := slices.BinarySearch(s.marked, low)
	if found {
		i++
	}
	if j, _ := slices.BinarySearch(s.marked, high); i < j {
		return s.marked[i:j]
	}
	// Aim a little under the resolution, which rounding may use up.
	values := s.between(low, high, max(1+float64(0.8*(s.resolution-1)), portable.Pow(high/low, 1/float64(s.splits))), false)
	s.marked = slices.Insert(s.marked, i, values...)
	return values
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

// Answer returns what a search that is over found for a goal.
func (s *Search) Answer(goal int) Answer {
	a := Answer{Least: math.NaN(), Safe: math.NaN(), Lowest: s.tried[0].value, Highest: s.tried[len(s.tried)-1].value, Nearest: math.Inf(1)}
	unbroken := true
	for _, t := range slices.Backward(s.tried) {
		r := &t.goals[goal]
		a.Nearest = min(a.Nearest, r.excess())
		if unbroken = unbroken && r.met(); unbroken {
			a.Safe = t.value
		}
		if r.met() {
			a.Least = t.value
		}
	}
	return a
}
