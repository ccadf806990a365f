package queue

// lagSum is the [Statistic] of Clegg and Golanski: the sum, over some lags k,
// of the sample autocorrelation of the last n outputs,
//
//	r(k) = sum (x[t] - mean)(x[t+k] - mean) / sum (x[t] - mean)^2,
//
// which is 0 for a constant window. Each step costs the same whatever n.
type lagSum struct {
	lags []int
	n    int
	// values holds the window from start, and then room for predictions. The
	// window slides for n steps and is then copied back.
	values      []float64
	start       int
	sums, trial windowSums
}

// windowSums is all that the autocorrelations need to know of a window.
type windowSums struct {
	total, squares float64
	lags           []lagSums
}

// lagSums holds, for a lag k, the sum of x[t] x[t+k], and the sum of the first
// k and the last k values.
type lagSums struct{ products, ends float64 }

func newLagSum(lags []int, n, lookahead int) *lagSum {
	return &lagSum{
		lags: lags, n: n, values: make([]float64, 2*n+lookahead),
		sums:  windowSums{lags: make([]lagSums, len(lags))},
		trial: windowSums{lags: make([]lagSums, len(lags))},
	}
}

func (s *lagSum) Add(output float64) {
	s.slide(&s.sums, s.start, output)
	if s.start++; s.start < s.n {
		return
	}
	// Slide the same outputs into a window of zeros, to shed rounding errors.
	clear(s.values[:s.n])
	clear(s.sums.lags)
	s.sums.total, s.sums.squares = 0, 0
	for i := range s.n {
		s.slide(&s.sums, i, s.values[s.n+i])
	}
	copy(s.values, s.values[s.n:2*s.n])
	s.start = 0
}

// slide moves the window that begins at start on by one value.
func (s *lagSum) slide(sums *windowSums, start int, next float64) {
	x := s.values[start : start+s.n+1]
	x[s.n] = next
	sums.total += next - x[0]
	sums.squares += float64(next*next) - float64(x[0]*x[0])
	for i, k := range s.lags {
		sums.lags[i].products += float64(next*x[s.n-k]) - float64(x[0]*x[k])
		sums.lags[i].ends += (x[k] - x[0]) + (next - x[s.n-k])
	}
}

func (s *lagSum) Predict(next []float64) float64 {
	t := &s.trial
	t.total, t.squares = s.sums.total, s.sums.squares
	copy(t.lags, s.sums.lags)
	for i, output := range next {
		s.slide(t, s.start+i, output)
	}
	mean := t.total / float64(s.n)
	spread := t.squares - float64(mean*t.total)
	if spread <= 1e-12*t.squares {
		return 0
	}
	var sum float64
	for i, k := range s.lags {
		pairs := float64(s.n - k)
		sum += t.lags[i].products - float64(mean*(t.total+t.total-t.lags[i].ends-float64(pairs*mean)))
	}
	return sum / spread
}
