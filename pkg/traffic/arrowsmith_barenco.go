package traffic

import (
	"errors"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// ArrowsmithBarenco is slotted traffic in which independent runs of empty (OFF)
// and full (ON) slots alternate, starting with an OFF run.
//
// Each kind of run is named by a word, or given as a distribution. "empirical"
// draws from the runs of the fitted source once it is [Digitised]. "geometric"
// takes the mean length that fills the share Mean of the slots; if both are
// geometric, ON runs keep their measured mean, or else slots are independent.
type ArrowsmithBarenco struct {
	Fit    *Source      `key:"fit" help:"A source whose bit rate, mean size, duration and digitised runs are the defaults."`
	On     string       `key:"on" enum:"empirical geometric" help:"Law of the runs of full slots; empirical if fitted, else geometric."`
	OnLaw  Distribution `key:"on" unit:"slots" help:"Law of the runs of full slots, as a distribution."`
	Off    string       `key:"off" enum:"empirical geometric" help:"Law of the runs of empty slots; empirical if fitted, else geometric."`
	OffLaw Distribution `key:"off" unit:"slots" help:"Law of the runs of empty slots, as a distribution."`
	Slotted
}

const (
	empiricalRuns = "empirical"
	memoryless    = "geometric"
)

// Build implements [Model].
func (m ArrowsmithBarenco) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	on, onErr := declaredRuns(f, "on", &m.On, m.OnLaw)
	off, offErr := declaredRuns(f, "off", &m.Off, m.OffLaw)
	if err := errors.Join(onErr, offErr); err != nil {
		return nil, err
	}
	if on != nil && off != nil {
		share := on.mean / (on.mean + off.mean)
		if m.Mean != 0 && math.Abs(m.Mean/share-1) > 1e-6 {
			return nil, param.Errorf("mean", "%s differs from %.6g, which on and off fix; leave it out", param.Format(m.Mean), share)
		}
		m.Mean = share
	}
	clock, err := m.settle(f)
	if err != nil {
		return nil, err
	}
	if on, off, err = m.remainingRuns(f, clock, on, off); err != nil {
		return nil, err
	}
	f.add("on.mean", on.mean, "slots", m.On)
	f.add("off.mean", off.mean, "slots", m.Off)
	s := m.source(clock, on.mean/(on.mean+off.mean), func(r *rand.Rand) func() (int64, int64) {
		return func() (int64, int64) { return off.run(r), on.run(r) }
	})
	s.Gap, s.Random = clock.gapMoments(on.mean, *off.moments()), !on.constant() || !off.constant()
	return f.finish(m, s), nil
}

// declaredRuns returns the law of runs given as a distribution. Otherwise it
// returns nil, and sets the word if that is missing too.
func declaredRuns(f *fitting, key string, word *string, d Distribution) (*law, error) {
	switch {
	case d != nil && *word != "":
		return nil, param.Errorf(key, "is both %q and a distribution; give only one", *word)
	case d != nil:
		return lawOf(key, d, asRun)
	case *word == empiricalRuns && !f.active():
		return nil, param.Errorf(key, `"empirical" needs runs to draw from; set fit to a source`)
	case *word == "" && f.active():
		*word = empiricalRuns
	case *word == "":
		*word = memoryless
	}
	return nil, nil
}

// remainingRuns fills in whichever of the laws is nil, from its word.
func (m *ArrowsmithBarenco) remainingRuns(f *fitting, clock slotClock, on, off *law) (_, _ *law, err error) {
	meanOn := 1 / (1 - m.Mean)
	if f.active() && (m.On == empiricalRuns || m.Off == empiricalRuns || on == nil && off == nil) {
		measured, err := f.runs(Slots{Length: clock.slot, Unit: m.Size})
		if err != nil {
			return nil, nil, err
		}
		if meanOn = measured.on.mean; m.On == empiricalRuns {
			on = measured.on
		}
		if m.Off == empiricalRuns {
			off = measured.off
		}
	}
	odds := m.Mean / (1 - m.Mean)
	if on == nil {
		if off != nil {
			meanOn = off.mean * odds
		}
		if on, err = m.geometric("on", meanOn); err != nil {
			return nil, nil, err
		}
	}
	if off == nil {
		off, err = m.geometric("off", on.mean/odds)
	}
	return on, off, err
}

func (m *ArrowsmithBarenco) geometric(key string, mean float64) (*law, error) {
	if !(mean >= 1-1e-9 && mean <= 1e15) {
		return nil, param.Errorf("mean", "%s needs geometric %s runs with a mean of %.3g slots, outside [1, 1e15]; change it, or the other runs",
			param.Format(m.Mean), key, mean)
	}
	return lawOf(key, Geometric{Mean: max(1, mean)}, asRun)
}

// runLaws are the measured laws of the runs of full and of empty slots.
type runLaws struct{ on, off *law }

// runs digitises the source and measures its runs.
func (f *fitting) runs(clock Slots) (runLaws, error) {
	return remember(f.source, clock, func() (runLaws, error) {
		stream, err := digitise(f.source, Run{}, clock)
		if err != nil {
			return runLaws{}, param.Under("fit", err)
		}
		on, off, busy := tally{}, tally{}, 0.0
		err = packet.Each(stream, func(b *packet.Batch) error {
			for _, gap := range b.Gap {
				if busy > 0 && gap > clock.Length {
					on[busy]++
					off[float64(gap/clock.Length-1)]++
					busy = 0
				}
				busy++
			}
			return nil
		})
		if err != nil {
			return runLaws{}, param.Under("fit", err)
		}
		if len(off) == 0 {
			return runLaws{}, param.Errorf("fit", "%q, once digitised, has no empty slot between two packets; lower mean, or fit a longer source", f.source.Name)
		}
		on[busy]++
		return runLaws{on.law(), off.law()}, nil
	})
}
