package traffic

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/stats"
)

func fittedModels(of *Source) []Model {
	return []Model{
		Poisson{Fit: of}, Renewal{Fit: of}, MMPP{Fit: of}, ParetoOnOff{Fit: of}, FBM{Fit: of}, FGN{Fit: of},
		Bernoulli{Fit: of}, Wang{Fit: of}, CleggDodson{Fit: of}, MannevillePomeau{Fit: of},
		ArrowsmithBarenco{Fit: of}, ArrowsmithBarenco{Fit: of, Off: "geometric"}, ArrowsmithBarenco{Fit: of, On: "geometric"},
		Digitised{Of: of},
	}
}

// burstyTrace is two-state traffic that sends 500 packets a second on average.
func burstyTrace(t *testing.T, packets int64) *packet.Batch {
	m := MMPP{Rates: []float64{2000, 0}, Transitions: [][]float64{{0, 30}, {10, 0}}, Size: IMIX{}, Length: Length{Packets: packets}}
	return packetsOf(t, sourceOf(t, "bursty", m), Run{})
}

func TestFitsKeepTheRateAndShareTheirPasses(t *testing.T) {
	of, passes := recorded(t, "trace", burstyTrace(t, 10000)), 0
	replay := of.Stream
	of.Stream = func(d Draw) (packet.Stream, error) { passes++; return replay(d) }
	for _, m := range slices.Repeat(fittedModels(of), 2) {
		s := sourceOf(t, "fitted", m)
		if s.BitRate != of.BitRate || len(s.Fitted) == 0 {
			t.Errorf("%T: %v bit/s and fitted %v, want %v bit/s", m, s.BitRate, s.Fitted, of.BitRate)
		}
		wantClose(t, fmt.Sprintf("%T: packets", m), s.Packets, 10000, 0.005)
		wantClose(t, fmt.Sprintf("%T: mean size", m), s.Size.Mean, of.profile.Size.Mean, 0.002)
	}
	// Gaps, sizes, bytes in bins, packets in bins, and runs.
	if passes != 5 {
		t.Errorf("%d passes over the trace, want 5", passes)
	}
}

func TestGivenKeysOverrideFittedOnes(t *testing.T) {
	of := recorded(t, "trace", burstyTrace(t, 5000))
	s := sourceOf(t, "wang", Wang{Fit: of, Hurst: 0.6, Slotted: Slotted{Mean: 0.25, Size: 50, Length: Length{Packets: 7}}})
	m := s.Model.(Wang)
	if m.Hurst != 0.6 || m.Mean != 0.25 || m.Size != 50 || packetsOf(t, s, Run{}).Len() != 7 {
		t.Errorf("the model is %+v", m)
	}
	wantClose(t, "slot", m.Slot, 8*50*0.25/of.BitRate, 1e-8)
	b := sourceOf(t, "bernoulli", Bernoulli{Fit: of, Slotted: Slotted{Slot: 1e-5, Size: 50}}).Model.(Bernoulli)
	wantClose(t, "mean", b.Mean, of.BitRate*1e-5/400, 1e-12)
	p := sourceOf(t, "poisson", Poisson{Fit: of, Rate: 3})
	if p.Gap.Mean != 1.0/3 || slices.ContainsFunc(p.Fitted, func(p Parameter) bool { return p.Name == "rate" }) {
		t.Errorf("mean gap %v, fitted %v", p.Gap.Mean, p.Fitted)
	}
}

func TestEquivalentPoissonKeepsTheFirstOrder(t *testing.T) {
	all := burstyTrace(t, 30000)
	all.Dest = repeatedly(all.Len(), func(i int) uint32 { return []uint32{0, 0, 0, 2, 0, 3, 3, 0, 0, 3}[i%10] })
	of := recorded(t, "trace", all)
	of.Destinations = []string{"a", "b", "c", "d"}
	s := sourceOf(t, "poisson", Poisson{Fit: of})
	got := packetsOf(t, s, Run{})
	if got.Len() != all.Len() || slices.Min(got.Size) < 40 || slices.Max(got.Size) > 1500 || !slices.Equal(s.Destinations, of.Destinations) {
		t.Errorf("%d packets of %d to %d B, to %v", got.Len(), slices.Min(got.Size), slices.Max(got.Size), s.Destinations)
	}
	wantMean(t, "gap", gapSeconds(got), of.profile.Gap.Mean)
	wantMean(t, "size", repeatedly(got.Len(), func(i int) float64 { return float64(got.Size[i]) }), of.profile.Size.Mean)
	for d, share := range []float64{0.6, 0, 0.1, 0.3} {
		wantShare(t, fmt.Sprint("destination ", d), countIf(got.Dest, func(x uint32) bool { return x == uint32(d) }), got.Len(), share)
	}
}

func TestMMPPFitRecoversItsOwnParameters(t *testing.T) {
	truth := sourceOf(t, "truth", MMPP{
		Rates: []float64{2000, 0}, Transitions: [][]float64{{0, 30}, {10, 0}}, Size: Constant{64}, Length: Length{Duration: 200},
	})
	var peak, stop, start []float64
	for i := range 12 {
		m := sourceOf(t, "fitted", MMPP{Fit: recorded(t, "trace", packetsOf(t, truth, Run{Replication: i}))}).Model.(MMPP)
		peak, stop, start = append(peak, m.Rates[0]), append(stop, m.Transitions[0][1]), append(start, m.Transitions[1][0])
	}
	wantMean(t, "peak", peak, 2000)
	wantMean(t, "stops", stop, 30)
	wantMean(t, "starts", start, 10)
}

func TestFractionalFitsRecoverTheirOwnParameters(t *testing.T) {
	// Both send 50 packets a bin, give or take 10, so their paths seldom fall
	// and whole packets add a sixth of one to a variance of 100.
	const bins, hurst = 1000, 0.6
	a := 10 / math.Pow(100, hurst)
	variance := 8e4 * 8e4 / (4e6 * math.Pow(0.1, 2*hurst))
	noise := sourceOf(t, "fgn", FGN{Hurst: hurst, A: a / 2, Slotted: Slotted{Mean: 0.5, Length: Length{Slots: bins * 100}}})
	motion := sourceOf(t, "fbm", FBM{Hurst: hurst, Rate: 4e6, Variance: variance, Step: 0.1, Length: Length{Duration: bins / 10}})
	var as, variances, hursts []float64
	for i := range 10 {
		of := recorded(t, "fgn", packetsOf(t, noise, Run{Replication: i}))
		as = append(as, fittedValue(t, sourceOf(t, "", FGN{Fit: of, Hurst: hurst, Bin: 0.4, Slotted: Slotted{Slot: 1e-3}}), "a"))
		of = recorded(t, "fbm", packetsOf(t, motion, Run{Replication: i}))
		variances = append(variances, fittedValue(t, sourceOf(t, "", FBM{Fit: of, Hurst: hurst, Bin: 0.1}), "variance"))
		hursts = append(hursts, fittedValue(t, sourceOf(t, "", FBM{Fit: of, Bin: 0.1}), "hurst"))
	}
	wantMean(t, "a", as, a/2)
	wantMean(t, "variance", variances, variance)
	wantMean(t, "hurst", hursts, hurst)
}

func TestAnEstimateOutsideTheModelIsReported(t *testing.T) {
	smooth := sourceOf(t, "smooth", FBM{Hurst: 0.2, Rate: 4e6, Variance: 4000, Length: Length{Duration: 100}})
	s := sourceOf(t, "wang", Wang{Fit: smooth, Bin: 0.1})
	if h := s.Model.(Wang).Hurst; h != 0.51 || len(s.Notes) != 1 || !strings.Contains(s.Notes[0], "cannot take the estimate") {
		t.Errorf("hurst %v with notes %q", h, s.Notes)
	}
}

func TestArrowsmithBarencoKeepsTheMeasuredRuns(t *testing.T) {
	// Bursts of 3 and 1 packets take turns, after 5 and 7 empty slots.
	pattern := &packet.Batch{}
	for _, slots := range slices.Repeat([]packet.Time{6, 1, 1, 8}, 500) {
		pattern.Add(slots*packet.Millisecond, 100)
	}
	of, slotted := recorded(t, "trace", pattern), Slotted{Slot: 1e-3, Length: Length{Packets: 20000}}
	all := packetsOf(t, sourceOf(t, "both", ArrowsmithBarenco{Fit: of, Slotted: slotted}), Run{})
	gaps := func(slots packet.Time) int {
		return countIf(all.Gap[1:], func(g packet.Time) bool { return g == slots*packet.Millisecond })
	}
	if gaps(1)+gaps(6)+gaps(8) != all.Len()-1 {
		t.Error("an OFF run is not one of those measured")
	}
	wantShare(t, "short OFF runs", gaps(6), gaps(6)+gaps(8), 499.0/999)
	wantShare(t, "long ON runs", gaps(1)/2, gaps(6)+gaps(8), 0.5)
	s := sourceOf(t, "on", ArrowsmithBarenco{Fit: of, Off: "geometric", Slotted: slotted})
	wantClose(t, "mean ON run", fittedValue(t, s, "on.mean"), 2, 1e-12)
	wantClose(t, "mean OFF run", fittedValue(t, s, "off.mean"), 6, 2e-3)
}

func bellcoreTrace(t *testing.T) *Source {
	text, err := os.ReadFile(testkit.Shared(t, "traces/BC-pAug89.TL"))
	if err != nil {
		t.Fatal(err)
	}
	all, previous := &packet.Batch{}, packet.Seconds(0.001340)
	for pair := range slices.Chunk(strings.Fields(string(text)), 2) {
		seconds, errTime := strconv.ParseFloat(pair[0], 64)
		size, errSize := strconv.ParseUint(pair[1], 10, 32)
		if errTime != nil || errSize != nil {
			t.Fatal(pair)
		}
		all.Add(packet.Seconds(seconds)-previous, uint32(size))
		previous = packet.Seconds(seconds)
	}
	return recorded(t, "real", all)
}

// meanBytesQueued is the time average of the bytes in a FIFO queue and its link.
func meanBytesQueued(all *packet.Batch, speed float64) float64 {
	var elapsed, sojourn, area float64
	for i, size := range all.Size {
		if i > 0 {
			elapsed, sojourn = elapsed+all.Gap[i].Seconds(), max(0, sojourn-all.Gap[i].Seconds())
		}
		sojourn += 8 * float64(size) / speed
		area += sojourn * float64(size)
	}
	return area / (elapsed + sojourn)
}

// The expected queues were measured by a separate implementation; those of
// random models are medians of ten runs.
func TestBellcoreModelsQueueAsMeasuredElsewhere(t *testing.T) {
	trace := bellcoreTrace(t)
	wantClose(t, "hurst", fittedValue(t, sourceOf(t, "wang", Wang{Fit: trace}), "hurst"), 0.82, 0.006)
	for _, c := range []struct {
		s    *Source
		want [4]float64
	}{
		{trace, [4]float64{850, 8033, 35768, 160723}},
		{sourceOf(t, "digitised", Digitised{Of: trace}), [4]float64{758, 7894, 35591, 160531}},
		{sourceOf(t, "bernoulli", Bernoulli{Fit: trace}), [4]float64{159, 325, 651, 2106}},
		{sourceOf(t, "runs", ArrowsmithBarenco{Fit: trace}), [4]float64{290, 797, 2134, 10979}},
	} {
		runs := []*packet.Batch{packetsOf(t, c.s, Run{})}
		for i := 1; c.s.Random && i < 10; i++ {
			runs = append(runs, packetsOf(t, c.s, Run{Replication: i}))
		}
		for i, load := range []float64{0.3, 0.5, 0.7, 0.9} {
			queues := repeatedly(len(runs), func(r int) float64 { return meanBytesQueued(runs[r], trace.BitRate/load) })
			m := stats.MomentsOf(queues)
			// Their median, with 1.25 times the error of a mean, against our mean; and their rounding.
			allowed := errorsAllowed*math.Hypot(1, 1.25)*math.Sqrt(m.Variance/9) + 0.5
			t.Logf("%s at load %v: %.1f B", c.s.Name, load, m.Mean)
			if math.Abs(m.Mean-c.want[i]) > allowed {
				t.Errorf("%s at load %v: %.1f B, want %v ± %.1f", c.s.Name, load, m.Mean, c.want[i], allowed)
			}
		}
	}
}
