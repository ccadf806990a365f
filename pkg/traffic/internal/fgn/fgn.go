// Package fgn draws exact fractional Gaussian noise, by the circulant embedding
// of Davies and Harte.
package fgn

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"lindley/pkg/internal/fft"
	"lindley/pkg/internal/portable"
)

// BytesPerPoint is the most memory that Sample needs for each point: the shared
// spectrum, the random coefficients, and their transform of twice the length.
const BytesPerPoint = 8 + 16 + 16

// Sample returns n >= 1 consecutive values of the noise with mean 0, variance 1
// and the given Hurst parameter in (0, 1). It takes O(n log n) time for any n.
func Sample(n int, hurst float64, r *rand.Rand) []float64 {
	half := fft.Fast(n)
	amplitudes := sharedSpectrum(half, hurst)
	c := make([]complex128, half+1)
	for k, a := range amplitudes {
		c[k] = complex(a*portable.Normal(r), a*portable.Normal(r))
	}
	// The two real coefficients carry all their variance in one part.
	c[0], c[half] = complex(math.Sqrt2*real(c[0]), 0), complex(math.Sqrt2*real(c[half]), 0)
	return fft.InverseReal(c, 2*half)[:n]
}

// spectrum returns the standard deviation of each part of each Fourier
// coefficient, for a circle of 2*half points.
func spectrum(half int, hurst float64) []float64 {
	// The circle's covariance is real and even, so its transform equals its
	// inverse transform but for the scale, and half of it need be stored.
	c := make([]complex128, half+1)
	gamma := newCovariance(hurst)
	gamma.fill(c)
	eigenvalues := fft.InverseReal(c, 2*half)
	amplitudes := make([]float64, half+1)
	for k := range amplitudes {
		// No eigenvalue is negative, except by rounding.
		amplitudes[k] = float64(half) * math.Sqrt(2*max(0, eigenvalues[k]))
	}
	return amplitudes
}

// covariance is (|k+1|^2H - 2 |k|^2H + |k-1|^2H) / 2. As written, that loses
// 2 log10(k) digits, so beyond the first lags it is summed as a binomial series.
type covariance struct {
	power float64
	terms [6]float64 // C(2H, 2), C(2H, 4), ...
}

func newCovariance(hurst float64) covariance {
	c, binomial := covariance{power: 2 * hurst}, 1.0
	for i := range c.terms {
		j := float64(2 * i)
		binomial *= (c.power - j) * (c.power - j - 1) / ((j + 1) * (j + 2))
		c.terms[i] = binomial
	}
	return c
}

func (c *covariance) at(lag int) float64 {
	k := float64(lag)
	if lag < 16 {
		return float64((portable.Pow(k+1, c.power)+portable.Pow(math.Abs(k-1), c.power))/2) - portable.Pow(k, c.power)
	}
	sum, x := 0.0, 1/(k*k)
	for _, term := range slices.Backward(c.terms[:]) {
		sum = float64(sum*x) + term
	}
	return sum * portable.Exp((c.power-2)*portable.Log(k))
}

// fill sets out[k] to the covariance at lag k. Far out that is a power of k, and
// a short series carries it from one lag to the next few, at a tenth of the cost.
func (c *covariance) fill(out []complex128) {
	const far, stride = 1 << 16, 32
	for k := range min(far, len(out)) {
		out[k] = complex(c.at(k), 0)
	}
	first := c.power - 2
	second := float64(first * (first - 1) / 2)
	third := second * (first - 2) / 3
	for k := far; k < len(out); k += stride {
		base, unit := c.at(k), 1/float64(k)
		for j := range min(stride, len(out)-k) {
			x := float64(j) * unit
			out[k+j] = complex(base*(1+float64(x*(first+float64(x*(second+float64(x*third)))))), 0)
		}
	}
}

// recent holds the latest few spectra, newest first. Replications and copies
// share one, and a sweep over many lengths does not keep them all.
var recent struct {
	sync.Mutex
	spectra []sharing
}

type sharing struct {
	half  int
	hurst float64
	get   func() []float64
}

func sharedSpectrum(half int, hurst float64) []float64 {
	const kept = 4
	entry := sharing{half, hurst, sync.OnceValue(func() []float64 { return spectrum(half, hurst) })}
	recent.Lock()
	if i := slices.IndexFunc(recent.spectra, func(s sharing) bool { return s.half == half && s.hurst == hurst }); i >= 0 {
		entry = recent.spectra[i]
		recent.spectra = slices.Delete(recent.spectra, i, i+1)
	}
	recent.spectra = slices.Insert(recent.spectra[:min(len(recent.spectra), kept-1)], 0, entry)
	recent.Unlock()
	return entry.get()
}
