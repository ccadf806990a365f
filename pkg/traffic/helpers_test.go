package traffic

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/stats"
)

// errorsAllowed is how many standard errors an estimate may miss by. The tests
// make a few thousand comparisons, and one in two million exceeds this by chance.
const errorsAllowed = 5

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func sourceOf(t testing.TB, name string, m Model) *Source {
	t.Helper()
	s, err := m.Build()
	if err != nil {
		t.Fatalf("%T: %v", m, err)
	}
	s.Name, s.Seed = name, 1
	return s
}

func packetsOf(t testing.TB, s *Source, run Run) *packet.Batch {
	t.Helper()
	stream, err := s.Open(run)
	if err != nil {
		t.Fatal(err)
	}
	all := new(packet.Batch)
	err = packet.Each(stream, func(b *packet.Batch) error {
		if b.Len() < 1 || b.Len() > packet.BatchSize {
			t.Fatalf("a batch of %d packets", b.Len())
		}
		all.Append(b)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// recorded returns a source that behaves as a trace of the packets does.
func recorded(t testing.TB, name string, all *packet.Batch) *Source {
	t.Helper()
	s := &Source{Name: name, Packets: float64(all.Len()), Stream: func(Draw) (packet.Stream, error) { return packet.Replay(all), nil }}
	profile, err := s.Profile()
	if err != nil {
		t.Fatal(err)
	}
	s.BitRate = profile.BitRate()
	return s
}

func samePackets(a, b *packet.Batch) bool {
	return slices.Equal(a.Gap, b.Gap) && slices.Equal(a.Size, b.Size)
}

func fittedValue(t *testing.T, s *Source, name string) float64 {
	t.Helper()
	i := slices.IndexFunc(s.Fitted, func(p Parameter) bool { return p.Name == name })
	if i < 0 {
		t.Fatalf("%s is not among %v", name, s.Fitted)
	}
	return s.Fitted[i].Value
}

func gapSeconds(b *packet.Batch) []float64 {
	seconds := make([]float64, b.Len())
	for i, gap := range b.Gap {
		seconds[i] = gap.Seconds()
	}
	return seconds
}

func seriesOf(b *packet.Batch, width packet.Time, measure stats.Measure) []float64 {
	binner := stats.NewBinner(width, measure)
	binner.Add(b)
	return binner.Series()
}

func wantClose(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g to %g", what, got, want, relative)
	}
}

// wantMean checks the mean of independent samples against its standard error.
func wantMean(t *testing.T, what string, samples []float64, want float64) {
	t.Helper()
	m := stats.MomentsOf(samples)
	if se := math.Sqrt(m.Variance / float64(len(samples)-1)); !(math.Abs(m.Mean-want) <= errorsAllowed*se+1e-9*math.Abs(want)) {
		t.Errorf("%s = %.6g ± %.2g, want %.6g", what, m.Mean, se, want)
	}
}

// wantShare checks a binomial count. The extra count allows for the skew of rare events.
func wantShare(t *testing.T, what string, hits, trials int, p float64) {
	t.Helper()
	n := float64(trials)
	if !(math.Abs(float64(hits)-n*p) <= errorsAllowed*math.Sqrt(n*p*max(0, 1-p))+2) {
		t.Errorf("%s: %d of %d, want %.1f", what, hits, trials, n*p)
	}
}

func countIf[T any](values []T, holds func(T) bool) int {
	n := 0
	for _, v := range values {
		if holds(v) {
			n++
		}
	}
	return n
}

func repeatedly[T any](n int, draw func(i int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = draw(i)
	}
	return values
}
