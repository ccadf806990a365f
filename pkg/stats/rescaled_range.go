package stats

import "math"

// RescaledRange estimates the Hurst parameter by Hurst's own R/S statistic: the
// range of a block's cumulative departures from its mean, over its standard
// deviation. The mean over blocks of length m grows as m^H.
//
// It overestimates an H near 0.5, and underestimates one above about 0.7.
func RescaledRange(x []float64) Hurst { return rescaledRange.of(x) }

var rescaledRange = estimator{"rs", func(s *series) (float64, float64, []Point, bool) {
	return blockMethod{
		shortest:  4,
		value:     func(start, end int) (float64, bool) { return rangeOverDeviation(s.z[start:end]) },
		statistic: func(b blockSums) float64 { return b.sum / b.count },
	}.slope(len(s.z))
}}

// rangeOverDeviation returns R/S, which a constant block lacks.
func rangeOverDeviation(block []float64) (float64, bool) {
	m := MomentsOf(block)
	if m.Variance == 0 {
		return 0, false
	}
	var sum, least, most float64
	for _, v := range block {
		sum += v - m.Mean
		least, most = min(least, sum), max(most, sum)
	}
	return (most - least) / math.Sqrt(m.Variance), true
}
