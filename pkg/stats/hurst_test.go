package stats

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/fft"
)

var (
	studyBins   = flag.Int("bins", 4096, "length of each series in TestBiasAndCoverage")
	studySeries = flag.Int("series", 100, "number of series for each H in TestBiasAndCoverage")
	studyHursts = []float64{0.5, 0.6, 0.75, 0.9}
)

// fgnCovariance is that of fractional Gaussian noise of unit variance.
func fgnCovariance(h float64, lag int) float64 {
	k := float64(lag)
	if lag > 1000 { // the second difference would cancel
		return h * (2*h - 1) * math.Exp((2*h-2)*math.Log(k))
	}
	return (math.Pow(k+1, 2*h) - 2*math.Pow(k, 2*h) + math.Pow(math.Abs(k-1), 2*h)) / 2
}

// fgn returns a maker of n points of fractional Gaussian noise. It colours white
// noise with the root of the circulant covariance, apart from package traffic's
// generator, so that neither vouches for the other.
func fgn(h float64, n int) func() []float64 {
	circle := make([]float64, 2*n)
	for k := 0; k <= n; k++ {
		circle[k] = fgnCovariance(h, k)
		circle[(2*n-k)%(2*n)] = circle[k]
	}
	spectrum, random := fft.Real(circle), rand.New(rand.NewPCG(1, math.Float64bits(h)))
	return func() []float64 {
		for i := range circle {
			circle[i] = random.NormFloat64()
		}
		c := fft.Real(circle)
		for k := range c {
			c[k] *= complex(math.Sqrt(real(spectrum[k])), 0)
		}
		return fft.InverseReal(c, 2*n)[:n]
	}
}

// 0.03 is over five standard errors of the wavelet and local Whittle estimates.
// The others have 0.08, for their bias as well.
func TestEstimatorsRecoverHFromLongFGN(t *testing.T) {
	for _, h := range studyHursts {
		for _, e := range EstimateHurst(fgn(h, 1<<20)()) {
			tolerance := 0.08
			if e.Estimator == "wavelet" || e.Estimator == "local_whittle" {
				tolerance = 0.03
			}
			if !(math.Abs(e.H-h) <= tolerance) || e.Note != "" || len(e.Points) >= 100 {
				t.Errorf("H = %v: %s gives %v from %d points; note %q", h, e.Estimator, e.H, len(e.Points), e.Note)
			}
		}
	}
}

// With -v this prints the table of bias in docs/analysis.md. Every interval must
// cover its estimator's own mean; those of the last two must cover H too.
func TestBiasAndCoverage(t *testing.T) {
	for _, h := range studyHursts {
		next := fgn(h, *studyBins)
		var byEstimator [5][]Hurst
		for range *studySeries {
			for i, e := range EstimateHurst(next()) {
				byEstimator[i] = append(byEstimator[i], e)
			}
		}
		for i, all := range byEstimator {
			var values []float64
			for _, e := range all {
				values = append(values, e.H)
			}
			m := MomentsOf(values)
			ofH, ofMean := coverage(all, h), coverage(all, m.Mean)
			level, report := 0.95, t.Logf
			if all[0].Estimator == "aggregated_variance" {
				level = 0.9 // the jackknife takes the parts of a series to be independent
			}
			least := level - 4*math.Sqrt(level*(1-level)/float64(len(all)))
			if ofMean < least || ofMean == 1 && tooWide(all, m) || i >= 3 && ofH < least {
				report = t.Errorf
			}
			report("H %.2f %-19s bias %+.3f sd %.3f covers H %3.0f%%, its own mean %3.0f%%",
				h, all[0].Estimator, m.Mean-h, math.Sqrt(m.Variance), 100*ofH, 100*ofMean)
		}
	}
}

func coverage(all []Hurst, value float64) (share float64) {
	for _, e := range all {
		share += float64(count(e.Low <= value && value <= e.High))
	}
	return share / float64(len(all))
}

// tooWide reports whether intervals average over three standard deviations a side.
func tooWide(all []Hurst, m Moments) bool {
	var margins float64
	for _, e := range all {
		margins += e.High - e.H
	}
	return margins/float64(len(all)) > 3*math.Sqrt(m.Variance)
}

func TestFittedLineHasTheSlopeOfTheEstimate(t *testing.T) {
	slopes := map[string]func(h float64) float64{
		"rs":                  func(h float64) float64 { return h },
		"aggregated_variance": func(h float64) float64 { return 2*h - 2 },
		"periodogram":         func(h float64) float64 { return 1 - 2*h },
		"wavelet":             func(h float64) float64 { return 2*h - 1 },
		"local_whittle":       func(h float64) float64 { return 1 - 2*h },
	}
	for _, e := range EstimateHurst(fgn(0.8, 10007)()) {
		var above, below int
		var line []Point
		for i, p := range e.Points {
			if i > 0 && p.X <= e.Points[i-1].X {
				t.Errorf("%s: point %d is out of order", e.Estimator, i)
			}
			if p.Fitted {
				line, above, below = append(line, p), above+count(p.Y > p.Fit), below+count(p.Y < p.Fit)
			}
		}
		first, last := line[0], line[len(line)-1]
		got, want := (last.Fit-first.Fit)/(last.X-first.X), slopes[e.Estimator](e.H)
		if math.Abs(got-want) > 1e-9 || above == 0 || below == 0 || len(line) == len(e.Points) {
			t.Errorf("%s: slope %v, want %v; of %d points, %d are above the line and %d below", e.Estimator, got, want, len(e.Points), above, below)
		}
	}
}

func TestEstimatesIgnoreLevelAndScale(t *testing.T) {
	x := fgn(0.7, 2000)()
	moved := make([]float64, len(x))
	for i, v := range x {
		moved[i] = 1e12 + 1e6*v
	}
	all := EstimateHurst(x)
	for i, estimate := range []func([]float64) Hurst{RescaledRange, AggregatedVariance, Periodogram, Wavelet, LocalWhittle} {
		if !reflect.DeepEqual(estimate(x), all[i]) {
			t.Errorf("%s differs when called alone", all[i].Estimator)
		}
		if got := estimate(moved); math.Abs(got.H-all[i].H) > 1e-6 {
			t.Errorf("%s: %v became %v", got.Estimator, all[i].H, got.H)
		}
	}
}

func TestWaveletIgnoresAQuadraticTrend(t *testing.T) {
	x := fgn(0.6, 5000)()
	want := Wavelet(x).H
	for i := range x {
		x[i] += 1e-5 * float64(i*(i-2000))
	}
	if got := Wavelet(x).H; math.Abs(got-want) > 1e-9 {
		t.Errorf("H = %v with the trend, and %v without", got, want)
	}
}

// Summing a series adds 1 to the H that its spectrum implies.
func TestAnEstimateMayLeaveTheUnitInterval(t *testing.T) {
	walk := fgn(0.5, 1<<14)()
	for i := 1; i < len(walk); i++ {
		walk[i] += walk[i-1]
	}
	for _, e := range []Hurst{Wavelet(walk), LocalWhittle(walk)} {
		if math.Abs(e.H-1.5) > 2*(e.High-e.H) {
			t.Errorf("%s gives %v for a random walk, want 1.5", e.Estimator, e.H)
		}
	}
}

func TestSeriesWithNoEstimateGetANote(t *testing.T) {
	for _, c := range []struct {
		x    []float64
		note string
	}{
		{nil, "empty"},
		{[]float64{1}, "too short"},
		{fgn(0.5, minHurstBins-1)(), "too short"},
		{make([]float64, 5000), "constant"},
		{slices.Repeat([]float64{0.1}, 5000), "constant"},
		{slices.Repeat([]float64{1, math.NaN()}, 500), "not finite"},
		{slices.Repeat([]float64{1e300, -1e300}, 500), "too large"},
	} {
		for _, e := range EstimateHurst(c.x) {
			if e.OK || e.H != 0 || !strings.Contains(e.Note, c.note) {
				t.Errorf("%s of %d values: got %+v, want a note with %q", e.Estimator, len(c.x), e, c.note)
			}
		}
	}
	for _, e := range EstimateHurst(slices.Repeat([]float64{3, 5}, 2048))[2:] {
		if e.OK || !strings.Contains(e.Note, "periodic") {
			t.Errorf("%s of an alternating series: got %v, note %q", e.Estimator, e.H, e.Note)
		}
	}
}

func TestDoubtfulSeriesGetAWarning(t *testing.T) {
	sparse := fgn(0.5, 2000)()
	for i, v := range sparse {
		sparse[i] = max(0, v-1)
	}
	cases := map[string][]float64{"of the bins are empty": sparse}
	for n := minHurstBins; n < reliableBins; n += 1 + n/50 {
		cases[fmt.Sprintf("only %d bins", n)] = fgn(0.5, n)()
	}
	for note, x := range cases {
		for _, e := range EstimateHurst(x) {
			if !e.OK || !strings.Contains(e.Note, note) {
				t.Errorf("%s: OK is %v with note %q, want %q", e.Estimator, e.OK, e.Note, note)
			}
		}
	}
}

// Spikes, steps and cycles starve the estimators of points in different ways.
func TestAwkwardSeriesGiveNoNaN(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 600 {
		x := make([]float64, minHurstBins+random.IntN(400))
		at, period := random.IntN(len(x)), 2+random.IntN(40)
		for i := range x {
			x[i] = float64([]int{count(i == at), count(i > at), count(i%period == 0), i, i * i, i % period}[trial%6])
		}
		for _, e := range EstimateHurst(x) {
			sum := e.H + e.Low + e.High
			for _, p := range e.Points {
				sum += p.X + p.Y + p.Fit
			}
			if math.IsNaN(sum) || math.IsInf(sum, 0) || e.Low > e.High || !e.OK && e.Note == "" {
				t.Fatalf("trial %d: %+v", trial, e)
			}
		}
	}
}

func BenchmarkEstimateHurst(b *testing.B) {
	x := fgn(0.8, 1<<20)()
	for b.Loop() {
		EstimateHurst(x)
	}
	b.ReportMetric(float64(len(x)*b.N)/b.Elapsed().Seconds()/1e6, "Mbins/s")
}
