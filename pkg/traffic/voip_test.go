package traffic_test

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

func builtAs(t testing.TB, name string, m traffic.Model) *traffic.Source {
	t.Helper()
	s, err := m.Build()
	if err != nil {
		t.Fatal(err)
	}
	s.Name = name
	return s
}

func replicationOf(t testing.TB, s *traffic.Source, replication int) *packet.Batch {
	t.Helper()
	stream, err := s.Open(traffic.Run{Replication: replication})
	if err != nil {
		t.Fatal(err)
	}
	b, err := packet.Collect(stream)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func wantBlamed(t *testing.T, m traffic.Model, key, says string) {
	t.Helper()
	_, err := m.Build()
	if blamed := new(param.Error); !errors.As(err, &blamed) || blamed.Key != key || !strings.Contains(blamed.Error(), says) {
		t.Errorf("got %v, want %s: ...%s...", err, key, says)
	}
}

func callsFor(seconds float64) traffic.Length { return traffic.Length{Duration: seconds} }

// Fischer and Masi's 2000 erlangs on 2000 lines lose 0.0176 of their calls.
func TestVoIPHasThePublishedRate(t *testing.T) {
	const calls, talking = 2000 * (1 - 0.0176), 352.0 / 1002
	for _, c := range []struct {
		model traffic.VoIP
		want  float64
	}{
		{traffic.VoIP{}, calls * talking * 66 * 8 * 50},
		{traffic.VoIP{Silence: new(0.0)}, calls * 66 * 8 * 50},
		{traffic.VoIP{Codec: "G.711"}, calls * talking * 206 * 8 * 50},
		{traffic.VoIP{Size: 100, Period: 0.01}, calls * talking * 100 * 8 * 100},
	} {
		c.model.Erlangs, c.model.MaxCalls, c.model.Length = 2000, 2000, callsFor(1)
		if got := builtAs(t, "voice", c.model).BitRate; math.Abs(got/c.want-1) > 1e-4 {
			t.Errorf("%+v: %v bit/s, want %v", c.model, got, c.want)
		}
	}
}

// Short runs show the start in equilibrium, and long ones that it lasts.
func TestVoIPDeliversItsNominalRate(t *testing.T) {
	for _, m := range []traffic.VoIP{
		{Erlangs: 30, MaxCalls: 25, Length: callsFor(0.05)},
		{Erlangs: 30, Length: callsFor(0.05)},
		{Erlangs: 6, MaxCalls: 4, Holding: 0.5, Length: callsFor(20)},
		{Erlangs: 1e9, MaxCalls: 3, Holding: 1, Length: callsFor(20)},
		{Erlangs: 3, Holding: 0.01, Talkspurt: 0.005, Silence: new(0.01), Length: callsFor(10)},
	} {
		s := builtAs(t, "voice", m)
		counts := make([]float64, 400)
		for i := range counts {
			counts[i] = float64(replicationOf(t, s, i).Len())
		}
		mean, sd := stat.MeanStdDev(counts, nil)
		if se := sd / 20; math.Abs(mean-s.Packets) > 4*se {
			t.Errorf("%+v: %.1f ± %.1f packets, want %.1f", m, mean, se, s.Packets)
		}
	}
}

// Without silences, the packets of one period count the calls in progress. At 2
// erlangs on 3 lines, Erlang's law gives 0 to 3 calls the weights 1, 2, 2 and 4/3.
func TestVoIPCallsFollowErlangsLaw(t *testing.T) {
	const runs = 1500
	s := builtAs(t, "voice", traffic.VoIP{Erlangs: 2, MaxCalls: 3, Holding: 30, Period: 0.05, Silence: new(0.0), Length: callsFor(60)})
	var seen [4]float64
	for i := range runs {
		calls, now := 0, packet.Time(0)
		for _, gap := range replicationOf(t, s, i).Gap {
			if now += gap; now > 60*packet.Second-50*packet.Millisecond {
				calls++
			}
		}
		seen[min(calls, 3)]++
	}
	for calls, weight := range []float64{1, 2, 2, 4.0 / 3} {
		p := weight * 3 / 19
		if math.Abs(seen[calls]/runs-p) > 4*math.Sqrt(p*(1-p)/runs) {
			t.Errorf("%d calls in %v of %d runs, want a share of %.3f", calls, seen[calls], runs, p)
		}
	}
}

// A call that talks at one tick talks at the next with the chance that a
// two-state Markov process has of being in the same state a period later.
func TestVoIPTalksInSpurtsOnAFrameClock(t *testing.T) {
	const period = 20 * packet.Millisecond
	s := builtAs(t, "voice", traffic.VoIP{Erlangs: 1e9, MaxCalls: 1, Holding: 86400, Length: traffic.Length{Packets: 50_000}})
	b := replicationOf(t, s, 0)
	unbroken, offClock := 0.0, 0
	for i, gap := range b.Gap[1:] {
		if gap == period {
			unbroken++
		}
		if gap%period != 0 || b.Size[i] != 66 {
			offClock++ // a new call has a new clock
		}
	}
	const talking = 352.0 / 1002
	p, n := talking+(1-talking)*math.Exp(-20.0/352-20.0/650), float64(b.Len()-1)
	if offClock > 2 || math.Abs(unbroken/n-p) > 4*math.Sqrt(p*(1-p)/n) {
		t.Errorf("%.4f of gaps are one period, want %.4f; %d are off the clock", unbroken/n, p, offClock)
	}
}

func TestVoIPIsInOrderAndTheSameAtAnyLength(t *testing.T) {
	m := traffic.VoIP{Erlangs: 100, MaxCalls: 90, Holding: 1, Length: callsFor(20)}
	timed := replicationOf(t, builtAs(t, "voice", m), 0)
	m.Length = traffic.Length{Packets: 20_000}
	if counted := replicationOf(t, builtAs(t, "voice", m), 0); !slices.Equal(counted.Gap, timed.Gap[:20_000]) || slices.Min(timed.Gap) < 0 {
		t.Error("a shorter run is not the start of a longer one, or time runs backwards")
	}
}

func TestVoIPOutlastsTheWrapOfItsClock(t *testing.T) {
	const days = 400
	s := builtAs(t, "voice", traffic.VoIP{Erlangs: 1e9, MaxCalls: 5, Holding: 86400, Period: 3600, Silence: new(0.0), Length: callsFor(days * 86400)})
	// Each of about 2000 calls adds a rounding of up to one frame.
	if b := replicationOf(t, s, 0); math.Abs(float64(b.Len())-s.Packets) > 4*math.Sqrt(5*days) || slices.Min(b.Gap) < 0 {
		t.Errorf("%d packets, want %.0f", b.Len(), s.Packets)
	}
}

func TestVoIPStreamsInConstantMemory(t *testing.T) {
	allocated := func(seconds float64) uint64 {
		s := builtAs(t, "voice", traffic.VoIP{Erlangs: 2000, MaxCalls: 2000, Holding: 3, Length: callsFor(seconds)})
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if _, err := s.Profile(); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if short, long := allocated(1), allocated(60); long > 2*short {
		t.Errorf("a second allocates %d B, and a minute %d B", short, long)
	}
}

func TestVoIPRefusesBadParameters(t *testing.T) {
	wantBlamed(t, traffic.VoIP{Length: callsFor(1)}, "erlangs", "is missing")
	wantBlamed(t, traffic.VoIP{Erlangs: 1}, "packets", "no length")
	wantBlamed(t, traffic.VoIP{Erlangs: 1, Codec: "G.723", Length: callsFor(1)}, "codec", "is not known")
	wantBlamed(t, traffic.VoIP{Erlangs: 1e8, Length: callsFor(1)}, "erlangs", "lower it or max_calls")
	wantBlamed(t, traffic.VoIP{Erlangs: 1e-5, Length: callsFor(1)}, "erlangs", "more than a day")
	wantBlamed(t, traffic.VoIP{Erlangs: 1, Silence: new(3600.0), Length: callsFor(1)}, "silence", "shorten it")
}

func BenchmarkVoIP(b *testing.B) {
	s := builtAs(b, "voice", traffic.VoIP{Erlangs: 2000, MaxCalls: 2000, Length: traffic.Length{Packets: 1e15}})
	stream, err := s.Open(traffic.Run{})
	var batch packet.Batch
	b.ReportAllocs()
	for err == nil && b.Loop() {
		err = stream.Read(&batch)
	}
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(b.N*batch.Len())/b.Elapsed().Seconds()/1e6, "Mpackets/s")
}
