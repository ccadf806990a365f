package analytic

import (
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestKingmanGivesThePublishedBound(t *testing.T) {
	const perByte = 8 / 2400e3 // ms
	gap, service := Moments{0.0138, 0.0158 * 0.0158}, Moments{693.1 * perByte, 672.5 * 672.5 * perByte * perByte}
	near(t, "bound", must(Kingman(gap, service)), 0.011062, 0.005)
	near(t, "D/D/1", must(Kingman(Moments{2, 0}, Moments{1, 0})), 0, 0)

	_, err := Kingman(service, service)
	is(t, err, ErrUnstable)
	_, err = Kingman(gap, Moments{0.001, math.Inf(1)})
	is(t, err, ErrDiverges)
	if _, err = Kingman(Moments{math.NaN(), 1}, service); err == nil {
		t.Error("NaN was accepted")
	}
}

var exponential, constant = [3]float64{1, 2, 6}, [3]float64{1, 1, 1}

func TestMG1(t *testing.T) {
	const load = 0.8
	mm1 := must(MG1(Class{load, exponential}))
	near(t, "M/M/1 mean", mm1.Mean, load/(1-load), 1e-14)
	near(t, "M/M/1 variance", mm1.Variance, load*(2-load)/(1-load)/(1-load), 1e-14)
	md1 := must(MG1(Class{0.3, constant}, Class{0.5, constant}))
	near(t, "M/D/1 mean", md1.Mean, 2, 1e-14)
	near(t, "M/D/1 variance", md1.Variance, 4+load/3/(1-load), 1e-14)

	_, err := MG1(Class{1, constant})
	is(t, err, ErrUnstable)
	_, err = Cobham(Class{0.1, constant}, Class{0.1, [3]float64{1, math.Inf(1)}})
	is(t, err, ErrDiverges)
}

// Kleinrock's conservation law: no order changes the load-weighted mean wait.
func TestCobhamConservesWork(t *testing.T) {
	classes := []Class{{0.2, constant}, {0.1, [3]float64{3, 18, 162}}, {0.35, exponential}}
	weighted := 0.0
	for i, wait := range must(Cobham(classes...)) {
		weighted += classes[i].Rate * classes[i].Service[0] * wait.Mean
	}
	near(t, "weighted wait", weighted, 0.85*must(MG1(classes...)).Mean, 1e-14)
}

// With one exponential service law, the top class waits for nothing if the link
// is idle, and otherwise for an exponential time of rate 1 - its own load.
func TestCobhamTopClass(t *testing.T) {
	top := must(Cobham(Class{0.3, exponential}, Class{0.5, exponential}))[0]
	near(t, "mean", top.Mean, 0.8/0.7, 1e-14)
	near(t, "variance", top.Variance, (2*0.8-0.8*0.8)/0.7/0.7, 1e-14)
}

func TestErlangB(t *testing.T) {
	near(t, "published", must(ErlangB(2000, 2000)), 0.0176, 0.003)
	for _, c := range [][2]int64{{1, 0}, {1, 1}, {10, 15}, {2000, 2000}, {3, 150}, {5000, 30}, {900, 1200}} {
		// The textbook recursion, B(n) = a B(n-1) / (n + a B(n-1)), in 200 bits.
		b := big.NewFloat(1).SetPrec(200)
		for n := range c[1] {
			b.Mul(b, big.NewFloat(float64(c[0])))
			b.Quo(b, new(big.Float).Add(b, big.NewFloat(float64(n+1))))
		}
		want, _ := b.Float64()
		near(t, "blocking", must(ErlangB(float64(c[0]), c[1])), want, 1e-13)
	}
	for _, n := range []float64{1e6, 1e12} { // Ramanujan's series, for as many erlangs as lines
		near(t, "large", 1/must(ErlangB(n, int64(n))), math.Sqrt(math.Pi*n/2)+2.0/3+math.Sqrt(math.Pi/2/n)/12, 1e-9)
	}
	near(t, "underflow", must(ErlangB(1, 1e12)), 0, 0)
	_, err := ErlangB(1, 1<<50)
	is(t, err, ErrLimit)
}

func TestMM1KAgainstItsStates(t *testing.T) {
	for _, load := range []float64{1e-9, 0.3, 0.9, 0.9996, 1 - 1e-13, 1, 1.0002, 1.5, 1e6} {
		for _, capacity := range []int64{1, 2, 20, 45} {
			weights := make([]float64, capacity+1)
			for n := range weights {
				weights[n] = math.Pow(load, float64(n))
			}
			held := tabulated(shares(weights))
			found := tabulated(shares(append([]float64{}, weights[:capacity]...)))
			q := must(SolveMM1K(load, capacity))
			near(t, "loss", q.Loss, flushed(held.P[capacity]), 1e-11)
			near(t, "utilisation", q.Utilisation, sum(held.P[1:]), 1e-11)
			near(t, "states", q.Between(1, 2), held.P[1]+at(held.P, 2), 1e-11)
			near(t, "packets", q.Packets, held.Mean, 1e-11)
			near(t, "wait", q.Wait.Mean, found.Mean, 1e-11)
			near(t, "variance", q.Wait.Variance, found.Mean+found.Variance, 1e-10)

			x, below := q.WaitQuantile(0.99), found.P[0]
			for n := 1; n < len(found.P); n++ {
				below += found.P[n] * distuv.Gamma{Alpha: float64(n), Beta: 1}.CDF(x)
			}
			near(t, "share below the quantile", below, max(0.99, found.P[0]), 1e-9)
		}
	}
}

func TestMM1KAtItsLimits(t *testing.T) {
	mm1 := must(SolveMM1K(0.75, 0))
	near(t, "packets", mm1.Packets, 3, 1e-14)
	near(t, "loss", mm1.Loss, 0, 0)
	near(t, "median", mm1.WaitQuantile(0.5), 4*math.Log(1.5), 1e-14)
	near(t, "median at half load", must(SolveMM1K(0.5, 0)).WaitQuantile(0.5), 0, 0)

	overloaded := must(SolveMM1K(2, 1<<24))
	near(t, "loss in overload", overloaded.Loss, 0.5, 1e-14)
	near(t, "packets in overload", overloaded.Packets, 1<<24-1, 1e-14)

	_, err := SolveMM1K(1, 0)
	is(t, err, ErrUnstable)
	_, err = SolveMM1K(0.5, 1<<40)
	is(t, err, ErrLimit)
}

func TestNorros(t *testing.T) {
	// For Brownian traffic the approximation is the exact tail.
	_, tail, _ := Norros{Rate: 3, Variance: 5, Hurst: 0.5, Speed: 4}.Tail(20)
	near(t, "Brownian tail", tail, math.Exp(-2*20/15.0), 1e-14)

	// The bound is the greatest chance that one interval alone overfills the queue.
	for _, x := range []float64{10, 1e3, 1e8} {
		best := 0.0
		for span := 1.0; span < 1e10; span *= 1.0002 {
			best = max(best, math.Erfc((x+span)/math.Sqrt(2*15*math.Pow(span, 1.6)))/2)
		}
		bound, _, _ := Norros{Rate: 3, Variance: 5, Hurst: 0.8, Speed: 4}.Tail(x)
		near(t, "bound", bound, best, 1e-6)
	}
	_, _, err := Norros{Rate: 4, Variance: 5, Hurst: 0.8, Speed: 4}.Tail(1)
	is(t, err, ErrUnstable)
}
