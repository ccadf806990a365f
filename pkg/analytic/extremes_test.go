package analytic

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// lopsided returns a table whose entries span hundreds of decades.
func lopsided(r *rand.Rand, n int) []float64 {
	table := make([]float64, n)
	for i := range table {
		table[i] = []float64{0, 1, 0.3, 1e-3, 1e-12, 1e-40, 1e-160, 1e-305}[r.IntN(8)]
	}
	table[r.IntN(n)] = 1
	return shares(table)
}

// A model is either refused, or has finite measures and laws that sum to 1.
func TestExtremeModelsAreSolvedOrRefused(t *testing.T) {
	r, solved := rand.New(rand.NewPCG(9, 10)), 0
	for i := 0; i < 900 && !t.Failed(); i++ {
		var model interface {
			Solve(float64) (*Solution, error)
		}
		switch n := 2 + r.IntN(4); i % 3 {
		case 0:
			model = GeoGX1K{[]float64{1e-18, 1e-3, 0.1, 1 - 1e-16}[r.IntN(4)], lopsided(r, 3*n), r.Int64N(4) * r.Int64N(300), r.IntN(2) == 0}
		case 1:
			model = OnOffBatch{On: lopsided(r, n), Batch: append([]float64{0}, lopsided(r, n)...)}
		case 2:
			var q DMMP
			for range n {
				q.Transitions, q.Arrivals = append(q.Transitions, lopsided(r, n)), append(q.Arrivals, lopsided(r, 1+r.IntN(4)))
			}
			model = q
		}
		s, err := model.Solve(0.5)
		if err != nil {
			continue
		}
		solved++
		numbers := []float64{s.Load, s.Utilisation, s.LossPackets, s.LossWork, s.Sojourn, s.QueuePackets, s.QueueWork}
		for _, law := range []*Law{&s.Backlog, s.Wait} {
			if law != nil {
				near(t, "total", sum(law.P)+law.Beyond, 1, 1e-6)
				numbers = append(append(numbers, law.Mean, law.Variance, law.Beyond), law.P...)
			}
		}
		if least, total := slices.Min(numbers), sum(numbers); t.Failed() || !(least >= 0) || math.IsInf(total, 0) {
			t.Errorf("%+v gives %.3g", model, numbers[:10])
		}
	}
	if solved < 400 {
		t.Errorf("only %d models were solved", solved)
	}
}
