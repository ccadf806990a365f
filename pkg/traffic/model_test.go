package traffic

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"lindley/pkg/packet"
)

// generators returns one model of each kind that has a length.
func generators(l Length) []Model {
	slotted := Slotted{Mean: 0.3, Slot: 1e-3, Size: 100, Length: l}
	return []Model{
		Poisson{Rate: 300, Size: IMIX{}, Length: l},
		Renewal{Gap: Gamma{Mean: 3e-3, SD: 5e-3}, Size: Uniform{30, 80}, Length: l},
		MMPP{Rates: []float64{900, 0, 100}, Transitions: [][]float64{{0, 20, 10}, {15, -15, 0}, {0, 30, 0}}, Size: Constant{64}, Length: l},
		ParetoOnOff{Peak: 8e5, On: 0.003, Off: 0.007, Hurst: 0.55, Size: 100, Length: l},
		FBM{Rate: 24e4, Variance: 30, Hurst: 0.7, Size: 100, Length: l},
		Bernoulli{Slotted: slotted},
		Wang{Hurst: 0.6, Slotted: slotted},
		CleggDodson{Hurst: 0.6, Slotted: slotted},
		MannevillePomeau{Hurst: 0.55, Slotted: slotted},
		FGN{Hurst: 0.7, A: 0.05, Slotted: slotted},
		ArrowsmithBarenco{OnLaw: Uniform{1, 5}, Slotted: slotted},
	}
}

func eachGenerator(t *testing.T, l Length, check func(*testing.T, *Source)) {
	for _, m := range generators(l) {
		t.Run(fmt.Sprintf("%T", m), func(t *testing.T) { check(t, sourceOf(t, "model", m)) })
	}
}

func TestPacketsGivesExactlyThatMany(t *testing.T) {
	for _, n := range []int{1, packet.BatchSize, packet.BatchSize + 1} {
		eachGenerator(t, Length{Packets: int64(n)}, func(t *testing.T, s *Source) {
			all := packetsOf(t, s, Run{})
			if all.Len() != n || len(all.Size) != n || s.Packets != float64(n) {
				t.Errorf("%d packets, planned as %v; want %d", all.Len(), s.Packets, n)
			}
			for i, gap := range all.Gap {
				if gap < 0 || s.Slots != nil && (gap%s.Slots.Length != 0 || gap == 0 && i > 0) {
					t.Fatalf("gap %d is %d ps", i, gap)
				}
			}
		})
	}
}

func TestRunsRepeatAndDiffer(t *testing.T) {
	eachGenerator(t, Length{Packets: 500}, func(t *testing.T, s *Source) {
		first := packetsOf(t, s, Run{})
		if !samePackets(first, packetsOf(t, s, Run{})) || !samePackets(first, packetsOf(t, sourceOf(t, "model", s.Model), Run{})) {
			t.Error("the same run of the same model gave other packets")
		}
		if !s.Random || samePackets(first, packetsOf(t, s, Run{Replication: 1})) || samePackets(first, packetsOf(t, s, Run{Copy: 1})) {
			t.Error("another run gave the same packets")
		}
	})
}

func TestRatesAreNominal(t *testing.T) {
	const duration = 10
	eachGenerator(t, Length{Duration: duration}, func(t *testing.T, s *Source) {
		counts, rates := make([]float64, 40), make([]float64, 40)
		for i := range rates {
			all := packetsOf(t, s, Run{Replication: i})
			if end := total(gapSeconds(all)); end > duration+1e-9 {
				t.Fatalf("a packet at %v s", end)
			}
			for _, size := range all.Size {
				counts[i], rates[i] = counts[i]+1, rates[i]+8*float64(size)/duration
			}
		}
		wantMean(t, "packets", counts, s.Packets)
		wantMean(t, "bit rate", rates, s.BitRate)
	})
}

func TestGapMomentsAreNominal(t *testing.T) {
	eachGenerator(t, Length{Packets: 5000}, func(t *testing.T, s *Source) {
		if s.Gap == nil || math.IsInf(s.Gap.Variance, 1) {
			return
		}
		squares := repeatedly(40, func(i int) (mean float64) {
			for _, gap := range gapSeconds(packetsOf(t, s, Run{Replication: i})) {
				mean += gap * gap / 5000
			}
			return mean
		})
		wantClose(t, "mean gap", s.Gap.Mean, 8*s.Size.Mean/s.BitRate, 1e-12)
		wantMean(t, "mean square gap", squares, s.Gap.Variance+s.Gap.Mean*s.Gap.Mean)
	})
}

func TestLengthsEndWhereTheySay(t *testing.T) {
	full := func(l Length) Model { return Bernoulli{Slotted: Slotted{Mean: 1, Slot: 0.1, Length: l}} }
	for _, c := range []struct {
		m    Model
		want int
	}{
		{full(Length{Slots: 7}), 7},
		{full(Length{Duration: 1.1}), 11},
		{full(Length{Duration: 1.11}), 12},
		{Renewal{Gap: Constant{1e-3}, Size: Constant{1}, Length: Length{Duration: 20}}, 20000},
		{Renewal{Gap: Constant{2}, Size: Constant{1}, Length: Length{Duration: 1}}, 0},
		{Renewal{Gap: Constant{86400}, Size: Constant{1}, Length: Length{Duration: 1000 * 86400}}, 1000},
		{Bernoulli{Slotted: Slotted{Mean: 1, Slot: 86400, Length: Length{Duration: 1000 * 86400}}}, 1000},
	} {
		s := sourceOf(t, "steady", c.m)
		if got := packetsOf(t, s, Run{}).Len(); got != c.want || s.Random {
			t.Errorf("%+v: %d packets, random %v; want %d, and not random", c.m, got, s.Random, c.want)
		}
	}
}

func TestHugeIdleSpellsAreCut(t *testing.T) {
	m := ArrowsmithBarenco{OnLaw: Constant{1}, OffLaw: Tabulated{[]float64{1, 1e8}, []float64{0.999, 0.001}}}
	m.Slot, m.Packets = 1, 20000
	all := packetsOf(t, sourceOf(t, "sleepy", m), Run{})
	short := countIf(all.Gap, func(g packet.Time) bool { return g > 0 && g <= 2*packet.Second })
	if cut := countIf(all.Gap, func(g packet.Time) bool { return g == packet.MaxGap }); cut == 0 || cut+short != 20000 {
		t.Errorf("%d short gaps and %d of 100 days, want 20000 together", short, cut)
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	some := Length{Packets: 10}
	slots := func(mean float64) Slotted { return Slotted{Mean: mean, Length: some} }
	lone := recorded(t, "lone", &packet.Batch{Gap: []packet.Time{0}, Size: []uint32{64}})
	brief := sourceOf(t, "brief", Poisson{Rate: 1, Size: Constant{64}, Length: some})
	two := [][]float64{{0, 1}, {1, 0}}
	for _, c := range []struct {
		m    Model
		want []string
	}{
		{Poisson{}, []string{"rate: is missing", "size: is missing", "packets: the source has no length"}},
		{Poisson{Rate: 1, Size: Constant{1}, Length: Length{Slots: 5}}, []string{"slots: this source has no slots"}},
		{Poisson{Rate: 1e12, Size: Constant{1}, Length: some}, []string{"rate: puts 1e-12 s between packets"}},
		{Poisson{Fit: lone}, []string{`fit: "lone" has 1 packets`}},
		{Bernoulli{Slotted: Slotted{Length: Length{Packets: 1, Duration: 1}}}, []string{"give only one length"}},
		{Bernoulli{Slotted: Slotted{Mean: 1e-9, Slot: 1, Length: some}}, []string{"slot: 1 s leaves over 5 days"}},
		{Bernoulli{Fit: brief, Slotted: Slotted{Slot: 10}}, []string{"slot: 10 s would need 10 packets a slot"}},
		{Wang{Hurst: 1.2, Slotted: slots(0.1)}, []string{"hurst: 1.2 is outside (0.5, 1)"}},
		{Wang{Hurst: 0.75, Slotted: slots(0.73)}, []string{"mean: 0.73 is outside (0, 0.723174)", "zeta"}}, // zeta(1.5) = 2.612375
		{CleggDodson{Hurst: 0.75, Slotted: slots(0.78)}, []string{"mean: 0.78 is outside (0, 0.773459)"}},  // 1 / (2 - 1/sqrt 2)
		{CleggDodson{Slotted: slots(1)}, []string{"mean: 1 is outside"}},
		{Wang{Fit: brief}, []string{"bin: ", "a fit needs 128"}},
		{FGN{Slotted: Slotted{Length: Length{Slots: 1e12}}}, []string{"slots: exact noise of 1e+12 points", "max_memory"}},
		{FBM{Length: some}, []string{"rate: is missing", "variance: is missing"}},
		{MannevillePomeau{D: 0.5, Slotted: slots(0.1)}, []string{"mean: 0.1 differs from 0.5"}},
		{MannevillePomeau{Hurst: 0.6, M1: 1.9, Slotted: slots(0.5)}, []string{"hurst: 0.6 differs from 0.944444"}},
		{MannevillePomeau{Slotted: slots(1e-8)}, []string{"mean: 1e-08 is outside (", "valid region"}},
		{MannevillePomeau{Slotted: slots(1)}, []string{"mean: 1 is outside ("}},
		{ArrowsmithBarenco{On: "empirical", Slotted: slots(0.1)}, []string{"on: ", "set fit"}},
		{ArrowsmithBarenco{OnLaw: Constant{1}, OffLaw: Constant{1}, Slotted: slots(0.1)}, []string{"mean: 0.1 differs from 0.5"}},
		{ArrowsmithBarenco{OffLaw: Constant{2}, Slotted: slots(0.1)}, []string{"geometric on runs with a mean of 0.222"}},
		{MMPP{Rates: []float64{1, 2, 3}, Transitions: two, Size: IMIX{}, Length: some}, []string{"3 rows of 3"}},
		{MMPP{Rates: []float64{0, 0}, Transitions: two, Size: IMIX{}, Length: some}, []string{"rates: "}},
		{MMPP{Rates: []float64{1, 2}, Transitions: [][]float64{{0, 1}, {0, 0}}, Size: IMIX{}, Length: some}, []string{"every state"}},
		{MMPP{Rates: []float64{1, 2}, Transitions: [][]float64{{0.9, 0.1}, {0.5, 0.5}}, Size: IMIX{}, Length: some}, []string{"not of rates per second"}},
		{ParetoOnOff{Peak: 1e3, On: 1e-6, Off: 1e-6, Length: some}, []string{"periods to send one packet"}},
		{Digitised{Of: lone}, []string{`of: "lone" has no bit rate`}},
		{Digitised{Of: brief, Mean: 0.5, Slot: 0.25}, []string{"mean: 0.5 differs from 0.25"}},
		{Merge{Of: []*Source{brief, brief}}, []string{`names "brief" twice`}},
		{Merge{Of: []*Source{brief}, Copies: 1e6, MaxMemory: 1 << 20}, []string{"copies: merging 1000000 streams"}},
		{Shuffle{Of: brief}, []string{"block: is missing"}},
		{Shuffle{Of: brief, Block: Block{Packets: 1}, MaxMemory: 100}, []string{"limit: shuffling 10 packets"}},
		{Shuffle{Of: lone, Block: Block{Packets: 1}, Skip: 1}, []string{"skip: 1 leaves none"}},
	} {
		_, err := c.m.Build()
		for _, want := range c.want {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%T: error %v, want %q", c.m, err, want)
			}
		}
	}
}

// TestExtremeParameters sets numbers at random to the edges of what can be
// typed. A model must be refused, or else give a sound stream.
func TestExtremeParameters(t *testing.T) {
	edges := []float64{0, -1, 1e-300, 1e-12, 1e-9, 1e-3, 0.5, 0.5000000000000001, 0.999, 0.9999999999999999, 1, 1.0000000000000002,
		1.5000000000000002, 1.9999999999999998, 2, 1000, 432000, 2147483647, 1e15, 1e18, 1e300, math.Inf(1), math.NaN()}
	r := seeded()
	vary := func(x any) any {
		v := reflect.New(reflect.TypeOf(x)).Elem()
		v.Set(reflect.ValueOf(x))
		for _, f := range reflect.VisibleFields(v.Type()) {
			if f.Type.Kind() == reflect.Float64 && f.Name != "Duration" && r.IntN(3) == 0 {
				v.FieldByIndex(f.Index).SetFloat(edges[r.IntN(len(edges))])
			}
		}
		return v.Interface()
	}
	length := Length{Packets: 20}
	for range 40 {
		for _, m := range generators(length) {
			checkSound(t, vary(m).(Model))
		}
		for _, c := range conformance {
			d := vary(c.d).(Distribution)
			checkSound(t, Renewal{Gap: d, Size: IMIX{}, Length: length})
			checkSound(t, Renewal{Gap: Constant{1}, Size: d, Length: length})
			checkSound(t, ArrowsmithBarenco{OffLaw: d, OnLaw: Constant{2}, Slotted: Slotted{Length: length}})
		}
	}
}

func checkSound(t *testing.T, m Model) {
	t.Helper()
	s, err := m.Build()
	if err != nil || s.Memory > 1<<20 {
		return
	}
	if !(s.BitRate > 0) || math.IsInf(s.BitRate, 0) || s.Gap != nil && !(s.Gap.Mean > 0 && s.Gap.Variance >= 0) || !(s.Size.Variance >= 0) {
		t.Errorf("%T%+v: rate %v, gap %v, size %v", m, m, s.BitRate, s.Gap, s.Size)
	}
	all := packetsOf(t, s, Run{})
	for i, gap := range all.Gap {
		if gap < 0 || gap > packet.MaxGap || all.Size[i] < 1 || all.Size[i] > packet.MaxSize {
			t.Fatalf("%T%+v: a gap of %d ps and a size of %d B", m, m, gap, all.Size[i])
		}
	}
	if all.Len() != 20 {
		t.Errorf("%T%+v: %d packets, want 20", m, m, all.Len())
	}
}
