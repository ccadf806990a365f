package stats

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"
)

// Summary describes independent replications of one measurement.
type Summary struct {
	Mean, Median float64
	// Low and High bound the 95% Student's t interval of the mean. They are NaN
	// for a single value. The interval is too narrow if the values are few and
	// heavy-tailed, which a mean far from the median gives away.
	Low, High float64
}

// Summarise sorts x, whose values must be finite, and summarises it without
// allocating. If x is empty every field is NaN.
func Summarise(x []float64) Summary {
	nan := math.NaN()
	n := len(x)
	switch n {
	case 0:
		return Summary{Mean: nan, Median: nan, Low: nan, High: nan}
	case 1:
		return Summary{Mean: x[0], Median: x[0], Low: nan, High: nan}
	}
	slices.Sort(x)
	m := MomentsOf(x)
	below, above := x[(n-1)/2], x[n/2]
	margin := float64(student95(n-1) * math.Sqrt(m.Variance/float64(n-1)))
	return Summary{Mean: m.Mean, Median: below + (above-below)/2, Low: m.Mean - margin, High: m.Mean + margin}
}

// normal95 is the 97.5% point of the standard normal law.
const normal95 = 1.959963984540054

// studentPoints holds the bits of each point that student95 has found.
var studentPoints [1024]atomic.Uint64

// student95 returns the 97.5% point of Student's t law, for degrees >= 1.
func student95(degrees int) float64 {
	nu := float64(degrees)
	if degrees >= len(studentPoints) {
		// The Cornish-Fisher series, whose next term is below 2e-12 here.
		const z, z2 = normal95, normal95 * normal95
		const g1, g2, g3 = z * (z2 + 1) / 4, z * ((5*z2+16)*z2 + 3) / 96, z * (((3*z2+19)*z2+17)*z2 - 15) / 384
		return z + (g1+(g2+g3/nu)/nu)/nu
	}
	point := &studentPoints[degrees]
	if point.Load() == 0 {
		point.Store(math.Float64bits(distuv.StudentsT{Sigma: 1, Nu: nu}.Quantile(0.975)))
	}
	return math.Float64frombits(point.Load())
}
