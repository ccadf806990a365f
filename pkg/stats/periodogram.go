package stats

import "math"

// Periodogram estimates the Hurst parameter by regressing log power on log
// frequency over the lowest tenth of the frequencies, where power falls as
// f^(1-2H). Each point is the mean over half an octave, weighted by the number
// of frequencies in it.
func Periodogram(x []float64) Hurst { return logPeriodogram.of(x) }

var logPeriodogram = estimator{"periodogram", func(s *series) (float64, float64, []Point, bool) {
	// Power is its mean times an exponential variate, whose log10 has this variance.
	const variance = math.Pi * math.Pi / 6 / (math.Ln10 * math.Ln10)
	var points []Point
	var weights []float64
	for _, b := range s.bands(len(s.z) / 20) {
		weight := 0.0
		if b.fitted {
			weight = b.count / variance
		}
		points, weights = append(points, Point{X: b.logFrequency, Y: b.logPower}), append(weights, weight)
	}
	slope, se, ok := fitLine(points, weights)
	return (1 - slope) / 2, normal95 * se / 2, points, ok
}}

// band holds the means over those of some adjacent frequencies that have power.
// Logarithms are to base 10.
type band struct {
	count, logFrequency, logPower, power float64
	fitted                               bool
}

// bands divides the periodogram into half-octaves, with one more division after
// the lowest m frequencies, which are the fitted ones.
func (s *series) bands(m int) []band {
	power := s.periodogram()
	ends := append(halfOctaves(m-1), m)
	for _, end := range halfOctaves(len(power) - 2) {
		if end > m {
			ends = append(ends, end)
		}
	}
	ends = append(ends, len(power)-1)

	var bands []band
	j := 1
	for _, end := range ends {
		var count, sum float64
		var frequencies, powers logSum
		for ; j <= end; j++ {
			if power[j] > noise {
				count, sum = count+1, sum+power[j]
				frequencies.add(float64(j) / float64(len(s.z)))
				powers.add(power[j])
			}
		}
		if count > 0 {
			bands = append(bands, band{count, frequencies.total() / count, powers.total() / count, sum / count, end <= m})
		}
	}
	return bands
}

// logSum adds up the log10 of numbers between 1e-100 and 1e100, by multiplying
// them for as long as the product stays in range.
type logSum struct{ sum, product float64 }

func (l *logSum) add(x float64) {
	switch {
	case l.product == 0:
		l.product = x
	case l.product < 1e-200 || l.product > 1e200:
		l.sum, l.product = l.total(), x
	default:
		l.product *= x
	}
}

func (l *logSum) total() float64 { return l.sum + float64(math.Log10(l.product)) }
