package stats

import (
	"math"
	"slices"
	"testing"
)

func TestMomentsSurviveALargeOffset(t *testing.T) {
	if got, want := MomentsOf([]float64{1e15 + 1, 1e15 + 2, 1e15 + 6}), (Moments{1e15 + 3, 14.0 / 3}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := MomentsOf(nil); got != (Moments{}) {
		t.Errorf("no values give %v", got)
	}
}

func TestSummarise(t *testing.T) {
	// The sample variance is 50/3, and t with 3 degrees of freedom is 3.1824463.
	margin := 3.182446305284 * math.Sqrt(50.0/3/4)
	s := Summarise([]float64{10, 1, 3, 2})
	if s.Mean != 4 || s.Median != 2.5 || math.Abs(s.Low-(4-margin)) > 1e-10 || math.Abs(s.High-(4+margin)) > 1e-10 {
		t.Errorf("got %+v", s)
	}
	if s := Summarise([]float64{9, 1, 2}); s.Median != 2 {
		t.Errorf("the median of three is %v", s.Median)
	}
	if s := Summarise([]float64{7}); s.Mean != 7 || s.Median != 7 || !math.IsNaN(s.Low) || !math.IsNaN(s.High) {
		t.Errorf("one value gives %+v", s)
	}
	if s := Summarise(nil); !math.IsNaN(s.Mean) || !math.IsNaN(s.Median) {
		t.Errorf("no values give %+v", s)
	}
}

func TestIdenticalValuesAreSummarisedExactly(t *testing.T) {
	for _, v := range []float64{0, 0.1, 1.0 / 3, -1e-300, math.MaxFloat64} {
		for n := 2; n < 12; n++ {
			if s := Summarise(slices.Repeat([]float64{v}, n)); s != (Summary{v, v, v, v}) {
				t.Errorf("%d of %v give %+v", n, v, s)
			}
		}
	}
}

// The expected values are scipy.stats.t.ppf(0.975, degrees).
func TestStudentPoints(t *testing.T) {
	for degrees, want := range map[int]float64{
		1: 12.706204736175, 9: 2.262157162798, 1023: 1.962285619647, 1024: 1.962283349790, 100000: 1.959987707535,
	} {
		if got := student95(degrees); math.Abs(got-want) > 1e-10 {
			t.Errorf("%d degrees: got %v, want %v", degrees, got, want)
		}
	}
}

func TestSummariseDoesNotAllocate(t *testing.T) {
	for _, n := range []int{10, 5000} {
		x := fgn(0.5, n)()
		if allocations := testing.AllocsPerRun(5, func() { Summarise(x) }); allocations != 0 {
			t.Errorf("%d values: %v allocations", n, allocations)
		}
	}
}

func BenchmarkSummarise(b *testing.B) {
	x, scratch := fgn(0.5, 10)(), make([]float64, 10)
	for b.Loop() {
		copy(scratch, x)
		Summarise(scratch)
	}
}
