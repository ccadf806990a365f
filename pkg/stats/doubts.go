package stats

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// bend warns if the spectrum is not one power law, which every estimator assumes.
// It repeats local Whittle over fewer frequencies and over more, and names the
// estimate that is furthest from the usual one.
//
// Under one power law the wider fit is the efficient one, so the variance of their
// difference is the difference of their variances (Hausman's test).
func (s *series) bend() (note string) {
	const (
		fewest = 32 // frequencies, for the estimate to be nearly normal
		// A bend must be this many standard errors, and this large: a long series shows
		// even the slight one of exact fractional noise.
		significant, least = 3.2, 0.03
	)
	if s.z == nil {
		return ""
	}
	m := s.bandwidth()
	usual, worst := s.whittle(m), significant
	for _, other := range []int{m / 16, m / 4, 4 * m} {
		if !usual.ok || other < fewest || other > len(s.z)/6 {
			continue
		}
		w := s.whittle(other)
		gap := math.Abs(w.hurst() - usual.hurst())
		if errors := gap / math.Sqrt(math.Abs(square(w.se)-square(usual.se))); w.ok && gap > least && errors > worst {
			worst, note = errors, fmt.Sprintf("the slope does not hold across scales: local_whittle gives %.2f above %d bins and %.2f above %d",
				usual.hurst(), len(s.z)/m, w.hurst(), len(s.z)/other)
		}
	}
	return note
}

// disagreement warns if no H lies in every interval, once each is widened by the
// bias that its estimator has even on exact fractional noise.
func disagreement(estimates []Hurst) string {
	bias := map[string]float64{rescaledRange.name: 0.05, aggregatedVariance.name: 0.06}
	var lowest, highest Hurst
	top, bottom := math.Inf(1), math.Inf(-1)
	for _, e := range estimates {
		if high := e.High + bias[e.Estimator]; e.OK && high < top {
			lowest, top = e, high
		}
		if low := e.Low - bias[e.Estimator]; e.OK && low > bottom {
			highest, bottom = e, low
		}
	}
	if bottom <= top {
		return ""
	}
	return fmt.Sprintf("the estimators disagree beyond their intervals: %s gives %.2f and %s %.2f", lowest.Estimator, lowest.H, highest.Estimator, highest.H)
}

// doubted adds warnings to the note of an estimate.
func (h Hurst) doubted(warnings ...string) Hurst {
	if h.OK {
		h.Note = strings.Join(slices.DeleteFunc(append([]string{h.Note}, warnings...), func(s string) bool { return s == "" }), "; ")
	}
	return h
}
