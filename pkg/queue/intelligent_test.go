package queue_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/stats"
)

// aimAt is a statistic that is least for one output, and that keeps what it is told.
type aimAt struct {
	target      float64
	added       []float64
	predictions [][]float64
}

func (a *aimAt) Add(output float64) { a.added = append(a.added, output) }

func (a *aimAt) Predict(next []float64) float64 {
	a.predictions = append(a.predictions, slices.Clone(next))
	return math.Abs(next[0] - a.target)
}

// aimed sends 1, 2 or 4 bytes a second, and chooses every 8 s.
func aimed(a *aimAt, lookahead int) queue.Intelligent {
	return queue.Intelligent{
		Rates: []float64{32, 8, 16}, Interval: 8, History: 2, Lookahead: lookahead,
		Statistic: func(int) queue.Statistic { return a },
	}
}

func TestIntelligentStartsAtTheMiddleRateAndThenMinimises(t *testing.T) {
	for _, target := range []float64{8, 16, 32} {
		a := &aimAt{target: target}
		serve(t, aimed(a, 1), 1000, script(slices.Repeat([]scripted{{5, 4, 0}}, 100)...))
		if want := []float64{16, 16, target, target}; !slices.Equal(a.added[:4], want) {
			t.Errorf("outputs begin %v, want %v", a.added[:4], want)
		}
	}
}

// Inputs of 20 B and 24 B leave 12 B after two intervals at the middle rate.
func TestIntelligentPredictsThatTheInputRepeats(t *testing.T) {
	a := new(aimAt)
	serve(t, aimed(a, 2), 1000, script(slices.Concat(slices.Repeat([]scripted{{0, 4, 0}}, 5), slices.Repeat([]scripted{{8, 4, 0}}, 6))...))
	if want := [][]float64{{32, 24}, {16, 16}, {8, 8}}; !slices.EqualFunc(a.predictions[:3], want, slices.Equal) {
		t.Errorf("predicted %v, want %v", a.predictions[:3], want)
	}
}

func TestIntelligentSkipsALongSilence(t *testing.T) {
	a := new(aimAt)
	outcomes := serve(t, aimed(a, 1), 1000, script(scripted{0, 4, 0}, scripted{8e6, 4, 0}))
	// With nothing to send every rate ties, and the fastest wins.
	if !slices.Equal(a.added, []float64{4, 0, 0}) || outcomes[1].Service != 1e12 {
		t.Errorf("outputs are %v, and the second packet is %+v", a.added, outcomes[1])
	}
}

func TestIntelligentRefusesAnIntervalFarBelowThePackets(t *testing.T) {
	sparse, burst := poissonClasses(1000, 0.5, 1000), poissonClasses(1000, 0.5, 1000)
	clear(sparse.Size)
	clear(burst.Gap)
	for _, b := range []*packet.Batch{sparse, burst} {
		s, err := queue.Intelligent{Rates: []float64{1e6, 2e6}, Interval: 1e-9, History: 100_000}.Start(queue.Port{Speed: linkSpeed})
		if err == nil {
			err = s.Offer(b)
		}
		if err == nil || !strings.Contains(err.Error(), "lengthen interval") {
			t.Errorf("got %v", err)
		}
	}
}

// Clegg and Golanski: suppressing a lag lowers its odd multiples and raises its even ones.
func TestIntelligentMakesHarmonics(t *testing.T) {
	const interval = 20 * packet.Millisecond
	b := poissonClasses(60_000, 0.5, 100)
	for lag := 1; lag <= 12; lag++ {
		d := queue.Intelligent{Rates: []float64{1e6, 2e6, 3e6}, Interval: interval.Seconds(), Lags: []int{lag}}
		var outputs []float64
		for _, o := range serve(t, d, linkSpeed, b) {
			for int(packet.Time(startOf(o))/interval) >= len(outputs) {
				outputs = append(outputs, 0)
			}
			outputs[len(outputs)-1]++
		}
		acf, _ := stats.ACF(outputs, 3*lag)
		// The input is white, so its correlations have this standard error about 0.
		se := 1 / math.Sqrt(float64(len(outputs)))
		if acf[lag] > -10*se || acf[2*lag] < 10*se || acf[3*lag] > -10*se {
			t.Errorf("suppressing lag %d, the ACF is %.2f", lag, acf)
		}
	}
}
