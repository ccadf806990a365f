package traffic

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"lindley/pkg/packet"
)

// Each mean and variance is worked out by hand from the law's definition; a
// variance of -1 has no short form, and is checked only against the mass or survival.
var conformance = []struct {
	d              Distribution
	use            use
	mean, variance float64
}{
	{Constant{500}, asSize, 500, 0},
	{Constant{0.25}, asGap, 0.25, 0},
	{Exponential{500}, asSize, 500, 250000},
	{Exponential{10}, asRun, 10, 100},
	{Exponential{1e-3}, asGap, 1e-3, 1e-6},
	{Gamma{Mean: 693.1, SD: 672.5}, asSize, 693.1, 672.5 * 672.5},
	{Gamma{Mean: 2, SD: 0.5}, asGap, 2, 0.25},
	{Gamma{Mean: 1, SD: 3}, asGap, 1, 9},
	{LogNormal{Mean: 300, SD: 150}, asSize, 300, 22500},
	{LogNormal{Mean: 1, SD: 0.5}, asGap, 1, 0.25},
	{Uniform{30, 80}, asSize, 55, (51*51 - 1) / 12.0},
	{Uniform{7, 7}, asSize, 7, 0},
	{Uniform{0, 3}, asGap, 1.5, 0.75},
	{TriangularUp{1, 3}, asSize, 14.0 / 6, 6 - 196.0/36},
	{TriangularDown{30, 80}, asSize, 30 + 50.0/3, -1},
	{TriangularUp{0, 3}, asGap, 2, 0.5},
	{TriangularDown{1, 4}, asGap, 2, 0.5},
	{TruncatedExponential{Min: 64, Max: 1518, Mean: 464}, asSize, 464, -1},
	{TruncatedExponential{Min: 20, Max: 100, Mean: 95}, asSize, 95, -1},
	{TruncatedExponential{Min: 0, Max: 6, Mean: 3}, asGap, 3, 3},
	{TruncatedExponential{Min: 0, Max: 6, Mean: 3.001}, asGap, 3.001, -1},
	{TruncatedExponential{Min: 0, Max: 6, Mean: 2.96}, asGap, 2.96, -1},
	{TruncatedExponential{Min: 0, Max: 1000, Mean: 0.01}, asGap, 0.01, 1e-4},
	{Geometric{Mean: 4}, asRun, 4, 12},
	{Geometric{Mean: 1}, asRun, 1, 0},
	{Geometric{Min: 30, Max: 80, Mean: 40}, asSize, 40, -1},
	{Geometric{Min: 30, Max: 80, Mean: 55}, asSize, 55, (51*51 - 1) / 12.0},
	{Geometric{Min: 30, Max: 80, Mean: 79.9}, asSize, 79.9, 0.11},
	{Binomial{Min: 30, Max: 80, Mean: 40}, asSize, 40, 8},
	{Binomial{Min: 1, Max: 10001, Mean: 5001}, asSize, 5001, 2500},
	{Pareto{Shape: 10, Min: 90}, asSize, 100, 125},
	{Pareto{Shape: 10, Mean: 1}, asGap, 1, 0.0125},
	{Pareto{Shape: 1, Min: 100, Max: 200}, asSize, 200 * math.Ln2, 20000 - 40000*math.Ln2*math.Ln2},
	{Pareto{Shape: 1.2, Mean: 300, Max: 1500}, asSize, 300, -1},
	{Tabulated{[]float64{40, 1500, 40, 9}, []float64{0.25, 0.5, 0.25, 0}}, asSize, 770, 730 * 730},
	{Tabulated{[]float64{0, 2}, []float64{0.75, 0.25}}, asGap, 0.5, 0.75},
	{IMIX{}, asSize, 4084.0 / 12, -1},
}

func TestDistributionsConform(t *testing.T) {
	for _, c := range conformance {
		t.Run(fmt.Sprintf("%s %T%v", c.use.noun, c.d, c.d), func(t *testing.T) {
			l, err := lawOf("x", c.d, c.use)
			if err != nil {
				t.Fatal(err)
			}
			wantClose(t, "mean", l.mean, c.mean, 1e-12)
			if c.variance >= 0 {
				wantClose(t, "variance", l.variance, c.variance, 1e-9)
			}
			if l.survival != nil && l.mass == nil {
				checkIntegrals(t, l)
			} else if c.use.whole {
				checkSums(t, l)
			}
			checkDraws(t, l, c.use)
		})
	}
}

func checkCentralMoments(t *testing.T, l *law, expect func(power float64) float64, tolerance float64) {
	t.Helper()
	sd := math.Sqrt(l.variance)
	for power, want := range []float64{1, 0, l.variance, l.skew} {
		if got := expect(float64(power)); !(math.Abs(got-want) <= tolerance*(math.Pow(sd, float64(power))+math.Abs(want))) {
			t.Errorf("central moment %d is %.12g by definition, but declared %.12g", power, got, want)
		}
	}
}

func checkSums(t *testing.T, l *law) {
	checkCentralMoments(t, l, func(power float64) (sum float64) {
		for n := 0.0; n <= min(l.most+1, 11000); n++ {
			sum += l.probability(n) * math.Pow(n-l.mean, power)
		}
		return sum
	}, 1e-9)
}

// checkIntegrals uses E[g(X)] = g(least) + the integral of g'(x) P[X > x].
func checkIntegrals(t *testing.T, l *law) {
	integral := func(g func(float64) float64, to float64) (sum float64) {
		// Pieces that halve towards the lower end cope with a pole there.
		for width := to - l.least; width > 1e-12*l.mean; width /= 2 {
			sum += quad.Fixed(func(x float64) float64 { return g(x) * l.above(x) }, l.least+width/2, l.least+width, 40, nil, 0)
		}
		return sum
	}
	checkCentralMoments(t, l, func(power float64) float64 {
		slope := func(x float64) float64 { return power * math.Pow(x-l.mean, max(0, power-1)) }
		return math.Pow(l.least-l.mean, power) + integral(slope, min(l.most, 1000*l.mean))
	}, 1e-7)
	if l.limited != nil {
		wantClose(t, "limited mean", l.limited(l.mean), l.least+integral(func(float64) float64 { return 1 }, l.mean), 1e-8)
	}
}

func checkDraws(t *testing.T, l *law, u use) {
	const n = 20000
	r := seeded()
	draws := repeatedly(n, func(int) float64 {
		if u.whole {
			return float64(l.size(r))
		}
		return l.gap(r).Seconds()
	})
	if outside := countIf(draws, func(x float64) bool { return x < math.Floor(l.least) || x > l.most }); outside > 0 {
		t.Errorf("%d draws lie outside [%v, %v]", outside, l.least, l.most)
	}
	wantMean(t, "mean of draws", draws, l.mean)
	for _, z := range []float64{-1, -0.2, 0, 0.5, 1, 2.5} {
		x, p := l.mean+z*math.Sqrt(l.variance), 1.0
		switch {
		case u.whole:
			for size := 1.0; size <= x; size++ {
				p -= l.probability(size)
			}
		case l.survival == nil:
			return
		default:
			p = l.above(x)
		}
		wantShare(t, fmt.Sprint("draws above ", x), countIf(draws, func(d float64) bool { return d > x }), n, max(p, 0))
	}
}

func TestBadDistributionsAreRefused(t *testing.T) {
	for _, c := range []struct {
		d    Distribution
		use  use
		want string
	}{
		{nil, asSize, "x: is missing"},
		{Constant{}, asGap, "x: 0 is not a possible gap"},
		{Constant{100.5}, asSize, "x: 100.5 is not a possible size"},
		{Constant{3e9}, asSize, "largest size"},
		{Constant{1e-12}, asGap, "whole picoseconds"},
		{Exponential{}, asSize, "x.mean: is missing"},
		{Exponential{math.NaN()}, asSize, "not a finite number"},
		{Exponential{1}, asSize, "would turn into 1.353"}, // 1 + e^-1.5 / (1 - 1/e)
		{Exponential{5}, asRun, `dist = "geometric"`},
		{Exponential{1e9}, asSize, "reaches past the largest size"},
		{Exponential{1e300}, asGap, "reaches past the largest gap"},
		{Gamma{Mean: 10.3, SD: 0.01}, asSize, "would turn into 10;"},
		{Gamma{Mean: 1, SD: 1e9}, asGap, "x.sd"},
		{Uniform{80, 30}, asSize, "x.max: 30 is below min"},
		{Uniform{0, 30}, asSize, "x.min: 0 is not a possible size"},
		{TruncatedExponential{Min: 64, Max: 1518, Mean: 2000}, asSize, "x.mean: 2000 is outside (64, 1518)"},
		{Geometric{Mean: 2}, asGap, `use "exponential"`},
		{Geometric{Min: 5, Mean: 2}, asSize, "x.mean"},
		{Geometric{Min: 5, Max: 3, Mean: 4}, asSize, "x.max: 3 is below min"},
		{Binomial{Min: 30, Max: 80, Mean: 30}, asSize, "x.mean"},
		{Pareto{Shape: 1, Min: 100}, asSize, "mean infinite"},
		{Pareto{Shape: 2, Min: 100, Mean: 200}, asSize, "either mean or min"},
		{Tabulated{[]float64{1, 2}, []float64{0.5, 0.4}}, asSize, "sum to 0.9"},
		{Tabulated{[]float64{1, 2}, []float64{1}}, asSize, "1 entries for 2 values"},
		{Tabulated{[]float64{0}, []float64{1}}, asGap, "needs a mean above 0"},
		{IMIX{}, asGap, "mix of packet sizes"},
		{Empirical{}, asGap, "x.of: is missing"},
	} {
		if _, err := lawOf("x", c.d, c.use); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%T%v as a %s: error %v, want %q", c.d, c.d, c.use.noun, err, c.want)
		}
	}
}

func TestTruncatedExponentialSolvesForItsExponent(t *testing.T) {
	for _, a := range []float64{-700, -3, -0.01, 0.05, 0.1001, 1, 30, 1e9} {
		mean := 1/a - 1/math.Expm1(a)
		wantClose(t, "exponent", TruncatedExponential{Max: 1, Mean: mean}.exponent(), a, 1e-8)
	}
}

func TestSizeLawGivesTextbookMoments(t *testing.T) {
	l, err := SizeLawOf(Gamma{Mean: 100, SD: 100})
	if err != nil || !l.Exponential || l.Mean != 100 || l.Second != 2e4 || l.Third != 6e6 || l.Min != 1 || l.Max != packet.MaxSize {
		t.Errorf("exponential: %+v, %v", l, err)
	}
	l, err = SizeLawOf(Pareto{Shape: 2.5, Min: 100})
	if err != nil || l.Exponential || math.Abs(l.Second-5e4) > 1e-6 || !math.IsInf(l.Third, 1) {
		t.Errorf("Pareto: %+v, %v", l, err)
	}
}

func TestEmpiricalDrawsWhatWasMeasured(t *testing.T) {
	const ms = packet.Millisecond
	of := recorded(t, "of", &packet.Batch{Gap: []packet.Time{9 * ms, ms, ms, ms, 5 * ms}, Size: []uint32{40, 40, 40, 40, 70000}})
	s := sourceOf(t, "drawn", Renewal{Gap: Empirical{of}, Size: Empirical{of}, Length: Length{Packets: 20000}})
	wantClose(t, "mean gap", s.Gap.Mean, 2e-3, 1e-12)
	wantClose(t, "variance of gaps", s.Gap.Variance, 3e-6, 1e-12)
	all := packetsOf(t, s, Run{})
	wantShare(t, "gaps of 1 ms", countIf(all.Gap, func(g packet.Time) bool { return g == ms }), all.Len(), 0.75)
	wantShare(t, "gaps of 5 ms", countIf(all.Gap, func(g packet.Time) bool { return g == 5*ms }), all.Len(), 0.25)
	wantShare(t, "large packets", countIf(all.Size, func(s uint32) bool { return s == 70000 }), all.Len(), 0.2)
}
