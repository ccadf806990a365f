package stats

import (
	"math"

	"lindley/pkg/internal/portable"
)

// LocalWhittle estimates the Hurst parameter by Robinson's method: the maximum
// of Whittle's likelihood for power that falls as f^(1-2H), over the lowest
// n^0.65 frequencies. It is the best of the five for general use.
//
// Its points are the mean power in each half-octave; the fit itself uses every
// frequency singly. Its note warns if the slope does not hold across scales.
func LocalWhittle(x []float64) Hurst {
	s := standardise(x, minHurstBins)
	return localWhittle.on(s).doubted(s.bend())
}

var localWhittle = estimator{"local_whittle", func(s *series) (float64, float64, []Point, bool) {
	m := s.bandwidth()
	w := s.whittle(m)
	level, _ := w.sums(w.exponent)

	var points []Point
	fitted := 0
	for _, b := range s.bands(m) {
		p := Point{X: b.logFrequency, Y: math.Log10(b.power), Fitted: b.fitted}
		if b.fitted {
			p.Fit = float64(math.Log10(level/float64(m))) - float64(w.exponent*(p.X-w.centre/math.Ln10))
			fitted++
		}
		points = append(points, p)
	}
	return w.hurst(), float64(normal95 * w.se), points, w.ok && fitted >= 3
}}

// bandwidth returns how many of the lowest frequencies are fitted.
func (s *series) bandwidth() int { return int(portable.Pow(float64(len(s.z)), 0.65)) }

// whittle is a fit to some frequencies.
type whittle struct {
	// offsets are the natural logarithms of the frequencies less centre, their mean.
	power, offsets []float64
	centre         float64
	exponent, se   float64 // se is that of H
	ok             bool
}

// whittle fits the lowest m frequencies.
func (s *series) whittle(m int) whittle {
	w := whittle{power: s.periodogram()[1 : m+1], offsets: make([]float64, m)}
	for j := range w.offsets {
		w.offsets[j] = portable.Log(float64(j+1) / float64(len(s.z)))
	}
	logs := MomentsOf(w.offsets)
	for j := range w.offsets {
		w.offsets[j] -= logs.Mean
	}
	// The variance of the log frequencies tends to 1, which gives the usual 1/(2 sqrt m).
	w.centre, w.se = logs.Mean, 1/(2*math.Sqrt(float64(m)*logs.Variance))
	w.exponent, w.ok = w.solve()
	return w
}

func (w whittle) hurst() float64 { return (1 + w.exponent) / 2 }

// sums returns the total power once a fall as f^-exponent has been undone, and
// the derivative of that total. The likelihood is greatest where it is least.
func (w whittle) sums(exponent float64) (total, derivative float64) {
	for j, offset := range w.offsets {
		term := float64(w.power[j] * portable.Exp(exponent*offset))
		total, derivative = total+term, derivative+float64(term*offset)
	}
	return total, derivative
}

// solve finds the best exponent by bisection, since the total is convex. It
// fails outside a range far wider than any traffic needs: H from -3.5 to 4.5.
func (w whittle) solve() (exponent float64, ok bool) {
	const limit = 8
	low, high := float64(-limit), float64(limit)
	for high-low > 1e-9 {
		middle := float64((low + high) / 2)
		if _, derivative := w.sums(middle); derivative > 0 {
			high = middle
		} else {
			low = middle
		}
	}
	return (low + high) / 2, low > -limit && high < limit
}
