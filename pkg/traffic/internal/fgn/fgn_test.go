package fgn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"lindley/pkg/stats"
)

func textbook(hurst float64, lag int) float64 {
	k := float64(lag)
	return (math.Pow(k+1, 2*hurst) - 2*math.Pow(k, 2*hurst) + math.Pow(math.Abs(k-1), 2*hurst)) / 2
}

func TestCovarianceKeepsItsDigits(t *testing.T) {
	for _, hurst := range []float64{0.01, 0.3, 0.5, 0.75, 0.99} {
		c := newCovariance(hurst)
		for lag := range 100 {
			if got, want := c.at(lag), textbook(hurst, lag); math.Abs(got-want) > 1e-11 {
				t.Errorf("H = %v, lag %d: %v, want %v", hurst, lag, got, want)
			}
		}
		filled := make([]complex128, 70001)
		c.fill(filled)
		for lag, got := range filled {
			if want := c.at(lag); math.Abs(real(got)-want) > 1e-12*math.Abs(want) {
				t.Fatalf("H = %v: lag %d is filled with %v, want %v", hurst, lag, got, want)
			}
		}
		// The next term of the expansion is smaller by the square of the lag.
		for _, lag := range []int{1e6, 1e9} {
			want := hurst * (2*hurst - 1) * math.Pow(float64(lag), 2*hurst-2)
			if got := c.at(lag); math.Abs(got-want) > 1e-11*math.Abs(want) {
				t.Errorf("H = %v, lag %d: %v, want %v", hurst, lag, got, want)
			}
		}
	}
}

func TestAutocovariance(t *testing.T) {
	const paths = 3000
	r := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 7, 128, 251} {
		for _, hurst := range []float64{0.2, 0.5, 0.75, 0.95} {
			lags := []int{0, min(1, n-1), min(2, n-1), n / 4, n - 1}
			products := make([][]float64, len(lags))
			for range paths {
				x := Sample(n, hurst, r)
				for i, lag := range lags {
					sum := 0.0
					for j := lag; j < n; j++ {
						sum += x[j] * x[j-lag]
					}
					products[i] = append(products[i], sum/float64(n-lag))
				}
			}
			for i, lag := range lags {
				m, want := stats.MomentsOf(products[i]), textbook(hurst, lag)
				if se := math.Sqrt(m.Variance / paths); !(math.Abs(m.Mean-want) <= 5*se) {
					t.Errorf("%d points, H = %v, lag %d: %.4f ± %.4f, want %.4f", n, hurst, lag, m.Mean, se, want)
				}
			}
		}
	}
}

func TestSpectraAreSharedAndFew(t *testing.T) {
	first := sharedSpectrum(64, 0.7)
	if again := sharedSpectrum(64, 0.7); &again[0] != &first[0] {
		t.Error("a second replication calculated the spectrum again")
	}
	for half := 2; half < 40; half += 2 {
		sharedSpectrum(half, 0.7)
	}
	if len(recent.spectra) > 4 {
		t.Errorf("%d spectra are kept", len(recent.spectra))
	}
}

// BenchmarkSample times a first run, which calculates the spectrum, and a
// replication, which shares it. 4194301 is prime.
func BenchmarkSample(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1 << 22, 4194301} {
		for _, run := range []string{"first", "replication"} {
			b.Run(fmt.Sprint(n, "/", run), func(b *testing.B) {
				Sample(n, 0.8, r)
				for b.Loop() {
					if run == "first" {
						recent.spectra = nil
					}
					Sample(n, 0.8, r)
				}
				b.ReportMetric(float64(n)*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mpoints/s")
			})
		}
	}
}
