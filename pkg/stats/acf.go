package stats

import "lindley/pkg/internal/fft"

// ACF returns the sample autocorrelation of x at lags 0 to lags, or to
// len(x)-1 if that is less:
//
//	acf[k] = sum of (x[t] - mean)(x[t+k] - mean) / sum of (x[t] - mean)^2
//
// If x is constant or has under two values, acf is nil and the note says why.
// Otherwise the note is a warning, or empty.
func ACF(x []float64, lags int) (acf []float64, note string) {
	s := standardise(x, 2)
	if s.z == nil {
		return nil, s.note
	}
	lags = max(0, min(lags, len(x)-1))
	padded := make([]float64, fft.Fast(len(x)+lags)) // so that no lag wraps round
	copy(padded, s.z)
	c := fft.Real(padded)
	for j, v := range c {
		c[j] = complex(squaredModulus(v), 0)
	}
	sums := fft.InverseReal(c, len(padded))
	acf = make([]float64, lags+1)
	for k := range acf {
		acf[k] = sums[k] / sums[0]
	}
	return acf, s.note
}
