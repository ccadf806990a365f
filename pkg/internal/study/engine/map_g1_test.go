package engine_test

import (
	"encoding/json"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// The table's values are from BuTools and LINE. The p99 of its constant services is instead from Taylor
// steps of the work's delay equation in 60 digits, since LINE's inversion is off there by 2e-4.
// Its unit of service is here 1,000 B, which the link sends in a second.
func TestMAPG1MatchesTheReference(t *testing.T) {
	lines := strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/map_queue.tsv")))), "\n")
	for _, line := range lines[1:] {
		row := strings.Split(line, "\t")
		var d [][][]float64
		var services []json.RawMessage
		must(0, json.Unmarshal([]byte(row[7]), &d))
		must(0, json.Unmarshal([]byte(row[8]), &services))
		m := traffic.MAP{D0: d[0], Classes: map[string]traffic.MAPClass{}, Length: short}
		for k, service := range services {
			var constant float64
			var phased traffic.PhaseType
			class := traffic.MAPClass{D1: d[k+1]}
			if json.Unmarshal(service, &constant) == nil {
				class.Size = traffic.Constant{Value: math.Round(1000 * constant)}
			} else {
				must(0, json.Unmarshal(service, &[]any{&phased.Initial, &phased.Generator}))
				for _, rates := range phased.Generator {
					for j := range rates {
						rates[j] /= 1000
					}
				}
				class.Size = phased
			}
			m.Classes[strconv.Itoa(k+1)] = class
		}
		all := byClass(answer(engine.MAPG1, engine.Case{Source: named("map", m), Speed: 8000, Queue: queue.FIFO{}}))
		want, own, what := func(i int) float64 { return must(strconv.ParseFloat(row[i], 64)) }, all[row[1]], row[0]+" "+row[1]
		near(t, what+" load", all[""][result.OfferedLoad].Float(), want(2), 1e-10)
		near(t, what+" mean", own[result.WaitMean].Float(), want(3), 1e-9)
		near(t, what+" sd", own[result.WaitSD].Float(), want(4), 1e-9)
		near(t, what+" p99", own[result.WaitP99].Float(), want(5), 1e-6)
		near(t, what+" in system", own[result.QueueMeanPackets].Float(), want(6), 1e-9)
	}
}

// sameTail compares every row of the wait's tail with a formula, down to 1e-12.
func sameTail(t *testing.T, c engine.Case, tolerance float64, want func(x float64) float64) result.Measures {
	t.Helper()
	c.Distributions = true
	a, last := answer(engine.MAPG1, c), 1.0
	for _, row := range a.Rows {
		if x := row.Values[1].Float(); row.Table == result.Distributions {
			if last = row.Values[3].Float(); !math.IsNaN(want(x)) {
				near(t, "the tail at "+row.Values[1].String(), last, want(x), tolerance)
			}
		}
	}
	if !(last <= 1e-12) {
		t.Errorf("the tail ends at %v: %s %s", last, a.Status, a.Note)
	}
	return a.Measures
}

func TestMAPG1TailOfGIM1(t *testing.T) {
	for _, phases := range []float64{1, 4, 25} {
		for _, load := range []float64{0.3, 0.8, 0.999} {
			// The share that waits is the root of sigma = A(mu (1 - sigma)), for the gaps' transform A.
			mu, low, sigma := 1000/load, 0.0, 1-1e-7
			for range 100 {
				if middle := (low + sigma) / 2; math.Exp(-phases*math.Log1p(mu*(1-middle)/1000/phases)) > middle {
					low = middle
				} else {
					sigma = middle
				}
			}
			m := traffic.Renewal{Gap: traffic.Gamma{Mean: 1e-3, SD: 1e-3 / math.Sqrt(phases)}, Size: traffic.Exponential{Mean: 1000}, Length: short}
			got := sameTail(t, atLoad(m, load), 1e-5, func(x float64) float64 { return sigma * math.Exp(-mu*(1-sigma)*x) })
			near(t, "mean", got[result.WaitMean].Float(), sigma/mu/(1-sigma), 1e-8)
			near(t, "p999", got[result.WaitP999].Float(), math.Log(1000*sigma)/mu/(1-sigma), 1e-6)
		}
	}
}

// Erlang's formula for M/D/1, in the form that adds only positive terms. The tail has a corner at each service time.
func TestMAPG1TailOfMD1(t *testing.T) {
	for _, load := range []float64{0.05, 0.7} {
		tail := func(x float64) (sum float64) {
			x *= 1000 / load
			for k := math.Floor(x) + 1; k < x+2000; k++ {
				factorial, _ := math.Lgamma(k + 1)
				sum += (1 - load) * math.Exp(k*math.Log(load*(k-x))-load*(k-x)-factorial)
			}
			return sum
		}
		got := sameTail(t, atLoad(traffic.Poisson{Rate: 1000, Size: traffic.Constant{Value: 500}, Length: short}, load), 1e-3, tail)
		near(t, "the tail at p99", tail(got[result.WaitP99].Float()), 0.01, 1e-5)
	}
}

// Far out, a heavy tail is that of one packet's remaining service, times load / (1 - load).
func TestMAPG1TailOfParetoSizes(t *testing.T) {
	c := atLoad(traffic.Poisson{Rate: 1000, Size: traffic.Pareto{Shape: 3.5, Min: 400}, Length: short}, 0.5)
	sameTail(t, c, 0.01, func(x float64) float64 {
		if x *= c.Speed / 8 / 400; x < 2000 {
			return math.NaN()
		}
		return math.Pow(x, -2.5) / 3.5
	})
}

// Copies of an ON/OFF source, solved state by state, are the chain that only counts those that are on.
func TestMAPG1SolvesAMergeAsItsLumpedChain(t *testing.T) {
	const copies = 6
	for _, size := range []traffic.Distribution{traffic.Gamma{Mean: 800, SD: 400}, traffic.IMIX{}} {
		one := named("one", traffic.MMPP{Rates: []float64{0, 900}, Transitions: [][]float64{{0, 3}, {7, 0}}, Size: size, Length: short})
		lumped := traffic.MMPP{Size: size, Length: short}
		for on := range copies + 1 {
			row := make([]float64, copies+3)
			row[on], row[on+2] = 7*float64(on), 3*float64(copies-on)
			lumped.Rates, lumped.Transitions = append(lumped.Rates, 900*float64(on)), append(lumped.Transitions, row[1:copies+2])
		}
		got, want := answer(engine.MAPG1, atLoad(traffic.Merge{Of: []*traffic.Source{one}, Copies: copies}, 0.85)), answer(engine.MAPG1, atLoad(lumped, 0.85))
		for column, tolerance := range map[result.Measure]float64{result.WaitMean: 1e-8, result.WaitSD: 1e-8, result.WaitP50: 1e-5, result.WaitP999: 1e-5} {
			near(t, result.MeasureColumns[column].Name, got.Measures[column].Float(), want.Measures[column].Float(), tolerance)
		}
	}
}

// Two states that send at one rate are Poisson traffic, whose moments are Pollaczek and Khinchine's.
func TestMAPG1OfEqualRatesIsMG1(t *testing.T) {
	for _, size := range []traffic.Distribution{traffic.LogNormal{Mean: 900, SD: 1500}, traffic.Pareto{Shape: 3.1, Min: 400}, traffic.Geometric{Mean: 300}, traffic.Gamma{Mean: 900, SD: 200}} {
		m := traffic.MMPP{Rates: []float64{1000, 1000}, Transitions: [][]float64{{0, 30}, {70, 0}}, Size: size, Length: short}
		got, want := answer(engine.MAPG1, atLoad(m, 0.8)), answer(engine.MG1, atLoad(traffic.Poisson{Rate: 1000, Size: size, Length: short}, 0.8))
		near(t, "mean", got.Measures[result.WaitMean].Float(), want.Measures[result.WaitMean].Float(), 1e-8)
		near(t, "sd", got.Measures[result.WaitSD].Float(), want.Measures[result.WaitSD].Float(), 1e-8)
	}
}

func TestMAPG1AgreesWithSimulation(t *testing.T) {
	coxian := traffic.PhaseType{Initial: []float64{0.7, 0.3}, Generator: [][]float64{{-3, 1}, {0.2, -1}}, Mean: 700}
	classes := traffic.MAP{D0: [][]float64{{-2400, 100}, {50, -450}}, Size: coxian, Length: short, Classes: map[string]traffic.MAPClass{
		"bulk":  {D1: [][]float64{{2000, 100}, {0, 100}}},
		"voice": {D1: [][]float64{{200, 0}, {50, 250}}, Size: traffic.LogNormal{Mean: 300, SD: 200}},
	}}
	coxian.Mean = 1e-3
	for name, m := range map[string]traffic.Model{
		"classes": classes,
		"mmpp":    traffic.MMPP{Rates: []float64{3000, 400}, Transitions: [][]float64{{0, 200}, {100, 0}}, Size: traffic.Uniform{Min: 40, Max: 1500}, Length: short},
		"renewal": traffic.Renewal{Gap: coxian, Size: traffic.TruncatedExponential{Min: 40, Max: 1500, Mean: 600}, Length: short},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			agrees(t, engine.MAPG1, atLoad(m, 0.7), 13)
		})
	}
}

func TestMAPG1DeclinesWithAReason(t *testing.T) {
	for words, c := range map[string]engine.Case{
		"not_applicable: needs gaps of phases":     atLoad(traffic.Renewal{Gap: traffic.LogNormal{Mean: 1, SD: 1}, Size: traffic.IMIX{}, Length: short}, 0.5),
		"not_applicable: needs a map, mmpp":        natural(uniform),
		"not_applicable: needs an infinite buffer": through(atLoad(markovian, 0.5), fifo(queue.Limit{Packets: 5}, "drop")),
		"unstable: ": atLoad(markovian, 1),
		"diverges: ": atLoad(traffic.Poisson{Rate: 1, Size: traffic.Pareto{Shape: 1.9, Min: 400}, Length: short}, 0.5),
	} {
		if a := answer(engine.MAPG1, c); !strings.HasPrefix(string(a.Status)+": "+a.Note, words) {
			t.Errorf("got %s: %s, want %s", a.Status, a.Note, words)
		}
	}
}
