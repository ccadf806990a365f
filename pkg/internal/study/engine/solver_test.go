package engine_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.13g, want %.13g", what, got, want)
	}
}

// recorded returns a source that, like a trace, has no model and no moments.
func recorded(packets *packet.Batch, classes ...string) *traffic.Source {
	return &traffic.Source{
		Name: "trace", Packets: float64(packets.Len()), Classes: classes,
		Stream: func(traffic.Draw) (packet.Stream, error) { return packet.Replay(packets), nil },
	}
}

func bellcore(t *testing.T) *traffic.Source {
	var packets packet.Batch
	var previous int64
	for line := range strings.Lines(string(must(os.ReadFile(testkit.Shared(t, "traces/BC-pAug89.TL"))))) {
		var seconds float64
		var size uint32
		must(fmt.Sscan(line, &seconds, &size))
		microseconds := int64(math.Round(seconds * 1e6))
		packets.Add(packet.Time(microseconds-previous)*packet.Microsecond, size)
		previous = microseconds
	}
	return recorded(&packets)
}

func TestKingmanOnBellcore(t *testing.T) {
	trace := bellcore(t)
	for speed, want := range map[float64]float64{2e6: 0.0173365011821, 3e6: 0.00819939059614, 5e6: 0.00563015517116, 10e6: 0.00455764320633} {
		a := answer(engine.Kingman, engine.Case{Source: trace, Speed: speed, Queue: queue.FIFO{}})
		near(t, "bound", a.Measures[result.WaitMean].Float(), want, 1e-9)
	}
}

var fractional = traffic.FBM{Rate: 1e6, Variance: 4e4, Hurst: 0.8, Length: short}

func TestSolversDeclineWithAReason(t *testing.T) {
	bytes, packets := fifo(queue.Limit{Bytes: 5000}, "drop"), fifo(queue.Limit{Packets: 20}, "drop")
	poisson := func(size traffic.Distribution) engine.Case {
		return atLoad(traffic.Poisson{Rate: 1000, Size: size, Length: short}, 0.5)
	}
	heavy := traffic.Pareto{Shape: 1.8, Min: 100}
	renewal := atLoad(traffic.Renewal{Gap: traffic.Pareto{Shape: 1.8, Mean: 1e-3}, Size: traffic.IMIX{}, Length: short}, 0.5)
	longRange := natural(traffic.OnOffBatch{OnChain: traffic.Wang{Hurst: 0.8, Slotted: traffic.Slotted{Mean: 0.1}}, Batch: batched.Batch})
	lone := engine.Case{Source: recorded(&packet.Batch{Gap: []packet.Time{0}, Size: []uint32{1}}, "a", "b"), Speed: 1e6, Queue: queue.FIFO{}}
	const unfit = result.NotApplicable
	for _, c := range []struct {
		solver engine.Solver
		c      engine.Case
		status result.Status
		says   string
	}{
		{engine.Kingman, through(poisson(traffic.IMIX{}), bytes), unfit, "infinite buffer"},
		{engine.Kingman, through(poisson(traffic.IMIX{}), queue.Priority{}), unfit, "FIFO"},
		{engine.Kingman, atLoad(markovian, 1), result.Unstable, "the load is 1"},
		{engine.Kingman, poisson(heavy), result.Diverges, "infinite"},
		{engine.Kingman, renewal, unfit, "says nothing"},
		{engine.Kingman, lone, unfit, "two packets"},
		{engine.MG1, atLoad(markovian, 1.2), result.Unstable, "the load is 1.2"},
		{engine.MG1, poisson(heavy), result.Diverges, "infinite variance"},
		{engine.MG1, renewal, unfit, "exponential gaps"},
		{engine.MG1, natural(uniform), unfit, "exponential gaps"},
		{engine.MG1, through(poisson(traffic.IMIX{}), packets), unfit, "infinite buffer"},
		{engine.MG1, through(lone, queue.Priority{}), unfit, "each class"},
		{engine.MM1K, through(poisson(traffic.IMIX{}), packets), unfit, "exponential"},
		{engine.MM1K, through(atLoad(markovian, 0.5), bytes), unfit, "in packets"},
		{engine.MM1K, through(atLoad(markovian, 0.5), fifo(queue.Limit{Packets: 20}, "red")), unfit, "random"},
		{engine.MM1K, through(atLoad(markovian, 0.5), fifo(queue.Limit{Packets: 1e15}, "drop")), unfit, "limit"},
		{engine.MM1K, atLoad(markovian, 1), result.Unstable, "no steady state"},
		{engine.MM1K, lone, unfit, "poisson"},
		{engine.GeoGX1K, through(natural(uniform), packets), unfit, "in bytes"},
		{engine.GeoGX1K, atLoad(uniform, 0.5), unfit, "1 B per slot, 1000000 bit/s"},
		{engine.GeoGX1K, through(natural(uniform), fifo(queue.Limit{Bytes: 1e12}, "drop")), unfit, "up to 16777216 B"},
		{engine.GeoGX1K, natural(traffic.Geo{Offered: 0.5, Size: heavy}), unfit, "give them a max"},
		{engine.GeoGX1K, natural(traffic.Geo{Offered: 1, Size: uniform.Size}), result.Unstable, "no steady state"},
		{engine.GeoGX1K, lone, unfit, "geo source"},
		{engine.OnOffBatch, longRange, result.Diverges, "infinite variance"},
		{engine.OnOffBatch, through(natural(batched), packets), unfit, "infinite buffer"},
		{engine.OnOffBatch, atLoad(batched, 0.9), unfit, "1000 B per slot"},
		{engine.OnOffBatch, natural(modulated), unfit, "onoff_batch source"},
		{engine.DMMP, longRange, unfit, "finite chain"},
		{engine.DMMP, natural(uniform), unfit, "dmmp or onoff_batch"},
		{engine.Norros, atLoad(fractional, 1), result.Unstable, "no steady state"},
		{engine.Norros, lone, unfit, "fit"},
		{engine.ErlangB, lone, unfit, "voip"},
	} {
		a := answer(c.solver, c.c)
		if a.Status != c.status || !strings.Contains(a.Note, c.says) || a.Measures != (result.Measures{}) || a.Rows != nil {
			t.Errorf("%s: got %s (%s), want %s (%s) and no numbers", c.solver.Name, a.Status, a.Note, c.status, c.says)
		}
	}
}

func TestSolversStateTheirCaveats(t *testing.T) {
	trace := recorded(must(packet.Collect(must(named("", markovian).Open(traffic.Run{})))))
	measured := engine.Case{Source: trace, Speed: 1e8, Queue: queue.FIFO{}}
	uneven := traffic.Merge{Of: []*traffic.Source{named("a", markovian), named("b", traffic.Poisson{Rate: 10, Size: traffic.IMIX{}, Length: short})}}
	for _, c := range []struct {
		solver engine.Solver
		c      engine.Case
		says   string
	}{
		{engine.Kingman, measured, "as independent; moments are measured"},
		{engine.MG1, measured, "as independent; moments are measured"},
		{engine.MG1, atLoad(uneven, 0.5), "lengths differ"},
		{engine.GeoGX1K, natural(traffic.Geo{Offered: 0.5, Size: traffic.Empirical{Of: trace}}), "as independent"},
		{engine.GeoGX1K, through(natural(uniform), fifo(queue.Limit{Bytes: 1e5}, "drop")), "below 1e-300"},
		{engine.Norros, atLoad(fractional, 0.5), "lower bound"},
	} {
		if a := answer(c.solver, c.c); a.Status != result.OK || !strings.Contains(a.Note, c.says) {
			t.Errorf("%s: got %s (%s), want a note of %q", c.solver.Name, a.Status, a.Note, c.says)
		}
	}
}

func TestErlangB(t *testing.T) {
	blocking := func(lines int) float64 {
		calls := named("calls", traffic.VoIP{Erlangs: 2, MaxCalls: lines, Length: short})
		return answer(engine.ErlangB, engine.Case{Source: calls}).Measures[result.Blocking].Float()
	}
	near(t, "three lines", blocking(3), (8.0/6)/(1+2+2+8.0/6), 1e-15)
	near(t, "no limit", blocking(0), 0, 0)
}

// Rows may be binned, so a mean lies between those of their lower and upper ends.
func TestDistributionsAddUp(t *testing.T) {
	for _, c := range []struct {
		solver engine.Solver
		c      engine.Case
		mean   result.Measure
	}{
		{engine.MM1K, through(atLoad(markovian, 1.1), fifo(queue.Limit{Packets: 30}, "drop")), result.QueueMeanPackets},
		{engine.MM1K, atLoad(markovian, 0.999), result.QueueMeanPackets},
		{engine.GeoGX1K, through(natural(uniform), fifo(queue.Limit{Bytes: 1001}, "truncate")), result.BacklogMean},
		{engine.GeoGX1K, natural(uniform), result.BacklogMean},
		{engine.OnOffBatch, natural(batched), result.BacklogMean},
		{engine.DMMP, natural(modulated), result.BacklogMean},
	} {
		plain := answer(c.solver, c.c)
		c.c.Distributions = true
		a := answer(c.solver, c.c)
		var low, high, next float64
		tail := 1.0
		for _, row := range a.Rows {
			value, probability, above := row.Values[1].Float(), row.Values[2].Float(), row.Values[3].Float()
			near(t, c.solver.Name+" tail", probability+above, tail, 1e-10)
			low, high, next, tail = low+next*probability, high+value*probability, value+1, above
		}
		if mean := a.Measures[c.mean].Float(); !(low-1e-9 <= mean && mean <= high+1e-9) || tail > 1e-39 || len(a.Rows) > 2048 {
			t.Errorf("%s: %d rows end at a tail of %g, and put the mean, %g, in [%g, %g]", c.solver.Name, len(a.Rows), tail, mean, low, high)
		}
		if plain.Rows != nil || plain.Measures != a.Measures {
			t.Errorf("%s: asking for distributions changes the cell", c.solver.Name)
		}
	}
}

// Brownian traffic has an exponential queue, of mean a m / (2 (C - m)) bits.
func TestNorrosWorksInBytes(t *testing.T) {
	brownian := fractional
	brownian.Hurst = 0.5
	rows := answer(engine.Norros, atLoad(brownian, 0.5)).Rows
	for _, row := range rows {
		bytes, bound, approximation := row.Values[1].Float(), row.Values[3].Float(), row.Values[4].Float()
		near(t, "approximation", approximation, math.Exp(-8*bytes/2e4), 1e-12)
		near(t, "bound", bound, math.Erfc(math.Sqrt(8*bytes/2e4))/2, 1e-12)
	}
	if len(rows) < 50 {
		t.Errorf("only %d rows", len(rows))
	}
}

// The library is tested on tables of its own; this adds the source's size laws.
func TestGeoMatchesTheReference(t *testing.T) {
	text := must(os.ReadFile(filepath.Join(testkit.Root(), "pkg", "analytic", "testdata", "geo_gx1k.tsv")))
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")[1:]
	for _, line := range lines {
		var dist, overflow string
		var least, most, mean, offered, loss, backlog float64
		var bytes int64
		must(fmt.Sscan(strings.Replace(line, "\t\t", " 0 ", 1), &dist, &least, &most, &mean, &offered, &bytes, &overflow, &loss, &backlog))
		size := map[string]traffic.Distribution{
			"uniform":         traffic.Uniform{Min: least, Max: most},
			"geometric":       traffic.Geometric{Min: least, Max: most, Mean: mean},
			"binomial":        traffic.Binomial{Min: least, Max: most, Mean: mean},
			"triangular_down": traffic.TriangularDown{Min: least, Max: most},
			"triangular_up":   traffic.TriangularUp{Min: least, Max: most},
		}[dist]
		a := answer(engine.GeoGX1K, through(natural(traffic.Geo{Offered: offered, Size: size}), fifo(queue.Limit{Bytes: bytes}, overflow)))
		near(t, line, a.Measures[result.LossBytes].Float(), loss, 1e-10)
		near(t, line, a.Measures[result.BacklogMean].Float(), backlog, 1e-10)
	}
	near(t, "rows", float64(len(lines)), 60, 0)
}
