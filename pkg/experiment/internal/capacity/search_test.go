package capacity

import (
	"math"
	"testing"
)

// search runs over goals that are given as functions, and counts its passes.
func search(t *testing.T, s Search, goals ...func(float64) float64) (answers []Answer, passes int) {
	t.Helper()
	s.Try = func(values []float64) (excess [][]float64, _ error) {
		passes++
		for _, x := range values {
			var row []float64
			for _, goal := range goals {
				row = append(row, goal(x))
			}
			excess = append(excess, row)
		}
		return excess, nil
	}
	answers, err := s.Run()
	if err != nil {
		t.Fatal(err)
	}
	return answers, passes
}

var speeds = Search{Min: 1, From: 1e3, To: 1e5, Max: 1e12, Cheap: true}

func TestFindsTheLeastToHalfAPercent(t *testing.T) {
	for _, cheap := range []bool{true, false} {
		for least := 1.7; least < 1e11; least *= 3.3 {
			s := speeds
			s.Cheap = cheap
			answers, _ := search(t, s, func(x float64) float64 { return least / x }, func(x float64) float64 { return 2 * least / x })
			for goal, a := range answers {
				if want := least * float64(goal+1); a.Least < want || a.Least > want*Resolution || a.Safe != a.Least {
					t.Errorf("cheap %v: got %+v, want %v", cheap, a, want)
				}
			}
		}
	}
}

func TestCheapValuesTakeTwoPasses(t *testing.T) {
	s := speeds
	s.Monotone = true
	if _, passes := search(t, s, func(x float64) float64 { return 4321 / x }); passes != 2 {
		t.Errorf("took %d passes", passes)
	}
}

func TestWholeNumbersAreExactWhileSmall(t *testing.T) {
	for least := 1.0; least < 200; least++ {
		answers, _ := search(t, Search{Min: 1, From: 1, To: 64, Max: 1e6, Whole: true, Cheap: int(least)%2 == 0}, func(x float64) float64 { return least / x })
		if answers[0].Least != least {
			t.Errorf("got %v, want %v", answers[0].Least, least)
		}
	}
}

func TestFindsANarrowWindowBelowTheObviousAnswer(t *testing.T) {
	answers, _ := search(t, speeds, func(x float64) float64 {
		if x >= 5010 && x <= 5060 { // 1% wide, between two values of the first scan
			return 0.9
		}
		return math.Pow(8000/x, 0.5)
	})
	if a := answers[0]; a.Least < 5010 || a.Least > 5010*Resolution || a.Safe < 8000 || a.Safe > 8000*Resolution {
		t.Errorf("got %+v", a)
	}
}

func TestUnreachableTargetHasNoAnswer(t *testing.T) {
	answers, _ := search(t, speeds, func(x float64) float64 { return 2 + 1/x })
	if a := answers[0]; !math.IsNaN(a.Least) || a.Highest != speeds.Max || math.Abs(a.Nearest-2) > 1e-9 {
		t.Errorf("got %+v", a)
	}
}
