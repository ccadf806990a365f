package analysis

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/stats"
	"lindley/pkg/table"
	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

// record is a row by column name.
type record map[string]table.Value

func records(rows result.Rows, t *result.Table) (all []record) {
	for _, row := range rows {
		if row.Table == t {
			r := record{}
			for i, c := range t.Columns {
				r[c.Name] = row.Values[i]
			}
			all = append(all, r)
		}
	}
	return all
}

func (r record) expect(t *testing.T, tolerance float64, want map[string]float64) {
	t.Helper()
	for column, x := range want {
		if got := r[column].Float(); !(math.Abs(got-x) <= tolerance*math.Abs(x)) {
			t.Errorf("%s = %v, want %v", column, got, x)
		}
	}
}

func analyse(tb testing.TB, o Options, source *traffic.Source, all *packet.Batch) result.Rows {
	tb.Helper()
	observer := New(o, source)
	if err := packet.Each(packet.Replay(all), observer.Offer); err != nil {
		tb.Fatal(err)
	}
	return observer.Finish()
}

// spaced returns packets of 100 bytes with the given gaps.
func spaced(gaps ...packet.Time) *packet.Batch {
	return &packet.Batch{Gap: gaps, Size: slices.Repeat([]uint32{100}, len(gaps))}
}

var slotted = &traffic.Source{Slots: &traffic.Slots{Length: 250 * packet.Microsecond}}

// bernoulli returns packets that take each of slotted's slots with probability 0.1.
func bernoulli(n int) *packet.Batch {
	random := rand.New(rand.NewPCG(1, 1))
	var all packet.Batch
	for range n {
		slots := 1 + packet.Time(random.ExpFloat64()/-math.Log(0.9))
		all.Add(slots*slotted.Slots.Length, 64+random.Uint32N(1455))
	}
	return &all
}

// The expected values were computed with numpy and scipy from the definitions.
func TestBellcore(t *testing.T) {
	reader, err := trace.Open([]string{testkit.Shared(t, "traces/BC-pAug89.TL")}, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	all, err := packet.Collect(reader)
	if err != nil {
		t.Fatal(err)
	}
	for measure, want := range map[string][3]float64{
		"bytes":   {0.81969111, 0.48424852157837, 0.05645414593694},
		"packets": {0.79909828, 0.56573710103027, 0.01073555177403},
	} {
		rows := analyse(t, Options{Measure: measure}, &traffic.Source{}, all)
		acf, hurst, totals := records(rows, result.ACF), records(rows, result.Hurst), records(rows, result.Traffic)[0]
		hurst[4].expect(t, 1e-7, map[string]float64{"bins": 25207, "bin_s": 0.01, "hurst": want[0]})
		if measure == "bytes" {
			hurst[0].expect(t, 1e-10, map[string]float64{"hurst": 0.78794250012157})
			hurst[1].expect(t, 1e-10, map[string]float64{"hurst": 0.64887890226554})
		}
		acf[0].expect(t, 1e-10, map[string]float64{"lag": 1, "acf": want[1]})
		acf[len(acf)-1].expect(t, 1e-10, map[string]float64{"lag": 50, "lag_s": 0.5, "acf": want[2]})
		totals.expect(t, 1e-10, map[string]float64{
			"packets": 100_000, "bytes": 46_416_718, "duration_s": 252.079408,
			"rate_bps": 8 * 46_416_718 / 252.079408, "rate_pps": 99_999 / 252.079408,
			"gap_mean_s": 0.002520819288193, "gap_sd_s": 0.004410221626889, "gap_cv": 1.749519153374,
			"size_min_bytes": 64, "size_max_bytes": 1518, "size_mean_bytes": 464.16718,
			"size_sd_bytes": 472.8926558225, "size_cv": 472.8926558225 / 464.16718,
		})
		// Knuth's matrix gives 1054, with a standard deviation of 10 over ways to break the ties.
		totals.expect(t, 0.04, map[string]float64{"runs_statistic": 1054})
		if p := totals["runs_p_value"].Float(); !(p < 1e-100) {
			t.Errorf("the runs test has p = %v", p)
		}
	}
}

func TestRowsIgnoreBatchBoundaries(t *testing.T) {
	o, all := Options{Bins: []float64{0.001, 0.03}, Distributions: true}, bernoulli(20_000)
	want := analyse(t, o, slotted, all)
	for _, longest := range []int{1, 3, 700} {
		observer, random := New(o, slotted), rand.New(rand.NewPCG(2, 2))
		for i := 0; i < all.Len(); {
			end := min(i+random.IntN(longest+1), all.Len())
			if err := observer.Offer(all.Slice(i, end)); err != nil {
				t.Fatal(err)
			}
			i = end
		}
		if !reflect.DeepEqual(observer.Finish(), want) {
			t.Errorf("batches of up to %d give different rows", longest)
		}
	}
}

func TestPointsColumnCountsTheFittedPoints(t *testing.T) {
	rows, fitted := analyse(t, Options{}, slotted, bernoulli(20_000)), map[table.Value]int64{}
	for _, p := range records(rows, result.HurstPoints) {
		if !p["y_fit"].IsNull() {
			fitted[p["estimator"]]++
		}
	}
	for _, h := range records(rows, result.Hurst) {
		if got, want := h["points"].Int(), fitted[h["estimator"]]; got != want || got < 3 {
			t.Errorf("%v: %d points, of which hurst_points lists %d", h["estimator"], got, want)
		}
	}
}

func TestDegenerateStreamsGetNotes(t *testing.T) {
	for _, c := range []struct {
		packets         *packet.Batch
		traffic, series string
	}{
		{spaced(), "no packets", "empty"},
		{spaced(5), "one packet", "empty"},
		{spaced(5, 0, 0), "at once", "empty"},
		{spaced(0, 15*packet.Millisecond), "no runs test", "too short"},
		{spaced(slices.Repeat([]packet.Time{packet.Millisecond}, 20_000)...), "all equal", "constant"},
	} {
		rows := analyse(t, Options{Distributions: true}, slotted, c.packets)
		totals, acf, hurst := records(rows, result.Traffic)[0], records(rows, result.ACF), records(rows, result.Hurst)
		if !strings.Contains(totals["note"].String(), c.traffic) || !totals["runs_p_value"].IsNull() || len(acf) != 1 || len(hurst) != 5 {
			t.Errorf("%s: %v, with %d rows of acf and %d of hurst", c.traffic, totals, len(acf), len(hurst))
		}
		for _, r := range append(acf, hurst...) {
			if !strings.Contains(r["note"].String(), c.series) || !r["acf"].IsNull() || !r["hurst"].IsNull() {
				t.Errorf("%s: %v", c.traffic, r)
			}
		}
	}
}

func TestAStreamMayOutlastTheRangeOfTime(t *testing.T) {
	const longest = 8_640_000 // seconds
	rows := analyse(t, Options{Bins: []float64{longest}}, &traffic.Source{}, spaced(slices.Repeat([]packet.Time{packet.MaxGap}, 201)...))
	records(rows, result.Traffic)[0].expect(t, 1e-15, map[string]float64{"duration_s": 200 * longest, "gap_mean_s": longest, "gap_sd_s": 0})
	records(rows, result.Hurst)[0].expect(t, 0, map[string]float64{"bins": 200})
}

func TestASeriesPastTheLimitGetsANote(t *testing.T) {
	empty := &packet.Batch{Gap: []packet.Time{0, packet.Second}, Size: []uint32{0, 0}} // a constant series is quick
	rows := analyse(t, Options{Bins: []float64{1e-12}}, &traffic.Source{}, empty)
	for _, r := range []record{records(rows, result.ACF)[0], records(rows, result.Hurst)[0]} {
		if !strings.Contains(r["note"].String(), "widen analysis.bins") {
			t.Errorf("the note is %q", r["note"])
		}
	}
	records(rows, result.Hurst)[0].expect(t, 0, map[string]float64{"bins": stats.MaxBins})
}

func TestMemoryIsCloseToWhatIsAllocated(t *testing.T) {
	const bins = 100_003 // a prime, which is the worst case
	source := &traffic.Source{Packets: 3, Gap: &traffic.Moments{Mean: bins / 300.0}}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	analyse(t, Options{}, source, spaced(0, 50*packet.Second, (bins-5000)*10*packet.Millisecond))
	runtime.ReadMemStats(&after)
	allocated, planned := int64(after.TotalAlloc-before.TotalAlloc), New(Options{}, source).Memory()
	if planned < allocated/2 || planned > 2*allocated {
		t.Errorf("%d bytes planned, %d allocated", planned, allocated)
	}
}

func TestOptions(t *testing.T) {
	bad := Options{Bins: []float64{0.01, 1, 0.01}, Lags: -1, Window: math.NaN(), Measure: "bits"}
	var keys []string
	for _, err := range param.Split(New(bad, slotted).Offer(spaced(1))) {
		keys = append(keys, strings.Split(err.Error(), ":")[0])
	}
	if want := []string{"lags", "window", "measure", "bins"}; !slices.Equal(keys, want) {
		t.Errorf("faults in %v, want %v", keys, want)
	}
	if rows := analyse(t, Options{Bins: []float64{}}, slotted, bernoulli(10)); len(rows) != 1 {
		t.Errorf("no bins and no distributions give %d rows, want only that of traffic", len(rows))
	}
}

func BenchmarkObserver(b *testing.B) {
	o, all := Options{Bins: []float64{0.01, 0.1, 1}, Distributions: true}, bernoulli(100_000)
	for b.Loop() {
		analyse(b, o, slotted, all)
	}
	b.ReportMetric(float64(all.Len()*b.N)/b.Elapsed().Seconds()/1e6, "Mpackets/s")
}
