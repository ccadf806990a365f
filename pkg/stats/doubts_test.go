package stats

import (
	"strings"
	"testing"
)

// An autoregression has a spectrum that is flat below its corner and steep above it.
func TestAShortMemoryIsNotTakenForAPowerLaw(t *testing.T) {
	x := fgn(0.5, 1<<15)()
	for i := 1; i < len(x); i++ {
		x[i] += 0.96 * x[i-1]
	}
	for _, e := range append(EstimateHurst(x), LocalWhittle(x)) {
		if !strings.Contains(e.Note, "the slope does not hold across scales") {
			t.Errorf("%s gives %.2f with note %q", e.Estimator, e.H, e.Note)
		}
	}
}

func TestDisagreementAllowsForKnownBias(t *testing.T) {
	near := func(name string, h float64) Hurst {
		return Hurst{Estimator: name, OK: true, H: h, Low: h - 0.01, High: h + 0.01}
	}
	if note := disagreement([]Hurst{near("rs", 0.85), near("wavelet", 0.9), near("local_whittle", 0.91), {Estimator: "periodogram"}}); note != "" {
		t.Errorf("got %q", note)
	}
	if note := disagreement([]Hurst{near("rs", 0.9), near("wavelet", 0.87), near("local_whittle", 0.91)}); !strings.HasSuffix(note, "wavelet gives 0.87 and local_whittle 0.91") {
		t.Errorf("got %q", note)
	}
}
