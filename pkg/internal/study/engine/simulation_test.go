package engine_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

const replications = 20

var short = traffic.Length{Packets: 60_000}

// must returns the value of a call that cannot fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func named(name string, m traffic.Model) *traffic.Source {
	s := must(m.Build())
	s.Name = name
	return s
}

func fifo(limit queue.Limit, overflow string) queue.FIFO {
	return queue.FIFO{Buffer: queue.Buffer{Limit: limit, Overflow: overflow}}
}

// atLoad returns a case with an infinite FIFO queue.
func atLoad(m traffic.Model, load float64) engine.Case {
	s := named("source", m)
	return engine.Case{Source: s, Speed: s.BitRate / load, Queue: queue.FIFO{}}
}

// natural returns a case with an infinite FIFO queue, on a slotted source's own link.
func natural(m traffic.Model) engine.Case {
	s := named("source", m)
	return engine.Case{Source: s, Speed: s.Slots.Speed(), Queue: queue.FIFO{}}
}

func through(c engine.Case, d queue.Discipline) engine.Case {
	c.Queue = d
	return c
}

// answer asks as a run does.
func answer(s engine.Solver, c engine.Case) result.Answer {
	if err := s.Accepts(c); err != nil {
		return result.Decline(result.NotApplicable, "%v", err)
	}
	return s.Solve(c)
}

// simulate runs one replication, whose first batch is the warm-up. A source
// without classes takes the vector kernel, as it does in a run.
func simulate(c engine.Case, replication int) result.Answer {
	all := must(packet.Collect(must(c.Source.Open(traffic.Run{Replication: replication}))))
	warm, counted := all.Slice(0, 2000), all.Slice(2000, all.Len())
	if d, ok := c.Queue.(queue.FIFO); ok && len(c.Source.Classes) == 0 {
		bank := must(queue.NewBank([]queue.Lane{{Speed: c.Speed, Limit: d.Limit, Truncate: d.Overflow == "truncate"}}))
		var arrivals queue.Arrivals
		arrivals.Load(warm)
		bank.Warm(&arrivals)
		must(0, packet.Each(packet.Replay(counted), func(b *packet.Batch) error {
			arrivals.Load(b)
			bank.Offer(&arrivals)
			return nil
		}))
		return result.Answer{Measures: engine.Measured(c, &bank.Finish()[0])}
	}
	var whole queue.Tally
	port := c.Source.Port(c.Speed)
	classes := make([]queue.Tally, len(port.Classes))
	port.Report = func(outcomes []queue.Outcome) {
		for i := range outcomes {
			if o := &outcomes[i]; o.Index >= int64(warm.Len()) {
				whole.Add(o)
				classes[o.Class].Add(o)
			}
		}
	}
	server := must(c.Queue.Start(port))
	must(0, errors.Join(server.Offer(warm), packet.Each(packet.Replay(counted), server.Offer), server.Drain()))
	a := result.Answer{Measures: engine.Measured(c, new(whole.Result()))}
	for class, name := range c.Source.Classes {
		a.Rows.AddClass(name, new(engine.Measured(c, new(classes[class].Within(&whole)))))
	}
	return a
}

// byClass returns the measures of the whole, under "", and of each class.
func byClass(a result.Answer) map[string]result.Measures {
	all := map[string]result.Measures{"": a.Measures}
	for _, row := range a.Rows {
		if row.Table == result.Classes {
			all[row.Values[0].String()] = result.Measures(row.Values[1:])
		}
	}
	return all
}

// agrees fails unless the solver fills at least so many columns, and each lies
// within 4.5 standard errors of the simulation's: Student's t with 19 degrees
// of freedom passes that once in 4,000.
func agrees(t *testing.T, s engine.Solver, c engine.Case, columns int) {
	t.Helper()
	exact, runs := answer(s, c), make([]map[string]result.Measures, replications)
	for i := range runs {
		runs[i] = byClass(simulate(c, i))
	}
	filled := 0
	for class, measures := range byClass(exact) {
		for column, value := range measures {
			if value.IsNull() {
				continue
			}
			filled++
			samples := make([]float64, replications)
			for i, run := range runs {
				samples[i] = run[class][column].Float()
			}
			mean, sd := stat.MeanStdDev(samples, nil)
			margin := 4.5*sd/math.Sqrt(replications) + 1e-12*mean
			if m := result.Measure(column); m >= result.WaitP50 && m <= result.WaitP999 {
				margin += 0.01 * mean // the stated accuracy of a simulated quantile
			}
			if !(math.Abs(value.Float()-mean) <= margin) {
				t.Errorf("%s %s is %v, and simulated %g ± %.2g", class, result.MeasureColumns[column].Name, value, mean, margin)
			}
		}
	}
	if exact.Status != result.OK || filled < columns {
		t.Errorf("%s (%s) with %d columns, want %d", exact.Status, exact.Note, filled, columns)
	}
}

var (
	markovian = traffic.Poisson{Rate: 1000, Size: traffic.Exponential{Mean: 1000}, Length: short}
	uniform   = traffic.Geo{Offered: 0.7, Size: traffic.Uniform{Min: 30, Max: 80}, Length: short}
	batched   = traffic.OnOffBatch{On: []float64{0.8, 0.1, 0.05, 0.05}, Batch: []float64{0, 0.4, 0.4, 0.2}, Length: short}
	modulated = traffic.DMMP{
		Transitions: [][]float64{{0.9, 0.1, 0}, {0, 0.5, 0.5}, {0.3, 0.1, 0.6}},
		Arrivals:    [][]float64{{0.95, 0.05}, {0.2, 0.3, 0.1, 0.4}, {0.5, 0.2, 0.3}},
		Slot:        2e-6, Size: 53, Length: short,
	}
)

func TestExactEnginesAgreeWithSimulation(t *testing.T) {
	poisson := func(size traffic.Distribution) traffic.Model {
		return traffic.Poisson{Rate: 1000, Size: size, Length: short}
	}
	geo := func(offered float64, size traffic.Distribution, bytes int64, overflow string) engine.Case {
		return through(natural(traffic.Geo{Offered: offered, Size: size, Length: short}), fifo(queue.Limit{Bytes: bytes}, overflow))
	}
	packets := func(n int64) queue.FIFO { return fifo(queue.Limit{Packets: n}, "drop") }
	for _, c := range []struct {
		name    string
		solver  engine.Solver
		c       engine.Case
		columns int
	}{
		{"M/M/1", engine.MG1, atLoad(markovian, 0.7), 13},
		{"M/D/1", engine.MG1, atLoad(poisson(traffic.Constant{Value: 500}), 0.7), 9},
		{"light IMIX", engine.MG1, atLoad(poisson(traffic.IMIX{}), 0.4), 10},
		{"no limit", engine.MM1K, atLoad(markovian, 0.6), 13},
		{"10 packets", engine.MM1K, through(atLoad(markovian, 0.9), packets(10)), 13},
		{"full load", engine.MM1K, through(atLoad(markovian, 1), packets(5)), 13},
		{"overload", engine.MM1K, through(atLoad(markovian, 1.5), packets(8)), 13},
		{"no waiting room", engine.MM1K, through(atLoad(markovian, 0.5), packets(1)), 13},
		{"no limit", engine.GeoGX1K, natural(uniform), 14},
		{"drop", engine.GeoGX1K, geo(0.8, uniform.Size, 201, "drop"), 14},
		{"truncate", engine.GeoGX1K, geo(0.8, uniform.Size, 201, "truncate"), 14},
		{"overload", engine.GeoGX1K, geo(1.3, traffic.IMIX{}, 3000, "drop"), 14},
		{"under one packet", engine.GeoGX1K, geo(0.9, traffic.Geometric{Mean: 3}, 4, "truncate"), 14},
		{"rounded sizes", engine.GeoGX1K, geo(0.8, traffic.Exponential{Mean: 20}, 100, "drop"), 14},
		{"table", engine.OnOffBatch, natural(batched), 14},
		{"countdown", engine.DMMP, natural(batched), 14},
		{"three states", engine.DMMP, natural(modulated), 14},
		{"one state", engine.DMMP, natural(traffic.DMMP{Transitions: [][]float64{{1}}, Arrivals: [][]float64{{0.6, 0.2, 0.2}}, Length: short}), 14},
	} {
		t.Run(c.solver.Name+"/"+c.name, func(t *testing.T) { agrees(t, c.solver, c.c, c.columns) })
	}
}

// threeClasses is a merge of Poisson sources that differ in rate and size.
func threeClasses() traffic.Merge {
	class := func(name string, rate float64, size traffic.Distribution) *traffic.Source {
		return named(name, traffic.Poisson{Rate: rate, Size: size, Length: traffic.Length{Duration: 20}})
	}
	return traffic.Merge{Copies: 2, Of: []*traffic.Source{
		class("bulk", 200, traffic.Exponential{Mean: 1000}),
		class("voice", 600, traffic.Constant{Value: 66}),
		class("web", 400, traffic.IMIX{}),
	}}
}

func TestClassesAgreeWithSimulation(t *testing.T) {
	c := atLoad(threeClasses(), 0.7)
	t.Run("fifo", func(t *testing.T) { agrees(t, engine.MG1, c, 4*9) })
	t.Run("priority", func(t *testing.T) {
		agrees(t, engine.MG1, through(c, queue.Priority{Order: []string{"voice", "spare", "web", "bulk"}}), 4*9)
	})
}

func TestKingmanBoundsIndependentTraffic(t *testing.T) {
	gamma := traffic.Renewal{Gap: traffic.Gamma{Mean: 1e-3, SD: 1.5e-3}, Size: traffic.IMIX{}, Length: short}
	for _, m := range []traffic.Model{gamma, uniform, threeClasses()} {
		c := atLoad(m, 0.7)
		a := answer(engine.Kingman, c)
		bound, simulated := a.Measures[result.WaitMean].Float(), simulate(c, 0).Measures[result.WaitMean].Float()
		if !(simulated < bound && bound < 2*simulated) || a.Note != "the means are upper bounds" {
			t.Errorf("%T: the bound is %g (%s), and the simulated mean %g", m, bound, a.Note, simulated)
		}
	}
}
