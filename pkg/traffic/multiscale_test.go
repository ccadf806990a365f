package traffic

import (
	"math"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/trace"
)

// queueCurve returns what loads of 0.1 to 0.9 of a rate give: without a limit, and then in 16,000 B.
func queueCurve(t *testing.T, all *packet.Batch, rate float64) []queue.Result {
	lanes := repeatedly(18, func(i int) queue.Lane {
		return queue.Lane{Speed: rate / (float64(i%9+1) / 10), Limit: queue.Limit{Bytes: int64(i / 9 * 16000)}}
	})
	bank, err := queue.NewBank(lanes)
	if err != nil {
		t.Fatal(err)
	}
	var arrivals queue.Arrivals
	arrivals.Load(all)
	bank.Offer(&arrivals)
	return bank.Finish()
}

// distances returns the means of |ln(model / trace)| for the mean queue, the p99 wait and the loss.
func distances(t *testing.T, model, actual *Source, runs ...int) (d [3]float64) {
	var terms [3][]float64
	want := queueCurve(t, packetsOf(t, actual, Run{}), actual.BitRate)
	for _, run := range runs {
		got := queueCurve(t, packetsOf(t, model, Run{Replication: run}), model.BitRate)
		for i := range 9 {
			terms[0] = append(terms[0], got[i].QueueBytes/want[i].QueueBytes)
			terms[1] = append(terms[1], max(got[i].WaitP99, 1e-4)/max(want[i].WaitP99, 1e-4))
			if g, w := got[9+i], want[9+i]; w.DroppedPackets >= 10 {
				terms[2] = append(terms[2], max(float64(g.DroppedPackets), 0.5)/float64(g.Packets)*float64(w.Packets)/float64(w.DroppedPackets))
			}
		}
	}
	for i, ratios := range terms {
		for _, ratio := range ratios {
			d[i] += math.Abs(math.Log(ratio)) / float64(len(ratios))
		}
	}
	return d
}

func sharedTrace(t *testing.T, name string, o trace.Options) *Source {
	reader, err := trace.Open([]string{testkit.Shared(t, "traces/"+name)}, o)
	if err != nil {
		t.Fatal(err)
	}
	all, err := packet.Collect(reader)
	if err != nil {
		t.Fatal(err)
	}
	return recorded(t, name, all)
}

func TestMultiscaleQueuesLikeRealTraffic(t *testing.T) {
	const bellcore = "BC-pAug89.TL"
	whole, session := sharedTrace(t, bellcore, trace.Options{}), sharedTrace(t, "streaming.csv.gz", trace.Options{})
	first, second := sharedTrace(t, bellcore, trace.Options{Limit: 50_000}), sharedTrace(t, bellcore, trace.Options{Skip: 50_000})
	for name, c := range map[string][2]*Source{"in sample": {whole, whole}, "out of sample": {first, second}, "streaming": {session, session}} {
		if d := distances(t, sourceOf(t, "model", Multiscale{Fit: c[0]}), c[1], 0, 1, 2, 3); !(d[0] <= 0.3 && d[1] <= 0.4 && d[2] <= 0.25) {
			t.Errorf("%s, the distances are %.2f", name, d)
		}
	}
}

func TestMultiscaleIsAsNearAsAnotherRunOfTheTruth(t *testing.T) {
	length := Length{Packets: 50_000}
	for name, m := range map[string]Model{
		"poisson":      Poisson{Rate: 1000, Size: Exponential{500}, Length: length},
		"steady":       Renewal{Gap: Constant{1e-3}, Size: IMIX{}, Length: length},
		"short bursts": MMPP{Rates: []float64{10000, 100}, Transitions: [][]float64{{0, 1000}, {100, 0}}, Size: Constant{500}, Length: length},
		"long bursts":  MMPP{Rates: []float64{5000, 200}, Transitions: [][]float64{{0, 20}, {5, 0}}, Size: IMIX{}, Length: length},
		"on and off":   ParetoOnOff{Peak: 1e7, On: 0.05, Off: 0.45, Hurst: 0.6, Length: length},
	} {
		truth := sourceOf(t, "truth", m)
		got, other := distances(t, sourceOf(t, "model", Multiscale{Fit: truth}), truth, 0, 1)[0], distances(t, truth, truth, 1, 2)[0]
		if !(got <= max(2*other, 0.1)) {
			t.Errorf("%s: the mean queue is at %.3f, and another run's at %.3f", name, got, other)
		}
	}
}

// A link that the traffic never outruns has a short queue, which a lifted peak would multiply.
func TestMultiscaleKeepsThePeakOfSmoothTraffic(t *testing.T) {
	own, r := new(packet.Batch), seeded()
	for now := 0.0; own.Len() < 400_000; {
		gap := r.ExpFloat64() / (1e4 * (1 + 0.6*math.Sin(now/3) + 0.3*math.Sin(3*now)))
		now += gap
		own.Add(packet.Seconds(gap), 1000)
	}
	actual := recorded(t, "trace", own)
	want := queueCurve(t, own, actual.BitRate)[4].QueueBytes
	got := queueCurve(t, packetsOf(t, sourceOf(t, "model", Multiscale{Fit: actual}), Run{}), actual.BitRate)[4].QueueBytes
	if got > 1.5*want {
		t.Errorf("at half load the mean queue is %.0f B, and the trace's %.0f B", got, want)
	}
}

func TestMultiscaleKeepsRateAndSizesButNoPackets(t *testing.T) {
	own := packetsOf(t, sourceOf(t, "truth", Renewal{Gap: Gamma{1e-3, 3e-3}, Size: Uniform{40, 400}, Length: Length{Packets: 50_000}}), Run{})
	actual := recorded(t, "trace", own)
	model := sourceOf(t, "model", Multiscale{Fit: actual})
	all := packetsOf(t, model, Run{})
	got, _ := recorded(t, "copy", all).Profile()
	want, _ := actual.Profile()
	// A round has the trace's bytes and time, to within the quantum at its end.
	wantClose(t, "bytes", float64(got.Bytes), float64(want.Bytes), fittedValue(t, model, "quantum")/float64(want.Bytes))
	wantClose(t, "duration", got.Duration, want.Duration, slices.Max(gapSeconds(own))/want.Duration)
	for _, edge := range []uint32{40, 100, 250, 399} {
		small := func(size uint32) bool { return size <= edge }
		wantShare(t, "small packets", countIf(all.Size, small), all.Len(), float64(countIf(own.Size, small))/float64(own.Len()))
	}
	// Six sizes in a row would recur by chance once in a million such tests.
	seen := map[[6]uint32]bool{}
	for _, b := range []*packet.Batch{own, all, packetsOf(t, model, Run{Replication: 1})} {
		for i := range b.Len() - 6 {
			if seen[[6]uint32(b.Size[i:])] {
				t.Fatalf("the sizes %v come twice", b.Size[i:i+6])
			}
			seen[[6]uint32(b.Size[i:])] = true
		}
	}
	long := sourceOf(t, "model", Multiscale{Fit: actual, Length: Length{Duration: 10 * want.Duration}})
	wantClose(t, "the rate of ten rounds", recorded(t, "long", packetsOf(t, long, Run{})).BitRate, actual.BitRate, 1e-3)
	if len(model.Notes) != 0 || len(long.Notes) != 1 {
		t.Errorf("the notes are %q, and for a long run %q", model.Notes, long.Notes)
	}
}

func TestMultiscaleTakesOddTraffic(t *testing.T) {
	r := seeded()
	const n, ms = 20_000, packet.Millisecond
	pick := func(when bool, a, b int64) int64 { return map[bool]int64{true: a, false: b}[when] }
	for name, next := range map[string]func(i int) (gap packet.Time, size int64){
		"constant": func(int) (packet.Time, int64) { return ms, 1500 },
		"whole seconds": func(i int) (packet.Time, int64) {
			return packet.Time(pick(i%700 == 0, 1000, 0)) * ms, 40 + r.Int64N(1400)
		},
		"two instants":    func(i int) (packet.Time, int64) { return packet.Time(pick(i == n/3, 1, 0)) * ms, 100 },
		"weeks of quiet":  func(i int) (packet.Time, int64) { return packet.Time(pick(i%5000 == 0, 3e9, 1)) * ms, 100 },
		"100 Gbit/s":      func(int) (packet.Time, int64) { return packet.Time(r.Int64N(10_000)), 64 },
		"empty packets":   func(i int) (packet.Time, int64) { return ms, pick(i%3 == 0, 900, 0) },
		"small, then big": func(i int) (packet.Time, int64) { return ms, pick(i < n/2, 40, 9000) },
		"rare giants":     func(i int) (packet.Time, int64) { return ms, pick(i%200 == 0, 1<<30, 64) },
		"every size":      func(int) (packet.Time, int64) { return packet.Time(1 << r.IntN(45)), 1 + r.Int64N(1<<r.IntN(17)) },
	} {
		own := new(packet.Batch)
		for i := range n {
			gap, size := next(i)
			own.Add(gap, uint32(size))
		}
		actual := recorded(t, name, own)
		model := sourceOf(t, "model", Multiscale{Fit: actual})
		if text := model.Model.(Multiscale).TOML(); len(text) > mostText {
			t.Errorf("%s takes %d B", name, len(text))
		}
		// A run's last burst may fall just after its end, so it is given many rounds.
		want, _ := actual.Profile()
		got, _ := sourceOf(t, "model", Multiscale{Fit: actual, Length: Length{Duration: 20 * want.Duration}}).Profile()
		wantClose(t, name+": bytes", float64(got.Bytes), 20*float64(want.Bytes), 1.0/20)
		wantClose(t, name+": packets", float64(got.Packets), 20*n, 2.0/20)
	}
}

func TestMultiscaleRefusals(t *testing.T) {
	poisson := func(packets int64) *Source {
		return sourceOf(t, "trace", Poisson{Rate: 1, Size: IMIX{}, Length: Length{Packets: packets}})
	}
	giant := packetsOf(t, poisson(2000), Run{})
	giant.Size[7] = 1 << 20
	for want, change := range map[string]func(*Multiscale){
		"fit: 999 packets in":              func(m *Multiscale) { *m = Multiscale{Fit: poisson(999)} },
		"beside a packet of 1048576 B":     func(m *Multiscale) { *m = Multiscale{Fit: recorded(t, "giant", giant)} },
		"fit: is missing":                  func(m *Multiscale) { *m = Multiscale{} },
		"fit: would replace":               func(m *Multiscale) { m.Fit = poisson(2000) },
		"version: 2 is newer":              func(m *Multiscale) { m.Version = 2 },
		"version: is missing":              func(m *Multiscale) { m.Version = 0 },
		"quantum: 100 B is less":           func(m *Multiscale) { m.Quantum = 100 },
		"block_classes: must give":         func(m *Multiscale) { m.BlockClasses[0] = 99 },
		"blocks: must hold":                func(m *Multiscale) { clear(m.Blocks) },
		"and 0 rows of splits":             func(m *Multiscale) { m.Levels = m.Levels[:1] },
		"row 1 of splits must":             func(m *Multiscale) { m.Levels[0].Splits[0][1] = 99 },
		"level.means: -1 is outside":       func(m *Multiscale) { m.Levels[0].Means[0] = -1 },
		"as many counts":                   func(m *Multiscale) { m.Groups[0].Counts = []int64{1, 1} },
		"steps must hold triples":          func(m *Multiscale) { m.Groups = m.Groups[:2] },
		"to a group whose own row is empt": func(m *Multiscale) { clear(m.Groups[1].Steps) },
	} {
		m, err := fitMultiscale(poisson(2000))
		if err != nil {
			t.Fatal(err)
		}
		change(&m)
		if _, err := m.Build(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
