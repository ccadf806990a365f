package queue

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"lindley/pkg/stats"
)

func TestLagSumMatchesTheACFOfItsWindow(t *testing.T) {
	const n = 30
	lags := []int{1, 4, n - 1}
	r := rand.New(rand.NewPCG(1, 2))
	s := newLagSum(lags, n, 3)
	var all []float64
	for step := range 10 * n {
		// A few huge outputs leave rounding errors, which must not outlive them for long.
		x := 1000 + 100*r.Float64()
		if step < 5 {
			x *= 1e9
		}
		s.Add(x)
		if all = append(all, x); step < 2*n {
			continue
		}
		next := []float64{900, 1200 * r.Float64(), 1100}[:1+step%3]
		window := slices.Concat(all, next)
		acf, _ := stats.ACF(window[len(window)-n:], n-1)
		want := 0.0
		for _, k := range lags {
			want += acf[k]
		}
		if got := s.Predict(next); math.Abs(got-want) > 1e-9 {
			t.Fatalf("step %d: predicted %v, want %v", step, got, want)
		}
	}
}

func TestLagSumOfAConstantIsZero(t *testing.T) {
	for _, level := range []float64{0, 0.1, 1e12 / 3} {
		s := newLagSum([]int{1}, 10, 1)
		for range 15 {
			s.Add(level)
		}
		if got := s.Predict([]float64{level}); got != 0 {
			t.Errorf("at %v it is %v", level, got)
		}
	}
}
