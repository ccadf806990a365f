package intermittency

import (
	"math"
	"math/rand/v2"
	"testing"
)

// apply is the map as published.
func (m Map) apply(x float64) float64 {
	if x <= m.D {
		return x + (1-m.D)*math.Pow(x/m.D, m.M1)
	}
	return x - m.D*math.Pow((1-x)/(1-m.D), m.M2)
}

var maps = []Map{{0.5, 1.5, 1.5}, {0.8, 1.55, 1.5}, {0.3, 1.95, 1.7}, {0.99, 1.7, 1.7}}

func TestAStayEndsWhereIterationDoes(t *testing.T) {
	const drift = 3.0 / (shallow * shallow * shallow) // the first term that the Fatou coordinate lacks
	r := rand.New(rand.NewPCG(1, 2))
	for _, m := range maps {
		below, above := m.sides()
		for u := 0.97; below.depth(u) < 1e5; u *= 0.61 {
			x, steps := u*m.D, 0.0
			for ; x <= m.D; steps++ {
				x = m.apply(x)
			}
			if n, entry := below.stay(u, r); n != steps || math.Abs(entry-(1-x)/(1-m.D)) > drift {
				t.Errorf("%v from %v: %v steps to %v, want %v to %v", m, u, n, entry, steps, (1-x)/(1-m.D))
			}
		}
		x, steps := 1-0.001*(1-m.D), 0.0
		for ; x > m.D; steps++ {
			x = m.apply(x)
		}
		if n, entry := above.stay(0.001, r); n != steps || math.Abs(entry-x/m.D) > drift {
			t.Errorf("%v above d: %v steps to %v, want %v to %v", m, n, entry, steps, x/m.D)
		}
	}
}

func TestRoundingDoesNotTrapAnOrbit(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	below, _ := Map{0.5, 1.9, 1.9}.sides()
	const u = 1e-30 // adding its step to it changes nothing
	if n, entry := below.stay(u, r); math.Abs(n*0.9*math.Pow(u, 0.9)-1) > 1e-9 || !(entry > 0 && entry <= 1) {
		t.Errorf("%v steps to %v", n, entry)
	}
	if _, entry := below.stay(1, r); entry <= 0 {
		t.Error("the orbit landed on the other fixed point")
	}
}

// A stay outlasts n steps with a chance proportional to n^(-1/(m-1)), which is
// n^-(3-2H). So stays cut at a length have a standard error, and the mean of what
// was cut follows from how many were.
func TestShareAgreesWithAnOrbit(t *testing.T) {
	const cycles = 100_000
	for _, m := range maps {
		orbit, want := m.Orbit(0.5, rand.New(rand.NewPCG(1, 2))), m.Share()
		low, high := m.sides()
		length := func(s *side, steps float64) float64 {
			if cut := 300 * max(1, s.depth(1)); steps > cut {
				return cut / (1 - s.p)
			}
			return steps
		}
		var sum, squares float64
		for range cycles {
			below, above := orbit.Next()
			// This has mean 0 if the share is right.
			excess := (1-want)*length(&high, above) - want*length(&low, below)
			sum, squares = sum+excess, squares+excess*excess
		}
		t.Logf("%v: share %.4f, z %.2f", m, want, sum/math.Sqrt(squares))
		if math.Abs(sum) > 5*math.Sqrt(squares) {
			t.Errorf("%v: a share of %v is %.1f standard errors from the orbit's", m, want, sum/math.Sqrt(squares))
		}
	}
}

// With exponents near 2, nearly all the time goes to stays that start within
// rounding of a fixed point.
func TestExponentsNearTwo(t *testing.T) {
	for _, m := range []float64{1.95, 1.98, 1.999} {
		if low, high := (Map{0.3, m, m}).Share(), (Map{0.7, m, m}).Share(); math.Abs(low+high-1) > 1e-4 {
			t.Errorf("m = %v: mirror images have shares of %v and %v", m, low, high)
		}
		for _, other := range []float64{1.6, m} {
			if _, ok := Threshold(other, m, 0.1); !ok {
				t.Errorf("exponents of %v and %v have no d for a share of 0.1", other, m)
			}
		}
	}
}

func TestThreshold(t *testing.T) {
	if d, ok := Threshold(1.7, 1.7, 0.5); !ok || math.Abs(d-0.5) > 1e-4 {
		t.Errorf("a symmetric map has d = %v, %v", d, ok)
	}
	for _, share := range []float64{0.001, 0.1, 0.9} {
		d, ok := Threshold(1.8, 1.6, share)
		if got := (Map{d, 1.8, 1.6}).Share(); !ok || math.Abs(got/share-1) > 1e-6 {
			t.Errorf("d = %v gives a share of %v, want %v", d, got, share)
		}
	}
	if d, ok := Threshold(1.7, 1.7, 1e-9); ok {
		t.Errorf("a share of 1e-9 has d = %v", d)
	}
}
