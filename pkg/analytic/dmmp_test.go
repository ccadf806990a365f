package analytic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// truncatedChain solves the joint chain of queue and state directly, with the
// queue held below top.
func truncatedChain(q DMMP, top int) *Solution {
	n := len(q.Arrivals)
	moves := mat.NewDense(top*n, top*n, nil)
	for from := range top * n {
		for k, p := range q.Arrivals[from%n] {
			level := min(top-1, max(0, from/n+k-1))
			for j, move := range q.Transitions[from%n] {
				moves.RawRowView(from)[level*n+j] += p * move
			}
		}
	}
	backlog, waits := make([]float64, top), make([]float64, top+q.largestBatch())
	for state, share := range stationary(moves) {
		backlog[state/n] += share
		for k, p := range q.Arrivals[state%n] {
			for place := range k {
				waits[state/n+place] += share * p
			}
		}
	}
	load := sum(waits)
	return unitPackets(load, tabulated(backlog), tabulated(shares(waits)))
}

// loaded scales the chances of any arrivals so that the load is as given.
func loaded(q DMMP, load float64) DMMP {
	_, now, _ := q.Stationary()
	for _, batch := range q.Arrivals {
		for k := 1; k < len(batch); k++ {
			batch[k] *= min(1, load/now)
		}
		batch[0] = max(0, 1-sum(batch[1:]))
	}
	return q
}

func randomChain(r *rand.Rand, states, largest int, load float64) (q DMMP) {
	for i := range states {
		row := randomTable(r, states)
		row[(i+1)%states] += 0.1
		q.Transitions, q.Arrivals = append(q.Transitions, shares(row)), append(q.Arrivals, randomTable(r, largest+1))
	}
	return loaded(q, load)
}

// birthDeath mixes slowly: its state takes a step now and then, and the rate of
// its binomial batches rises from one end to the other.
func birthDeath(states, largest int, load float64) (q DMMP) {
	for i := range states {
		row := make([]float64, states)
		row[i] = 0.5
		row[max(0, i-1)] += 0.25
		row[min(states-1, i+1)] += 0.25
		p, batch := 2*load/float64(largest)*(float64(i)+0.5)/float64(states), []float64{1}
		for range largest {
			batch = convolve(batch, []float64{1 - p, p})
		}
		q.Transitions, q.Arrivals = append(q.Transitions, row), append(q.Arrivals, batch)
	}
	return q
}

func TestDMMPMatchesTheJointChain(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	chains := []DMMP{
		{Transitions: [][]float64{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}, Arrivals: [][]float64{{0, 0, 1}, {1}, {1}}}, // periodic
		birthDeath(4, 2, 0.6),
	}
	for range 12 {
		chains = append(chains, randomChain(r, 1+r.IntN(4), 2+r.IntN(3), 0.1+0.5*r.Float64()))
	}
	for _, q := range chains {
		deep := must(q.Solve(1e-30))
		want := truncatedChain(q, len(deep.Backlog.P)+2)
		sameSolution(t, deep, want, 1e-15, 1e-10)
		sameSolution(t, must(q.Solve(0.01)), want, 1e-15, 1e-10)
	}
}

func TestIterationAgreesWithDoubling(t *testing.T) {
	q := randomChain(rand.New(rand.NewPCG(7, 8)), 30, 5, 0.95)
	p := must(q.normalise())
	a := q.steps(p)
	if iterated := iterate(a, stationary(p), 1000); iterated == nil || !mat.EqualApprox(iterated, must(double(a)), 1e-13) {
		t.Error("the two ways to G differ")
	}
}

func TestKernelsMatchGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	random := func(rows, width int) *mat.Dense {
		m := mat.NewDense(rows, width+3, nil)
		m.Apply(func(int, int, float64) float64 { return max(0, r.NormFloat64()) }, m)
		return columns(m, 1, width+1)
	}
	for range 30 {
		rows, inner, width := 1+r.IntN(150), 1+r.IntN(150), 1+r.IntN(150)
		a, b := random(rows, inner), random(inner, width)
		var want mat.Dense
		if want.Mul(a, b); !mat.Equal(product(a, b), &want) {
			t.Errorf("%d by %d by %d differs", rows, inner, width)
		}
		to, from := want.RawRowView(0), b.RawRowView(0)
		sums := floats.AddScaledTo(make([]float64, width), to, 0.3, from)
		if addScaled(to, 0.3, from); !floats.Equal(to, sums) {
			t.Errorf("a scaled sum of %d differs", width)
		}
	}
}

// Two states that last 1/leave slots each, with 2 packets in one and none in the
// other, make a walk whose law is geometric above 0.
func TestDMMPWithRareTransitions(t *testing.T) {
	for _, leave := range []float64{0.1, 1e-4, 1e-7} {
		on, off := 2*leave, leave
		q := DMMP{Transitions: [][]float64{{1 - off, off}, {on, 1 - on}}, Arrivals: [][]float64{{1}, {0, 0, 1}}}
		f1, f2 := off/on, off*(2-on)/on/on // the moments of a geometric run
		near(t, "backlog", must(q.Solve(0.5)).Backlog.Mean, (f2-f1*f1)/((1+f1)*(1-f1)), 1e-7)
	}
	q := DMMP{Transitions: [][]float64{{1, 1e-17}, {2e-17, 1}}, Arrivals: [][]float64{{1}, {0, 0, 1}}}
	_, err := q.Solve(0.5)
	is(t, err, ErrLimit)
}

func TestDMMPRefuses(t *testing.T) {
	mixed, batches := [][]float64{{0.5, 0.5}, {0.5, 0.5}}, [][]float64{{1}, {0, 0, 1}}
	for _, c := range []struct {
		q          DMMP
		key, words string
	}{
		{DMMP{nil, batches}, "transitions", "has 0 rows"},
		{DMMP{[][]float64{{1}, {0.5, 0.5}}, batches}, "transitions", "state 0 has 1 entries"},
		{DMMP{[][]float64{{0.5, 0.5}, {0.5, 0.4}}, batches}, "transitions", "state 1 sums to 0.9"},
		{DMMP{[][]float64{{1, 0}, {0.5, 0.5}}, batches}, "transitions", "state 0 never leads to state 1"},
		{DMMP{[][]float64{{0.5, 0.5}, {0, 1}}, batches}, "transitions", "state 1 never leads to state 0"},
		{DMMP{mixed, batches[:1]}, "arrivals", "has 1 rows"},
		{DMMP{mixed, [][]float64{{1}, {math.NaN()}}}, "arrivals", "holds NaN"},
		{DMMP{mixed, [][]float64{{1}, {1, 0}}}, "arrivals", "no state brings a packet"},
	} {
		_, err := c.q.Solve(0)
		blames(t, err, c.key, c.words)
	}
	_, err := DMMP{mixed, batches}.Solve(0)
	is(t, err, ErrUnstable)
}

// BenchmarkDMMP solves chains of 200 states, with their distributions.
func BenchmarkDMMP(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	runs := make([]float64, 200)
	for k := range runs {
		runs[k] = math.Pow(float64(k+1), -2.5)
	}
	for _, c := range []struct {
		name string
		q    DMMP
	}{
		{"on_off", asChain(OnOffBatch{On: shares(runs), Batch: []float64{0, 0.4, 0.3, 0.2, 0.1}})},
		{"dense", randomChain(r, 200, 4, 0.95)},
		{"dense", randomChain(r, 200, 20, 0.95)},
		{"birth_death", birthDeath(200, 2, 0.9)},
		{"birth_death", birthDeath(200, 3, 0.9)},
		{"birth_death", birthDeath(200, 4, 0.9)},
		{"birth_death", birthDeath(200, 5, 0.9)},
	} {
		b.Run(fmt.Sprintf("%s/batch%d", c.name, c.q.largestBatch()), func(b *testing.B) {
			for b.Loop() {
				must(c.q.Solve(1e-40))
			}
		})
	}
}
