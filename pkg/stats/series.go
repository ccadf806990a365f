package stats

import (
	"fmt"
	"math"
	"strings"

	"lindley/pkg/internal/fft"
)

// reliableBins is the length of series below which a result carries a warning.
const reliableBins = 1000

// series is a series that is fit for analysis, or the reason why it is not.
type series struct {
	// z has mean 0 and variance 1. It is nil if the series is unfit.
	z []float64
	// note says why it is unfit, or else warns, or is empty.
	note  string
	power []float64 // see periodogram
}

// standardise checks that x has at least the given length and varies.
func standardise(x []float64, least int) *series {
	m := MomentsOf(x)
	switch {
	case len(x) == 0:
		return &series{note: "the series is empty; use narrower bins or more traffic"}
	case len(x) < least:
		return &series{note: fmt.Sprintf("the series is too short, at %d of the %d bins needed; use narrower bins or more traffic", len(x), least)}
	case m.Variance == 0:
		return &series{note: "the series is constant"}
	case math.IsNaN(m.Variance) || math.IsInf(m.Variance, 0):
		return &series{note: "the series has a value that is not finite, or too large to square"}
	}
	z, scale, empty := make([]float64, len(x)), 1/math.Sqrt(m.Variance), 0
	for i, v := range x {
		z[i] = (v - m.Mean) * scale
		if v == 0 {
			empty++
		}
	}
	var warnings []string
	if len(x) < reliableBins {
		warnings = append(warnings, fmt.Sprintf("only %d bins: unreliable under %d", len(x), reliableBins))
	}
	if 2*empty > len(x) {
		warnings = append(warnings, fmt.Sprintf("%d%% of the bins are empty: use wider ones", 100*empty/len(x)))
	}
	return &series{z: z, note: strings.Join(warnings, "; ")}
}

// periodogram returns the power at j/n cycles a bin, for j from 0 to n/2. That
// of white noise has mean 1.
func (s *series) periodogram() []float64 {
	if s.power == nil {
		c := fft.Real(s.z)
		s.power = make([]float64, len(c))
		for j, v := range c {
			s.power[j] = squaredModulus(v) / float64(len(s.z))
		}
	}
	return s.power
}

func squaredModulus(c complex128) float64 { return square(real(c)) + square(imag(c)) }
