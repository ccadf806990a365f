package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Wavelet estimates the Hurst parameter by the method of Abry and Veitch. The
// mean square of the wavelet coefficients at scale m grows as m^(2H-1), and its
// logarithm, corrected for bias, is fitted by weighted least squares from the
// octave nearest n^(1/3) upwards.
//
// The wavelet is Daubechies' with three vanishing moments, so a linear or
// quadratic trend does not move the estimate.
func Wavelet(x []float64) Hurst { return wavelet.of(x) }

var wavelet = estimator{"wavelet", func(s *series) (float64, float64, []Point, bool) {
	const fewest = 4 // coefficients in an octave
	octaves := math.Log2(float64(len(s.z)))
	first := int(min(math.Round(octaves/3), octaves-5)) // the last five have too few for three points
	var points []Point
	var weights []float64
	smooth, buffer := s.z, make([]float64, len(s.z)/2)
	for octave := 1; len(smooth) >= len(daubechies)+2*(fewest-1); octave++ {
		var energy float64
		if smooth, energy = halve(buffer, smooth); energy <= noise {
			continue
		}
		// The mean square of k Gaussian coefficients is a chi-squared variate,
		// whose logarithm has a known mean and variance.
		half := float64(len(smooth)) / 2
		bias, weight := mathext.Digamma(half)-math.Log(half), 0.0
		if octave >= first {
			weight = math.Ln10 * math.Ln10 / mathext.Zeta(2, half)
		}
		points = append(points, Point{X: float64(octave) * (math.Ln2 / math.Ln10), Y: (math.Log(energy) - bias) / math.Ln10})
		weights = append(weights, weight)
	}
	slope, se, ok := fitLine(points, weights)
	return (1 + slope) / 2, normal95 * se / 2, points, ok
}}

// daubechies is the smoothing filter. Reversed, with alternate signs, it gives the detail.
var daubechies = [6]float64{
	0.33267055295008261600, 0.80689150931109257649, 0.45987750211849157010,
	-0.13501102001025458870, -0.08544127388202666169, 0.03522629188570953660,
}

// halve takes one step of the wavelet transform, and returns the smooth part in
// buffer, which x may share, and the mean square of the detail. The filter never
// overhangs an end of x, since padding would add a step of its own.
func halve(buffer, x []float64) (smooth []float64, energy float64) {
	const taps = len(daubechies)
	smooth = buffer[:(len(x)-taps)/2+1]
	for i := range smooth {
		window := (*[taps]float64)(x[2*i:])
		var low, detail float64
		for k, v := range window {
			low += float64(daubechies[k] * v)
			detail = float64(daubechies[taps-1-k]*v) - detail
		}
		smooth[i], energy = low, energy+square(detail)
	}
	return smooth, energy / float64(len(smooth))
}
