package stats

import (
	"math"
	"strings"
	"testing"
)

func TestACFMatchesItsDefinition(t *testing.T) {
	for _, n := range []int{2, 3, 16, 101, 1000} {
		x := fgn(0.8, n)()
		m := MomentsOf(x)
		for _, lags := range []int{-1, 1, 24, math.MaxInt} {
			acf, _ := ACF(x, lags)
			if len(acf) != 1+max(0, min(lags, n-1)) {
				t.Fatalf("n = %d, lags = %d: %d values", n, lags, len(acf))
			}
			for k, got := range acf {
				var want float64
				for i := range n - k {
					want += (x[i] - m.Mean) * (x[i+k] - m.Mean) / m.Variance / float64(n)
				}
				if !(math.Abs(got-want) < 1e-12) {
					t.Fatalf("n = %d: acf[%d] = %v, want %v", n, k, got, want)
				}
			}
		}
	}
}

func TestACFOfFGN(t *testing.T) {
	const h, n = 0.65, 1 << 17
	// Bartlett's formula gives a variance of at most twice the sum of the squared ACF, over n.
	squares := 1.0
	for k := 1; k < n; k++ {
		squares += 2 * square(fgnCovariance(h, k))
	}
	acf, note := ACF(fgn(h, n)(), 20)
	for k, got := range acf {
		if want := fgnCovariance(h, k); math.Abs(got-want) > 4*math.Sqrt(2*squares/n) || note != "" {
			t.Errorf("acf[%d] = %v, want %v; note %q", k, got, want, note)
		}
	}
}

func TestSeriesWithNoACFGetANote(t *testing.T) {
	for want, x := range map[string][]float64{"empty": {}, "too short": {1}, "constant": {0.1, 0.1, 0.1}} {
		if acf, note := ACF(x, 5); acf != nil || !strings.Contains(note, want) {
			t.Errorf("ACF(%v) = %v, %q", x, acf, note)
		}
	}
}
