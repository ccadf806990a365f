package stats

import "math"

// LocalWhittle estimates the Hurst parameter by Robinson's method: the maximum
// of Whittle's likelihood for power that falls as f^(1-2H), over the lowest
// n^0.65 frequencies. It is the best of the five for general use.
//
// Its points are the mean power in each half-octave; the fit itself uses every
// frequency singly.
func LocalWhittle(x []float64) Hurst { return localWhittle.of(x) }

var localWhittle = estimator{"local_whittle", func(s *series) (float64, float64, []Point, bool) {
	m := int(math.Pow(float64(len(s.z)), 0.65))
	w := whittle{power: s.periodogram()[1 : m+1], offsets: make([]float64, m)}
	for j := range w.offsets {
		w.offsets[j] = math.Log(float64(j+1) / float64(len(s.z)))
	}
	logs := MomentsOf(w.offsets)
	for j := range w.offsets {
		w.offsets[j] -= logs.Mean
	}
	exponent, ok := w.solve()
	level, _ := w.sums(exponent)

	var points []Point
	fitted := 0
	for _, b := range s.bands(m) {
		p := Point{X: b.logFrequency, Y: math.Log10(b.power), Fitted: b.fitted}
		if b.fitted {
			p.Fit = float64(math.Log10(level/float64(m))) - float64(exponent*(p.X-logs.Mean/math.Ln10))
			fitted++
		}
		points = append(points, p)
	}
	// The variance of the log frequencies tends to 1, which gives the usual 1/(2 sqrt m).
	se := 1 / (2 * math.Sqrt(float64(m)*logs.Variance))
	return (1 + exponent) / 2, float64(normal95 * se), points, ok && fitted >= 3
}}

// whittle holds the power at each frequency, and the natural logarithms of the
// frequencies less their mean.
type whittle struct{ power, offsets []float64 }

// sums returns the total power once a fall as f^-exponent has been undone, and
// the derivative of that total. The likelihood is greatest where it is least.
func (w whittle) sums(exponent float64) (total, derivative float64) {
	for j, offset := range w.offsets {
		term := float64(w.power[j] * math.Exp(exponent*offset))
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
		middle := (low + high) / 2
		if _, derivative := w.sums(middle); derivative > 0 {
			high = middle
		} else {
			low = middle
		}
	}
	return (low + high) / 2, low > -limit && high < limit
}
