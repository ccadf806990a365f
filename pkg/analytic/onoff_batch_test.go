package analytic

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"
)

func referenceBatchQueue(t *testing.T, row map[string]string) (q OnOffBatch) {
	if err := json.Unmarshal([]byte(`{"On": `+row["on"]+`, "Batch": `+row["batch"]+`}`), &q); err != nil {
		t.Fatal(err)
	}
	return q
}

// asChain returns the same queue as a chain whose state is the slots left in a run.
func asChain(q OnOffBatch) DMMP {
	chain := DMMP{Transitions: [][]float64{q.On}, Arrivals: [][]float64{{1}}}
	for left := 1; left < len(q.On); left++ {
		row := make([]float64, len(q.On))
		row[left-1] = 1
		chain.Transitions, chain.Arrivals = append(chain.Transitions, row), append(chain.Arrivals, q.Batch)
	}
	return chain
}

func TestOnOffBatchMatchesTheReference(t *testing.T) {
	for _, row := range reference(t, "onoff_batch.tsv") {
		q := referenceBatchQueue(t, row)
		s := must(q.Solve(1e-40))
		near(t, "load", must(q.Load()), number(row["load"]), 1e-11)
		near(t, "closed form", s.Backlog.Mean, number(row["backlog_mean"]), 1e-11)
		sameLaw(t, "backlog against its own table", &s.Backlog, new(tabulated(s.Backlog.P)), 0, 1e-12)
		sameLaw(t, "wait against its own table", s.Wait, new(tabulated(s.Wait.P)), 0, 1e-12)
		if s.Backlog.Beyond > 1e-35 {
			t.Errorf("the table stops at a tail of %g", s.Backlog.Beyond)
		}
		sameSolution(t, s, must(asChain(q).Solve(1e-40)), 0, 1e-10)
		if s.Load < 0.8 { // else the joint chain is too large for a quick test
			sameSolution(t, s, truncatedChain(asChain(q), len(s.Backlog.P)), 1e-33, 1e-7)
		}
	}
}

func TestOnOffBatchAgreesWithDMMP(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 40 {
		q := OnOffBatch{On: randomTable(r, 2+r.IntN(8)), Batch: append([]float64{0}, randomTable(r, 2+r.IntN(4))...)}
		for most := 0.2 + 0.79*r.Float64(); must(q.Load()) > most; shares(q.On) {
			q.On[0] += 0.05
		}
		sameSolution(t, must(asChain(q).Solve(1e-30)), must(q.Solve(1e-30)), 0, 1e-9)
	}
}

func TestOnOffBatchDegenerateCases(t *testing.T) {
	_, err := OnOffBatch{HeavyMean: 0.1, Batch: []float64{0, 0.5, 0.5}}.Solve(0)
	is(t, err, ErrDiverges)
	_, err = OnOffBatch{HeavyMean: 3, Batch: []float64{0, 0.5, 0.5}}.Solve(0)
	is(t, err, ErrUnstable)
	_, err = OnOffBatch{On: []float64{0, 1}, Batch: []float64{0, 0, 1}}.Solve(0)
	is(t, err, ErrUnstable)

	single := must(OnOffBatch{HeavyMean: 0.25, Batch: []float64{0, 1, 0}}.Solve(0))
	near(t, "backlog of single packets", single.Backlog.Mean, 0, 0)
	near(t, "queue of single packets", single.QueuePackets, 0.2, 1e-15)

	// One run in a million has 100,000 slots, each of which adds a packet.
	on := make([]float64, 100001)
	on[0], on[100000] = 1-1e-6, 1e-6
	long := must(OnOffBatch{On: on, Batch: []float64{0, 0, 1}}.Solve(0))
	near(t, "mean of an untabulated law", long.Backlog.Mean, (1e4-0.01)/(1.1*0.9), 1e-12)
	if _, ok := long.Wait.Quantile(0.5); ok || !math.IsNaN(long.Wait.Variance) {
		t.Errorf("an untabulated law has a median, or the variance %v", long.Wait.Variance)
	}
}

func TestOnOffBatchRefuses(t *testing.T) {
	good := []float64{0, 0.5, 0.5}
	for _, c := range []struct {
		q          OnOffBatch
		key, words string
	}{
		{OnOffBatch{On: []float64{0.5, 0.6}, Batch: good}, "on", "sums to 1.1"},
		{OnOffBatch{On: []float64{1, 0}, Batch: good}, "on", "nothing arrives"},
		{OnOffBatch{On: []float64{1.5, -0.5}, Batch: good}, "on", "holds 1.5"},
		{OnOffBatch{On: good, Batch: []float64{0.5, 0.5}}, "batch", "start with 0"},
		{OnOffBatch{On: good}, "batch", "sums to 0"},
	} {
		_, err := c.q.Solve(0)
		blames(t, err, c.key, c.words)
	}
}
