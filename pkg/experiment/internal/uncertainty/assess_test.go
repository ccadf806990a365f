package uncertainty

import (
	"math"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

// A withheld interval counts as a miss.
func TestIntervalsCoverPollaczekAndKhinchine(t *testing.T) {
	loads := []float64{0.3, 0.7, 0.9}
	for _, law := range []struct {
		name   string
		size   traffic.Distribution
		second float64 // moment of the service, in units of its mean
	}{{"M/M/1", exponential, 2}, {"M/D/1", constant, 1}} {
		for _, length := range []struct{ packets, quick int }{{1000, 0}, {10_000, 200}, {100_000, 0}} {
			var waits, queues, noted [3]share
			var widths [3][]float64
			for source, b := range generate(t, poisson(law.size, int64(length.packets)), runs(length.quick)) {
				for i, load := range loads {
					a, x := assessed(source, b, load, 0)
					wait := load * law.second / 2 / (1 - load) * load / 1000
					low, high := bounds(&x, result.WaitMean)
					waits[i].add(low <= wait && wait <= high)
					widths[i] = append(widths[i], (high-low)/2/wait)
					low, high = bounds(&x, result.QueueMeanPackets)
					queues[i].add(low <= load+1000*wait && load+1000*wait <= high)
					noted[i].add(a.Note+x.Note != "")
				}
			}
			for i, load := range loads[:min(3, len(widths[0]))] {
				slices.Sort(widths[i])
				width := widths[i][len(widths[i])/2]
				t.Logf("%s, %d packets, load %g: wait %.1f%% at ±%.1f%%, queue %.1f%%, notes %.1f%%",
					law.name, length.packets, load, waits[i].percent(), 100*width, queues[i].percent(), noted[i].percent())
				// Daley's variance of the mean wait of M/M/1, which is above that of M/D/1 at high load.
				exact := 1.96 * math.Sqrt((2+5*load-4*load*load+load*load*load)/(load*(1-load)*(1-load))/float64(length.packets))
				if length.packets > 1000 && (waits[i].percent() < 90 || queues[i].percent() < 90 || width > 2*exact || noted[i].above(0.02)) {
					t.Errorf("%s at load %g falls short; the exact half-width is %.3f", law.name, load, exact)
				}
			}
		}
	}
}

func TestIntervalsCoverTheLossOfMM1K(t *testing.T) {
	queues := []struct {
		load float64
		room int
	}{{0.8, 10}, {0.9, 20}, {1.2, 20}, {0.8, 30}, {0.9, 60}, {0.9, 80}}
	for _, length := range []struct{ packets, quick int }{{10_000, 150}, {100_000, 0}} {
		covered, dropless := make([]share, len(queues)), make([]share, len(queues))
		for source, b := range generate(t, poisson(exponential, int64(length.packets)), runs(length.quick)) {
			for i, q := range queues {
				a, x := assessed(source, b, q.load, q.room)
				loss := (1 - q.load) * math.Pow(q.load, float64(q.room)) / (1 - math.Pow(q.load, float64(q.room+1)))
				low, high := bounds(&x, result.LossPackets)
				covered[i].add(low <= loss && loss <= high)
				if dropless[i].add(a.Measures[result.DroppedPackets].Int() == 0); low < 0 || high == 0 {
					t.Fatalf("%+v has the interval %g to %g", q, low, high)
				}
			}
		}
		for i, q := range queues[:min(len(queues), runs(length.quick))] {
			t.Logf("%+v, %d packets: loss %.1f%%; %.0f%% drop nothing", q, length.packets, covered[i].percent(), dropless[i].percent())
			if covered[i].below(0.93) {
				t.Errorf("%+v is covered too seldom", q)
			}
		}
	}
}

// Bursty traffic is steady, so it must not seem to drift. Its truth is the mean of all runs.
func TestBurstyTraffic(t *testing.T) {
	length := traffic.Length{Packets: 100_000}
	if *seeds == 0 {
		length.Packets = 20_000
	}
	mmpp := func(switches float64) traffic.Model {
		return traffic.MMPP{Rates: []float64{1600, 400}, Transitions: [][]float64{{0, switches}, {switches, 0}}, Size: constant, Length: length}
	}
	for _, c := range []struct {
		name  string
		model traffic.Model
		quick int
		// The least chance that the interval is widened or withheld, and that it covers if it is given.
		warned, covers float64
		// drifts is the most chance of a false alarm.
		drifts float64
	}{
		{"MMPP, 50 packets a state", mmpp(20), 60, 0, 0.9, 0.005},
		{"MMPP, 500 packets a state", mmpp(2), 0, 0, 0.85, 0.005},
		{"fBm, H = 0.8", traffic.FBM{Rate: 8e6, Variance: 1e5, Hurst: 0.8, Size: 1000, Length: length}, 30, 0.7, 0, 0.01},
		{"Pareto ON/OFF, H = 0.8", traffic.ParetoOnOff{Peak: 24e6, On: 0.005, Off: 0.01, Hurst: 0.8, Size: 1000, Length: length}, 0, 0.35, 0, 0.1},
		{"Clegg and Dodson, H = 0.8", traffic.CleggDodson{Hurst: 0.8, Slotted: traffic.Slotted{Mean: 0.3, Slot: 0.002, Length: length}}, 0, 0.35, 0, 0.1},
	} {
		var widened, withheld, warned, drifts, covered share
		var given [][2]float64
		var sum float64
		for source, b := range generate(t, c.model, runs(c.quick)) {
			if source.Model != nil {
				if _, x := assessed(source, b, 0.7, 0); c.warned > 0 && !strings.Contains(x.Note, "long-range") {
					t.Errorf("%s: the model is not taken at its word", c.name)
				}
				source.Model = nil // from here on, as a trace of it would be judged
			}
			a, x := assessed(source, b, 0.7, 0)
			low, high := bounds(&x, result.WaitMean)
			if withheld.add(math.IsNaN(low)); !math.IsNaN(low) {
				given = append(given, [2]float64{low, high})
			} else if x.Note == "" {
				t.Fatalf("%s: an interval is withheld without a reason", c.name)
			}
			widened.add(strings.Contains(x.Note, "widened"))
			warned.add(x.Note != "")
			drifts.add(strings.Contains(a.Note, "drifts"))
			sum += a.Measures[result.WaitMean].Float()
		}
		for _, x := range given {
			covered.add(x[0] <= sum/warned.of && sum/warned.of <= x[1])
		}
		if warned.of > 0 {
			t.Logf("%s: widened %.1f%%, withheld %.1f%%, covered if given %.1f%%, drifts %.1f%%",
				c.name, widened.percent(), withheld.percent(), covered.percent(), drifts.percent())
		}
		if warned.below(c.warned) || covered.below(c.covers) || drifts.above(c.drifts) {
			t.Errorf("%s is misjudged", c.name)
		}
	}
}

func TestTheBellcoreTraceIsNeverTakenForIndependent(t *testing.T) {
	reader, err := trace.Open([]string{testkit.Shared(t, "traces/BC-pAug89.TL")}, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	b, err := packet.Collect(reader)
	if err != nil {
		t.Fatal(err)
	}
	for load := 0.1; load < 1; load += 0.2 {
		if a, x := assessed(&traffic.Source{BitRate: reader.Summary().BitRate}, b, load, 0); !strings.Contains(x.Note, "depend") || strings.Contains(a.Note, "drifts") {
			t.Errorf("load %.1f: %q, %q", load, a.Note, x.Note)
		}
	}
}

func TestALoadThatMovesIsNoted(t *testing.T) {
	for _, c := range []struct {
		name    string
		packets int64
		// load is that of a packet, by how far through the run it is.
		load func(at float64) float64
		want string
	}{
		{"step", 5000, func(at float64) float64 { return 0.4 + 0.8*math.Floor(at+0.75) }, "from 0.4 to 1.2"},
		{"small step", 100_000, func(at float64) float64 { return 0.95 - 0.15*math.Floor(at+0.5) }, "from 0.95 to 0.8"},
		{"slope", 20_000, func(at float64) float64 { return 0.4 + 0.5*at }, "from 0.43 to 0.87"},
		{"hump", 20_000, func(at float64) float64 { return 0.3 + 0.6*math.Sin(math.Pi*at) }, "drifts or steps"},
	} {
		var noted share
		var notes []string
		for source, b := range generate(t, poisson(exponential, c.packets), runs(20)) {
			for i := range b.Gap {
				b.Gap[i] = packet.Time(float64(b.Gap[i]) * 0.7 / c.load(float64(i)/float64(c.packets)))
			}
			a, x := assessed(source, b, 0.7, 0)
			low, _ := bounds(&x, result.WaitMean)
			noted.add(strings.Contains(a.Note, "drifts or steps") && math.IsNaN(low))
			notes = append(notes, a.Note)
		}
		t.Logf("%s, %d packets: noted %.1f%%", c.name, c.packets, noted.percent())
		if noted.below(0.95) || !strings.Contains(strings.Join(notes, "\n"), c.want) {
			t.Errorf("%s: got %q, want %q", c.name, notes[:5], c.want)
		}
	}
}

func TestOtherNotes(t *testing.T) {
	regular := traffic.Renewal{Gap: traffic.Constant{Value: 0.0009765625}, Size: traffic.Constant{Value: 1024}, Length: traffic.Length{Packets: 5000}}
	for _, c := range []struct {
		model   traffic.Model
		load    float64
		room    int
		nominal float64 // over the true rate
		want    string
	}{
		{poisson(exponential, 5000), 1.2, 0, 1, "overloaded"},
		{poisson(exponential, 5000), 1, 0, 1, "exactly 1"},
		{poisson(exponential, 5000), 0.99, 0, 1, "too short"},
		{poisson(exponential, 100), 0.9, 0, 1, "too short"},
		{poisson(constant, 50_000), 0.8, 0, 2, "the offered load of 0.4 is far from the nominal 0.8"},
		{poisson(exponential, 5000), 1, 10, 1, ""},
		{poisson(exponential, 5000), 0.99, 10, 1, ""},
		{regular, 1, 0, 1, ""},
	} {
		for source, b := range generate(t, c.model, 1) {
			source.BitRate *= c.nominal
			if a, _ := assessed(source, b, c.load, c.room); !strings.Contains(a.Note, c.want) || c.want == "" && a.Note != "" {
				t.Errorf("load %g, room %d: got %q, want %q", c.load, c.room, a.Note, c.want)
			}
		}
	}
}

func TestBursts(t *testing.T) {
	stretches := func(dropped map[int]int64) []queue.Stretch {
		all := make([]queue.Stretch, 100)
		for i, n := range dropped {
			all[i] = queue.Stretch{Dropped: n, WaitMax: 2}
		}
		return all
	}
	for _, c := range []struct {
		dropped map[int]int64
		want    Bursts
	}{
		{nil, Bursts{}},
		{map[int]int64{3: 5, 50: 5, 99: 5}, Bursts{3, 3}},
		{map[int]int64{3: 5, 4: 7, 5: 1}, Bursts{1, 1}},
		{map[int]int64{3: 3, 9: 1}, Bursts{2, 1.6}},
	} {
		if s := stretches(c.dropped); DropBursts(s) != c.want || WaitBursts(s, 1, 0.01).Count != c.want.Count || WaitBursts(s, 2, 0.01).Count != 0 {
			t.Errorf("%v: got %v, want %v", c.dropped, DropBursts(s), c.want)
		}
	}
	half := map[int]int64{}
	for i := range 51 {
		half[i] = 1
	}
	if got := WaitBursts(stretches(half), 1, 0.5).Count; got != 1 {
		t.Errorf("one long queue above the median is %g bursts", got)
	}
}

func BenchmarkAssess(b *testing.B) {
	for source, packets := range generate(b, poisson(exponential, 100_000), 1) {
		k, stretches, answer := simulated(source, packets, 0.8, 20)
		for b.Loop() {
			a := answer
			Assess(k, stretches, &a)
		}
	}
}
