package capacity

import (
	"math"
	"testing"
)

// search runs over goals that are given as functions, and counts its passes and values.
func search(r Range, e Effort, goals ...func(float64) []float64) (answers []Answer, passes, values int) {
	s := Search{Range: r, Effort: e}
	for next := s.Next(); len(next) > 0; next = s.Next() {
		passes, values = passes+1, values+len(next)
		for _, x := range next {
			readings := make([]Reading, len(goals))
			for i, goal := range goals {
				for _, excess := range goal(x) {
					readings[i].fares = append(readings[i].fares, fare{excess: excess})
				}
			}
			s.Add(x, readings)
		}
	}
	for goal := range goals {
		answers = append(answers, s.Answer(goal))
	}
	return answers, passes, values
}

// from is a goal that is met from a value up.
func from(least float64) func(float64) []float64 {
	return func(x float64) []float64 { return []float64{least / x} }
}

var (
	speeds          = Range{Min: 1, From: 1e3, To: 128e3, Max: 1e12}
	buffers         = Range{Min: 1, From: 1, To: 64, Max: 1e9, Whole: true}
	thorough, quick = Simulating(true, false, 1e5), Simulating(true, true, 1e5)
)

func TestFindsTheLeastToHalfAPercent(t *testing.T) {
	for _, e := range []Effort{thorough, quick, Simulating(false, false, 1e5), Simulating(false, false, 1e8), Solving(false)} {
		for least := 1.7; least < 1e11; least *= 3.3 {
			answers, _, _ := search(speeds, e, from(least), from(2*least))
			for goal, a := range answers {
				if want := least * float64(goal+1); a.Least < want || a.Least > want*e.resolution || a.Safe != a.Least {
					t.Errorf("%+v: got %+v, want %v", e, a, want)
				}
			}
		}
	}
}

func TestAQuickSearchEndsWhereAThoroughOneDoesInFourVectors(t *testing.T) {
	for least := 1001.0; least < speeds.To; least *= 1.037 {
		want, _, _ := search(speeds, thorough, from(least))
		if got, passes, values := search(speeds, quick, from(least)); got[0].Least != want[0].Least || passes > 4 || values > passes*lanes {
			t.Errorf("got %v from %d values in %d passes, want %v", got[0].Least, values, passes, want[0].Least)
		}
		if got, passes, values := search(Split(1000, speeds, true)[0].Range, sketching(true), from(least)); got[0].Least > 1.02*least || passes > 3 || values > passes*lanes {
			t.Errorf("a part got %v for %v, from %d values in %d passes", got[0].Least, least, values, passes)
		}
	}
}

func TestWholeNumbersAreExactWhileSmallOrSolved(t *testing.T) {
	check := func(e Effort, least float64) {
		if answers, _, _ := search(buffers, e, from(least)); answers[0].Least != least {
			t.Errorf("%+v: got %v, want %v", e, answers[0].Least, least)
		}
	}
	for least := 1.0; least < 200; least++ {
		check(Simulating(int(least)%2 == 0, int(least)%3 == 0, 1e5), least)
		check(Solving(true), least*least*least)
	}
}

func TestFindsANarrowWindowBelowTheObviousAnswer(t *testing.T) {
	answers, _, _ := search(speeds, thorough, func(x float64) []float64 {
		if x >= 5010 && x <= 5060 { // 1% wide, between two values of the first scan
			return []float64{0.9}
		}
		return []float64{math.Sqrt(8000 / x)}
	})
	if a := answers[0]; a.Least < 5010 || a.Least > 5010*Resolution || a.Safe < 8000 || a.Safe > 8000*Resolution {
		t.Errorf("got %+v", a)
	}
}

// A loss wants a large buffer and a wait a small one.
func TestFindsTheWindowBetweenOpposedTargets(t *testing.T) {
	for _, e := range []Effort{quick, Solving(true)} {
		answers, _, _ := search(buffers, e, func(x float64) []float64 { return []float64{math.Pow(85.5/x, 20), x / 87} })
		if a := answers[0]; a.Least != 86 || a.Highest > 4096 {
			t.Errorf("%+v: got %+v", e, a)
		}
	}
}

func TestUnreachableTargetHasNoAnswer(t *testing.T) {
	answers, _, _ := search(speeds, quick, func(x float64) []float64 { return []float64{2 + 1/x} })
	if a := answers[0]; !math.IsNaN(a.Least) || a.Highest != speeds.Max || math.Abs(a.Nearest-2) > 1e-9 {
		t.Errorf("got %+v", a)
	}
}
