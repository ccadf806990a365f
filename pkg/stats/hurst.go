package stats

import (
	"math"
	"slices"
)

// Hurst is one estimate of the Hurst parameter of a series.
type Hurst struct {
	// Estimator is rs, aggregated_variance, periodogram, wavelet or local_whittle.
	Estimator string
	// OK is false if the series supports no estimate. H, Low and High are then 0.
	OK bool
	// H is the estimate as computed, even outside (0, 1). Low and High bound its
	// 95% interval, which allows for chance but not for the estimator's bias.
	H, Low, High float64
	// Points, fewer than 100, show the fit. They are in order of X.
	Points []Point
	// Note says why there is no estimate, or else warns that the series has
	// under 1,000 values or is mostly zeros, or that it follows no one power law.
	Note string
}

// Point is one point of an estimator's plot. X is log10 of a length in bins or
// of a frequency in cycles a bin. Y is log10 of the statistic there, for the
// series scaled to unit variance.
type Point struct {
	X, Y float64
	// Fitted is set if the point lies in the range of the fit, and Fit is then
	// the height of the fitted line.
	Fitted bool
	Fit    float64
}

// minHurstBins is the shortest series that gives every estimator three points.
const minHurstBins = 128

// noise is the power, as a share of the variance, that is taken for rounding
// error. A periodic series has no more than this at most frequencies.
const noise = 1e-20

// An estimator returns H and the half-width of its interval, or !ok if too few
// of its points have any power.
type estimator struct {
	name     string
	estimate func(*series) (h, margin float64, points []Point, ok bool)
}

// EstimateHurst returns the estimates of [RescaledRange], [AggregatedVariance],
// [Periodogram], [Wavelet] and [LocalWhittle], in that order, and is quicker
// than calling each. They need at least 128 values. Their notes also warn if they
// disagree beyond their intervals, or the slope does not hold across scales.
func EstimateHurst(x []float64) []Hurst {
	s := standardise(x, minHurstBins)
	all := []Hurst{rescaledRange.on(s), aggregatedVariance.on(s), logPeriodogram.on(s), wavelet.on(s), localWhittle.on(s)}
	bend, apart := s.bend(), disagreement(all)
	for i, h := range all {
		all[i] = h.doubted(bend, apart)
	}
	return all
}

func (e estimator) of(x []float64) Hurst { return e.on(standardise(x, minHurstBins)) }

func (e estimator) on(s *series) Hurst {
	if s.z == nil {
		return Hurst{Estimator: e.name, Note: s.note}
	}
	h, margin, points, ok := e.estimate(s)
	if !ok {
		return Hurst{Estimator: e.name, Note: "the series hardly varies at the scales fitted: it is periodic or nearly constant"}
	}
	return Hurst{Estimator: e.name, OK: true, H: h, Low: h - margin, High: h + margin, Points: points, Note: s.note}
}

// halfOctaves returns 1, 2, 3, 4, 6, 8, 11, 16 and so on, up to most.
func halfOctaves(most int) []int {
	var steps []int
	for power := 1; power <= most; power *= 2 {
		steps = append(steps, power)
		if between := int(math.Round(float64(power) * math.Sqrt2)); between <= most {
			steps = append(steps, between)
		}
	}
	return slices.Compact(steps)
}

// fitLine fits a line by weighted least squares, and marks on it the points
// that have weight, of which it needs three. If the weights are the reciprocals
// of the variances of independent points, the slope's standard error is se.
//
// gonum's stat.LinearRegression gives no standard error, and lets a processor
// fuse its arithmetic.
func fitLine(points []Point, weights []float64) (slope, se float64, ok bool) {
	var count int
	var total, x, y, xx, xy float64
	for i, w := range weights {
		if w > 0 {
			count++
			total, x, y = total+w, x+float64(w*points[i].X), y+float64(w*points[i].Y)
		}
	}
	if count < 3 {
		return 0, 0, false
	}
	x, y = x/total, y/total
	for i, w := range weights {
		dx := points[i].X - x
		xx, xy = xx+float64(w*dx*dx), xy+float64(w*dx*(points[i].Y-y))
	}
	slope = xy / xx
	for i, w := range weights {
		if p := &points[i]; w > 0 {
			p.Fitted, p.Fit = true, y+float64(slope*(p.X-x))
		}
	}
	return slope, 1 / math.Sqrt(xx), true
}
