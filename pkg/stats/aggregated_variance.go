package stats

// AggregatedVariance estimates the Hurst parameter from the variance of the
// means of blocks of length m, which falls as m^(2H-2).
//
// It underestimates a high H, because the series' own mean absorbs part of the
// variance of long blocks.
func AggregatedVariance(x []float64) Hurst { return aggregatedVariance.of(x) }

var aggregatedVariance = estimator{"aggregated_variance", func(s *series) (float64, float64, []Point, bool) {
	cumulative := make([]float64, len(s.z)+1)
	for i, v := range s.z {
		cumulative[i+1] = cumulative[i] + v
	}
	slope, margin, points, ok := blockMethod{
		shortest: 1,
		value: func(start, end int) (float64, bool) {
			return (cumulative[end] - cumulative[start]) / float64(end-start), true
		},
		statistic: sampleVariance,
	}.slope(len(s.z))
	return 1 + slope/2, margin / 2, points, ok
}}

// sampleVariance has divisor n-1, and is 0 where only rounding error remains.
func sampleVariance(b blockSums) float64 {
	spread := b.squares - square(b.sum)/b.count
	if spread < 1e-9*b.squares {
		return 0
	}
	return spread / (b.count - 1)
}
