package cascade

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// bursty fits a cascade to quanta that come in runs of very different paces, and
// returns it with the count of each class of quantum, and their total time.
func bursty(t *testing.T) (m *Model, counts [Classes]int, seconds float64) {
	const quanta, size = 40 << 9, 1024
	r, pace, survey := rand.New(rand.NewPCG(1, 2)), 1.0, new(Survey)
	durations := make([]float64, quanta)
	for i := range durations {
		if r.IntN(300) == 0 {
			pace = math.Exp(2 * r.NormFloat64())
		}
		durations[i] = pace * (1 + r.Float64())
		seconds += durations[i]
		survey.Add(size, durations[i])
	}
	c := survey.Counter(quanta*size, seconds, size)
	if c.Quantum != size || c.Left != quanta {
		t.Fatalf("%d quanta of %v B are planned", c.Left, c.Quantum)
	}
	for _, d := range durations {
		counts[c.Add(d)]++
	}
	m, _ = c.Model(Classes)
	if err := m.Check(); err != nil {
		t.Fatal(err)
	}
	return m, counts, seconds
}

func TestEveryRoundHasTheMeasuredClassesAndTime(t *testing.T) {
	m, want, seconds := bursty(t)
	d, n := m.Deal(rand.NewPCG(3, 4)), len(m.Blocks)<<(len(m.Levels)-1)
	var pieces []Piece
	for len(pieces) < 3*n {
		pieces = append(pieces, d.Next()...)
	}
	for round := range slices.Chunk(pieces[:3*n], n) {
		var got [Classes]int
		sum := 0.0
		for _, p := range round {
			got[p.Class]++
			sum += p.Duration
		}
		if got != want || math.Abs(sum/seconds-1) > 1e-6 { // blocks keep seven digits
			t.Errorf("a round has the classes %v in %v s, want %v in %v s", got, sum, want, seconds)
		}
	}
	if slices.Equal(pieces[:100], pieces[n:n+100]) {
		t.Error("a round repeats the one before")
	}
}

func TestOrderWandersButQueuesAlike(t *testing.T) {
	m, _, _ := bursty(t)
	o := newOrder(m.Blocks)
	o.stir(rand.New(rand.NewPCG(3, 4)), settling, looseness)
	meanBacklog := func(blocks []int) (mean float64) {
		backlog := 0.0
		for _, i := range blocks {
			backlog = max(0, backlog+1-o.durations[i]/0.9)
			mean += backlog / float64(len(blocks))
		}
		return mean + slight
	}
	sorted, moved := slices.Sorted(slices.Values(o.blocks)), 0
	for place, i := range o.blocks {
		if sorted[place] != place {
			t.Fatalf("%v is not an order of the blocks", o.blocks)
		}
		if i != place {
			moved++
		}
	}
	if ratio := meanBacklog(o.blocks) / meanBacklog(sorted); moved < len(sorted)/2 || max(ratio, 1/ratio) > 1+looseness {
		t.Errorf("%d blocks have moved, and the queue is %v times what it was", moved, ratio)
	}
}

func TestCutFindsClusters(t *testing.T) {
	points := []Point{{0, 1}, {1, 1}, {10, 5}, {11, 5}, {12, 5}, {100, 1}}
	if three, all := Cut(points, 3), Cut(points, 99); !slices.Equal(three, []int{2, 5, 6}) || len(all) != len(points) {
		t.Errorf("three runs end at %v, and as many as can be at %v", three, all)
	}
}
