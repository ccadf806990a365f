package traffic

import (
	"cmp"
	"fmt"
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
	"lindley/pkg/packet"
	"lindley/pkg/stats"
)

// binning is a way to count a source's traffic in bins.
type binning struct {
	width   packet.Time
	measure stats.Measure
}

// binned is what fitting needs of a binned series.
type binned struct {
	bins  int
	count stats.Moments
	// wide is the count in sums of spread neighbouring bins.
	spread int
	wide   stats.Moments
	hurst  stats.Hurst
}

// fewestBins is the shortest series whose variance a fit will use.
const fewestBins = 128

// binned measures the source in bins of the width in the field, which it sets if need be.
func (f *fitting) binned(width *float64, measure stats.Measure) (*binned, error) {
	f.number(width, "bin", f.naturalBin(), "s", "the time scale at which the traffic is measured")
	key := binning{packet.Seconds(*width), measure}
	if bins := f.profile.Duration / *width; bins < fewestBins || bins > stats.MaxBins {
		return nil, param.Errorf("bin", "%s s cuts %q into %.0f bins, and a fit needs %d to %d; change bin, fit a longer source, or give the parameters that it would estimate",
			param.Format(*width), f.source.Name, bins, fewestBins, stats.MaxBins)
	}
	return remember(f.source, key, func() (*binned, error) {
		binner := stats.NewBinner(key.width, measure)
		if err := f.source.each(func(b *packet.Batch) error { binner.Add(b); return nil }); err != nil {
			return nil, param.Under("fit", err)
		}
		return summarise(binner.Series()), nil
	})
}

func summarise(series []float64) *binned {
	spread := max(2, min(100, len(series)/32))
	sums := make([]float64, len(series)/spread)
	for i := range sums {
		sums[i] = total(series[i*spread : (i+1)*spread])
	}
	return &binned{
		bins: len(series), count: stats.MomentsOf(series),
		spread: spread, wide: stats.MomentsOf(sums),
		hurst: stats.LocalWhittle(series),
	}
}

// naturalBin returns the least power of ten, in seconds, that holds two packets
// on average and makes at most a million bins; or a tenth of it for a short source.
func (f *fitting) naturalBin() float64 {
	exponent := int(math.Ceil(portable.Log10(max(2*f.profile.Gap.Mean, f.profile.Duration/1e6))))
	if f.profile.Duration/math.Pow10(exponent) < fewestBins {
		exponent--
	}
	return math.Pow10(max(-12, min(exponent, 6)))
}

// hurstRange is where an estimate is kept, a little inside a model's valid region.
type hurstRange struct{ least, most float64 }

var (
	longRange = hurstRange{0.51, 0.99}
	anyRange  = hurstRange{0.01, 0.99}
)

// hurst sets a Hurst parameter that was not given: to the estimate for the
// source's bytes in bins, or without a source to the default.
func (f *fitting) hurst(field, bin *float64, valid hurstRange) error {
	if !f.active() || *field != 0 {
		*field = cmp.Or(*field, defaultHurst)
		return nil
	}
	b, err := f.binned(bin, stats.Bytes)
	if err != nil {
		return err
	}
	if !b.hurst.OK {
		return param.Errorf("hurst", "cannot be estimated for %q (%s); give it yourself", f.source.Name, b.hurst.Note)
	}
	h := max(valid.least, min(b.hurst.H, valid.most))
	note := fmt.Sprintf("local Whittle estimate from bytes in %d bins; 95%% interval %.3f to %.3f", b.bins, b.hurst.Low, b.hurst.High)
	if b.hurst.Note != "" {
		note += "; " + b.hurst.Note
	}
	if h != b.hurst.H {
		caveat := fmt.Sprintf("hurst is set to %v, since the model cannot take the estimate of %.3f for %q", h, b.hurst.H, f.source.Name)
		f.notes, note = append(f.notes, caveat), caveat+"; "+note
	}
	f.number(field, "hurst", h, "", note)
	return nil
}

// byteSpread returns the standard deviation of the source's bytes in a bin, for
// fitting the given key.
func (f *fitting) byteSpread(key string, bin *float64) (float64, error) {
	b, err := f.binned(bin, stats.Bytes)
	if err != nil {
		return 0, err
	}
	if b.count.Variance == 0 {
		return 0, param.Errorf(key, "cannot be fitted, since every bin of %q holds the same bytes; give it yourself", f.source.Name)
	}
	return math.Sqrt(b.count.Variance), nil
}
