package analysis

import (
	"errors"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// maxWidths is the most bin widths in one analysis. Each keeps its own series.
const maxWidths = 32

// Options are the keys of [analysis].
type Options struct {
	Bins          []float64 `key:"bins" unit:"s" range:"[1e-12, 8640000]" default:"10ms" help:"Bin widths for the acf and hurst tables, which an empty list turns off."`
	Lags          int       `key:"lags" range:"[1, 100000]" default:"50" help:"Greatest lag in the acf table, in bins."`
	Window        float64   `key:"window" unit:"s" range:"[1e-12, 8640000]" help:"Length of each window of the series table, which it turns on."`
	Measure       string    `key:"measure" enum:"bytes packets" default:"bytes" help:"What is counted in each bin."`
	Distributions bool      `key:"distributions" help:"Whether to write the distributions table."`
	Packets       bool      `key:"packets" help:"Whether to write the packets table, with a row for every packet of every simulated cell."`
	Bursts        int       `key:"bursts" range:"[1, 1000]" help:"How many of each cell's worst busy periods go in the bursts and talkers tables, which it turns on."`
	Envelope      bool      `key:"envelope" help:"Whether to write the envelope table."`
	Rates         []float64 `key:"rates" unit:"bit/s" range:"[0.001, 1e18]" help:"The rates of the envelope table; by default round ones from the source's mean rate to a thousand times it, and the speeds of up to 64 links."`

	// Links are the speeds that the scenario gives its links.
	Links []float64
}

// Complete fills in the defaults, and returns every fault as a *param.Error.
func (o *Options) Complete() error {
	var rates error
	if len(o.Rates) > maxRates {
		rates = param.Errorf("rates", "has %d rates; give at most %d", len(o.Rates), maxRates)
	} else if len(o.Rates) > 0 && !o.Envelope {
		rates = param.Errorf("rates", "are those of the envelope; add envelope = true")
	}
	return errors.Join(param.Complete(o), checkWidths(o.Bins), rates)
}

func checkWidths(bins []float64) error {
	if len(bins) > maxWidths {
		return param.Errorf("bins", "has %d widths; give at most %d", len(bins), maxWidths)
	}
	var seen []packet.Time
	for _, bin := range bins {
		width := packet.Seconds(bin)
		if slices.Contains(seen, width) {
			return param.Errorf("bins", "%s s is given twice; remove one", param.Format(bin))
		}
		seen = append(seen, width)
	}
	return nil
}
