package traffic

import (
	"errors"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
	"lindley/pkg/stats"
)

// MMPP is a Markov-modulated Poisson process: Poisson traffic whose rate depends
// on the state of a continuous-time Markov chain, started in equilibrium.
//
// Fitted, it has a sending and a silent state, which keep the packet rate and
// the variance of the packet count at two time scales. Sizes, destinations and
// length are fitted as for [Poisson].
type MMPP struct {
	Fit         *Source      `key:"fit" help:"A source whose packet rate, burstiness, sizes, destination shares and packet count are the defaults."`
	Rates       []float64    `key:"rates" unit:"packets/s" range:"[0, 2e10]" help:"Packets per second in each state."`
	Transitions [][]float64  `key:"transitions" unit:"/s" range:"[-1e15, 1e15]" help:"Changes per second from each state (row) to each other (column); the diagonal is 0, or minus the rest of its row."`
	Size        Distribution `key:"size" unit:"B" help:"Packet size."`
	Bin         float64      `key:"bin" unit:"s" range:"[1e-12, 8640000]" help:"The shorter time scale at which a fit measures the variance; by default a power of ten that holds a few packets."`
	Length      `refuses:"slots"`
}

// Build implements [Model].
func (m MMPP) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	if f.active() {
		if err := m.fitStates(f); err != nil {
			return nil, err
		}
		f.sizes(&m.Size)
		f.packets(&m.Length)
	}
	states, statesErr := newModulator(m.Rates, m.Transitions)
	size, sizeErr := lawOf("size", m.Size, asSize)
	if err := errors.Join(statesErr, sizeErr, m.check(false)); err != nil {
		return nil, err
	}
	s := withSizes(1/states.rate, states.gaps, size, m.Length, f)
	s.Gap = states.gapMoments()
	return f.finish(m, s), nil
}

// fitStates sets the rates and transitions that are missing. With changes of
// state at a total rate r, the variance of the count in t seconds is its mean
// times 1 + excess x settled(r t).
func (m *MMPP) fitStates(f *fitting) error {
	if m.Rates != nil && m.Transitions != nil {
		return nil
	}
	b, err := f.binned(&m.Bin, stats.Packets)
	if err != nil {
		return err
	}
	rate, spread := 1/f.profile.Gap.Mean, float64(b.spread)
	narrow, wide := b.count.Variance/b.count.Mean-1, b.wide.Variance/b.wide.Mean-1
	peak, stop, start := rate, 0.0, 0.0
	if narrow > 0 && wide > 0 {
		x := solveFalling(wide/narrow, func(x float64) float64 { return settled(spread*x) / settled(x) })
		x = max(0.1/spread, min(x, 10)) // beyond these, the two scales cannot tell
		changes := x / m.Bin
		peak += float64(narrow / settled(x) * changes / 2)
		start, stop = changes*rate/peak, changes*(peak-rate)/peak
	}
	rates, transitions := []float64{peak, 0}, [][]float64{{0, stop}, {start, 0}}
	if stop == 0 {
		rates, transitions = []float64{rate, rate}, [][]float64{{0, 1 / m.Bin}, {1 / m.Bin, 0}}
		f.notes = append(f.notes, "the fitted traffic is no burstier than Poisson traffic, so both states send at one rate")
	}
	if m.Rates == nil {
		m.Rates = rates
		f.add("rates.1", rates[0], "packets/s", "keeps the packet rate, and the variance of the count in one bin and in "+param.Format(spread))
		f.add("rates.2", rates[1], "packets/s", "")
	}
	if m.Transitions == nil {
		m.Transitions = transitions
		f.add("transitions.1.2", transitions[0][1], "/s", "")
		f.add("transitions.2.1", transitions[1][0], "/s", "")
	}
	return nil
}

// settled returns 1 - (1 - exp(-x))/x.
func settled(x float64) float64 {
	if x < 1e-4 {
		return x * (0.5 - x/6)
	}
	return 1 + portable.Expm1(-x)/x
}
