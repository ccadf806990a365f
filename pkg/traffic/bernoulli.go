package traffic

import "math/rand/v2"

// Bernoulli is slotted traffic whose slots are independent: the slotted
// counterpart of [Poisson].
type Bernoulli struct {
	Fit *Source `key:"fit" help:"A source whose bit rate, mean size and duration are the defaults."`
	Slotted
}

// Build implements [Model].
func (m Bernoulli) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	clock, err := m.settle(f)
	if err != nil {
		return nil, err
	}
	idle := geometricRuns(m.Mean)
	s := m.source(clock, m.Mean, func(r *rand.Rand) func() (int64, int64) {
		return func() (int64, int64) { return idle.draw(r), 1 }
	})
	s.Gap, s.Random = clock.gapMoments(1, idle.moments()), m.Mean < 1
	return f.finish(m, s), nil
}
