package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func noise(n int) []float64 {
	r := rand.New(rand.NewPCG(1, uint64(n)))
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

// lengths reach every radix and both parities, in one piece and in four steps,
// directly and by convolution.
func lengths() []int {
	all := []int{1 << 13, 1 << 14, 1 << 17, 19683, 2 * 15625, 30000, 25208, 10007, 2 * 10007}
	for n := 1; n <= 130; n++ {
		all = append(all, n)
	}
	return all
}

func TestRealMatchesTheDefinition(t *testing.T) {
	for _, n := range lengths() {
		x := noise(n)
		c := Real(x)
		if len(c) != n/2+1 {
			t.Fatalf("n = %d: %d coefficients", n, len(c))
		}
		for k := n / 2; k >= 0; k -= 1 + k/8*min(1, n/200) {
			var want complex128
			for j, v := range x {
				want += cmplx.Rect(v, -2*math.Pi*float64(j*k%n)/float64(n))
			}
			if !(cmplx.Abs(c[k]-want) <= 1e-13*math.Sqrt(float64(n))) {
				t.Fatalf("n = %d: c[%d] = %v, want %v", n, k, c[k], want)
			}
		}
	}
}

func TestInverseUndoesReal(t *testing.T) {
	for _, n := range lengths() {
		x := noise(n)
		c := Real(x)
		c[0] += 3i
		if n%2 == 0 {
			c[n/2] -= 2i
		}
		for j, got := range InverseReal(c, n) {
			if !(math.Abs(got-x[j]) <= 1e-13) {
				t.Fatalf("n = %d: x[%d] = %v, want %v", n, j, got, x[j])
			}
		}
	}
	if len(InverseReal(Real(nil), 0)) != 0 {
		t.Error("an empty series did not stay empty")
	}
}

func TestFastIsTheNextEvenSmoothLength(t *testing.T) {
	want := 2
	for n := range 5000 {
		for want < n || !smooth(want) {
			want += 2
		}
		if got := Fast(n); got != want {
			t.Fatalf("Fast(%d) = %d, want %d", n, got, want)
		}
	}
}

func BenchmarkReal(b *testing.B) {
	run := func(name string, n int, transform func([]float64) []complex128) {
		b.Run(fmt.Sprintf("%s/n=%d", name, n), func(b *testing.B) {
			x := noise(n)
			for b.Loop() {
				transform(x)
			}
			b.ReportMetric(float64(n*b.N)/b.Elapsed().Seconds()/1e6, "Mpoints/s")
		})
	}
	for _, n := range []int{1 << 14, 16381, 1 << 23} { // 16381 is prime
		run("own", n, Real)
		run("gonum", n, func(x []float64) []complex128 { return fourier.NewFFT(n).Coefficients(nil, x) })
	}
	run("own", 4194301, Real) // also prime
}
