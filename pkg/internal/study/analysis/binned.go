package analysis

import (
	"fmt"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/stats"
	"lindley/pkg/table"
)

// binned gathers the rows of acf, hurst and hurst_points for one bin width.
type binned struct {
	width        packet.Time
	lags         int
	bin, measure table.Value
	binner       *stats.Binner
}

func newBinned(width packet.Time, o Options) binned {
	measure := stats.Bytes
	if o.Measure == "packets" {
		measure = stats.Packets
	}
	return binned{
		width: width, lags: o.Lags, bin: table.Float(width.Seconds()), measure: table.Text(o.Measure),
		binner: stats.NewBinner(width, measure),
	}
}

func (b binned) report(rows *result.Rows) {
	series, cut := b.binner.Series(), ""
	if b.binner.Truncated() {
		cut = fmt.Sprintf("only the first %d bins are analysed: widen analysis.bins to cover the rest", stats.MaxBins)
	}
	b.reportACF(rows, series, cut)
	for _, h := range stats.EstimateHurst(series) {
		b.reportHurst(rows, h, len(series), cut)
	}
}

// reportACF starts at lag 1, since lag 0 is always 1. A series with no
// autocorrelation still has that row, to carry its note.
func (b binned) reportACF(rows *result.Rows, series []float64, cut string) {
	acf, warning := stats.ACF(series, b.lags)
	short := ""
	if acf != nil && len(acf) <= b.lags {
		short = fmt.Sprintf("the series has no lag beyond %d", len(acf)-1)
	}
	note := notes(cut, warning, short)
	for lag := 1; lag < max(len(acf), 2); lag++ {
		var value table.Value
		if acf != nil {
			value = table.Float(acf[lag])
		}
		rows.Add(result.ACF, b.bin, b.measure, table.Int(lag), table.Float(float64(lag)*float64(b.width)/second), value, note)
	}
}

func (b binned) reportHurst(rows *result.Rows, h stats.Hurst, bins int, cut string) {
	estimator, fitted := table.Text(h.Estimator), 0
	for _, p := range h.Points {
		var fit table.Value
		if p.Fitted {
			fit = table.Float(p.Fit)
			fitted++
		}
		rows.Add(result.HurstPoints, b.bin, estimator, table.Float(p.X), table.Float(p.Y), fit)
	}
	var value, low, high, points table.Value
	if h.OK {
		value, low, high, points = table.Float(h.H), table.Float(h.Low), table.Float(h.High), table.Int(fitted)
	}
	rows.Add(result.Hurst, b.bin, b.measure, estimator, table.Int(bins), value, low, high, points, notes(cut, h.Note))
}
