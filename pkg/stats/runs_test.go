package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

func runsOf(x []float64) Independence {
	var r RunsUp
	r.Add(x...)
	return r.Result()
}

func TestRunMomentsMatchEveryPermutation(t *testing.T) {
	const n = 8
	var sums [n + 1]float64
	var products [n + 1][n + 1]float64
	all := combin.Permutations(n, n)
	for _, order := range all {
		var atLeast [n + 1]float64
		length := 0
		for i, v := range order {
			if i > 0 && v < order[i-1] {
				length = 0
			}
			length++
			atLeast[length]++
		}
		for p := range atLeast {
			sums[p] += atLeast[p]
			for q := range atLeast {
				products[p][q] += atLeast[p] * atLeast[q]
			}
		}
	}
	total := float64(len(all))
	for p := 1; p <= longestRun; p++ {
		if got, want := runsMean(p, n), sums[p]/total; math.Abs(got-want) > 1e-12 {
			t.Errorf("mean(%d) = %v, want %v", p, got, want)
		}
		for q := 1; p+q <= n; q++ {
			want := products[p][q]/total - sums[p]*sums[q]/total/total
			if got := runsCovariance(p, q, n); math.Abs(got-want) > 1e-12 {
				t.Errorf("covariance(%d, %d) = %v, want %v", p, q, got, want)
			}
		}
	}
}

func TestRunsTestRejectsOneIndependentSampleInTwenty(t *testing.T) {
	const samples = 1000
	random := rand.New(rand.NewPCG(3, 3))
	for name, draw := range map[string]func() float64{
		"continuous":  random.ExpFloat64,
		"mostly ties": func() float64 { return float64(random.Uint64() % 3) },
	} {
		x := make([]float64, 10_000)
		var rejected, statistics float64
		for range samples {
			for i := range x {
				x[i] = draw()
			}
			r := runsOf(x)
			rejected, statistics = rejected+float64(count(r.P < 0.05)), statistics+r.Statistic
		}
		if share := rejected / samples; math.Abs(share-0.05) > 4*math.Sqrt(0.05*0.95/samples) {
			t.Errorf("%s: %v of the samples were rejected", name, share)
		}
		// Chi-squared with 6 degrees of freedom has mean 6 and variance 12.
		if mean := statistics / samples; math.Abs(mean-6) > 4*math.Sqrt(12.0/samples) {
			t.Errorf("%s: the mean statistic is %v", name, mean)
		}
	}
}

func TestRunsTestRejectsCorrelatedValues(t *testing.T) {
	if r := runsOf(fgn(0.75, 10_000)()); !r.OK || r.P > 1e-6 {
		t.Errorf("got %+v", r)
	}
}

func TestRunsTestIgnoresHowValuesAreGrouped(t *testing.T) {
	x := fgn(0.5, 5000)()
	var r RunsUp
	for i := range x {
		x[i] = math.Round(x[i])
		r.Add()
		r.Add(x[i])
	}
	if got, want := r.Result(), runsOf(x); got != want {
		t.Errorf("singly %+v, together %+v", got, want)
	}
}

func TestRunsTestNotes(t *testing.T) {
	for _, c := range []struct {
		x    []float64
		ok   bool
		note string
	}{
		{nil, false, "0 of the 100"},
		{fgn(0.5, 99)(), false, "99 of the 100"},
		{slices.Repeat([]float64{7}, 5000), false, "all equal"},
		{fgn(0.5, 500)(), true, "unreliable under 4000"},
	} {
		if r := runsOf(c.x); r.OK != c.ok || !strings.Contains(r.Note, c.note) || math.IsNaN(r.P) {
			t.Errorf("%d values: got %+v, want a note with %q", len(c.x), r, c.note)
		}
	}
}
