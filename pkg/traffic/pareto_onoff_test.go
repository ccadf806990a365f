package traffic

import (
	"fmt"
	"math"
	"testing"
)

func TestParetoOnOffHasParetoSilences(t *testing.T) {
	// The shortest ON period, 2 ms, sends two packets, so no gap holds two silences.
	s := sourceOf(t, "pareto", ParetoOnOff{Peak: 8e6, On: 0.006, Off: 0.03, Shape: 1.5, Length: Length{Packets: 300_000}})
	gaps := gapSeconds(packetsOf(t, s, Run{}))[1:]
	longer := func(x float64) int { return countIf(gaps, func(g float64) bool { return g > 1.000001e-3+x }) }
	for _, x := range []float64{0.01, 0.02, 0.1, 1, 10} {
		wantShare(t, fmt.Sprint("silences over ", x), longer(x), longer(0), math.Pow(0.01/x, 1.5))
	}
	wantClose(t, "hurst", s.Model.(ParetoOnOff).Hurst, 0.75, 1e-15)
}

func TestParetoOnOffStartsInEquilibrium(t *testing.T) {
	s := sourceOf(t, "pareto", ParetoOnOff{Peak: 8e6, On: 0.01, Off: 0.03, Hurst: 0.9, Length: Length{Duration: 0.05}})
	wantMean(t, "packets in the first 50 ms", repeatedly(3000, func(i int) float64 {
		return float64(packetsOf(t, s, Run{Replication: i}).Len())
	}), 12.5)
}
