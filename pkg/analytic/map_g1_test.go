package analytic

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"testing"
)

// randomMAP returns arrivals whose rates span some decades, with an Erlang-2 size of mean 1.
func randomMAP(r *rand.Rand, n int, decades float64) MAP {
	m := MAP{Classes: []MAPClass{{Moments: [3]float64{1, 1.5, 3}, Initial: []float64{1, 0}, Generator: [][]float64{{-2, 2}, {0, -2}}}}}
	rate := func() float64 { return math.Pow(10, -decades*r.Float64()) }
	for i := range n {
		d0, d1 := make([]float64, n), make([]float64, n)
		d0[r.IntN(n)], d0[(i+1)%n], d1[r.IntN(n)], d1[i] = rate()*rate(), rate(), rate()*rate(), rate()
		d0[i] = 0
		d0[i] = -sum(d0) - sum(d1)
		m.D0, m.Classes[0].D1 = append(m.D0, d0), append(m.Classes[0].D1, d1)
	}
	return m
}

// The mean comes from linear equations and the tail from the transform, so each checks the
// other. Phases in the reverse order are the same law, and take the series instead of inverses.
func TestMAPG1IsConsistent(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 20 {
		m, load := randomMAP(r, 2+r.IntN(20), 3*r.Float64()), 1-math.Pow(0.01, r.Float64())
		speed := must(SolveMAPG1(m, 100)).Rates[0] / load
		q := must(SolveMAPG1(m, speed))
		m.Classes[0].Initial, m.Classes[0].Generator = []float64{0, 1}, [][]float64{{-2, 0}, {2, -2}}
		near(t, "mean by the series", must(SolveMAPG1(m, speed)).Waits[0].Mean, q.Waits[0].Mean, 1e-8)

		const step = 0.2 // of ln x, in which the trapezoid rule converges geometrically
		area, first := 0.0, q.Waits[0].Mean*1e-4
		for x, tail := first, 1.0; tail > 1e-13; x *= math.Exp(step) {
			tail, _ = q.Tail(0, x)
			if area += tail * x * step; x == first {
				area += tail * x * step / math.Expm1(step)
			}
		}
		near(t, "area under the tail", area, q.Waits[0].Mean, 1e-5)
	}
}

// BenchmarkMAPFromFile solves the MAP that LINDLEY_MAP names, in JSON, with four quantiles.
func BenchmarkMAPFromFile(b *testing.B) {
	data, err := os.ReadFile(os.Getenv("LINDLEY_MAP"))
	if err != nil {
		b.Skip("tools/bench gives it a MAP")
	}
	var m MAP
	must(0, json.Unmarshal(data, &m))
	for b.Loop() {
		q := must(SolveMAPG1(m, 1))
		for _, share := range []float64{0.5, 0.9, 0.99, 0.999} {
			q.Quantile(0, share)
		}
	}
}

// States that last millions of packets are each an M/G/1 queue of their own.
func TestMAPG1OfASlowChainIsAMixture(t *testing.T) {
	for _, slow := range []float64{1e-7, 1e-9} {
		for _, busy := range []float64{0.5, 1e-3} {
			m := randomMAP(rand.New(rand.NewPCG(1, 1)), 2, 0)
			m.D0, m.Classes[0].D1 = [][]float64{{-busy - slow*busy, slow * busy}, {slow * busy, -busy/5 - slow*busy}}, [][]float64{{busy, 0}, {0, busy / 5}}
			wait := func(rate float64) Moments { return must(MG1(Class{rate, m.Classes[0].Moments})) }
			q, a, b := must(SolveMAPG1(m, 1)), wait(busy), wait(busy/5)
			mean := (5*a.Mean + b.Mean) / 6
			near(t, "mean", q.Waits[0].Mean, mean, 1e-5)
			far := must(SolveMAPG1(MAP{[][]float64{{-busy}}, []MAPClass{{[][]float64{{busy}}, m.Classes[0].Moments, m.Classes[0].Initial, m.Classes[0].Generator, nil, nil}}}, 1))
			if got, _ := q.Tail(0, 30); busy == 0.5 {
				want, _ := far.Tail(0, 30)
				near(t, "tail", got, want*5/6, 1e-4)
			}
			near(t, "variance", q.Waits[0].Variance, (5*(a.Variance+a.Mean*a.Mean)+b.Variance+b.Mean*b.Mean)/6-mean*mean, 1e-5)
		}
	}
}

// Overloads that last a million packets make a fluid queue, whose work is exponential.
func TestMAPG1OfLongOverloadsIsAFluidQueue(t *testing.T) {
	const stop, start, peak = 2e-6, 1e-6, 2.0
	m := randomMAP(rand.New(rand.NewPCG(1, 1)), 2, 0)
	m.D0, m.Classes[0].D1 = [][]float64{{-peak - stop, stop}, {start, -start}}, [][]float64{{peak, 0}, {0, 0}}
	decay := stop/(peak-1) - start
	for range 2 {
		q := must(SolveMAPG1(m, 1))
		near(t, "mean", q.Waits[0].Mean, 1/decay, 1e-4)
		near(t, "variance", q.Waits[0].Variance, 1/decay/decay, 1e-4)
		near(t, "p99", q.Quantile(0, 0.99), math.Log(100)/decay, 1e-4)
		m.Classes[0] = MAPClass{D1: m.Classes[0].D1, Moments: [3]float64{1, 1, 1}, Sizes: []float64{1}, Shares: []float64{1}}
	}
}
