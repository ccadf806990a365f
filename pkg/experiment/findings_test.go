package experiment_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"lindley/pkg/experiment"
)

// Packets of these sources never wait, so a sojourn is 8 x size / speed.
const unhurried = `
	replications = 2
	source.a = { kind = "renewal", gap = 100, size = 1, packets = 5 }
	source.b = { kind = "renewal", gap = 100, size = [2, 4], packets = 5 }
	source.c = { kind = "renewal", gap = 100, size = 3, packets = 5 }
	source.absent = { kind = "trace", path = "absent.txt", stand_in = { kind = "renewal", gap = 100, size = 1, packets = 5 } }
	link.speed = [8, 16]
	queue.fifo.buffer = ["inf", "3 packets"]
`

func TestExpectations(t *testing.T) {
	const sojourn = "column = 'sojourn_mean_s'\n"
	cases := []struct{ keys, want string }{
		{sojourn + "where = {source='a', link.speed=8}\nvalue = '1000 ms'", "passed 1 2"},
		{sojourn + "where = {source='a', link_bps='8 bit/s', queue.buffer='inf'}\nvalue = 1.009\ntolerance = '1%'", "passed 1 1"},
		{sojourn + "where = {source='a', link_bps=8}\nvalue = 1.02\ntolerance = '10ms'", "failed 1 2 at source = a"},
		{sojourn + "where = {source='a'}\nmin = 0.75", "failed 0.5 4 at source = a, queue = fifo, engine = lindley, link_bps = 16: sojourn_mean_s is 0.5, below 0.75"},
		{sojourn + "where = {source.b.size=4, link_bps={from=10}}\nmax = 2", "passed 2 2"},
		{sojourn + "where = {source=['a', 'c'], queue_buffer_packets=3}\nmax = 5", "passed 3 4"},
		{sojourn + "where = {source_size=4}\nversus = {source='a'}\nvalue = 4", "passed 4 4"},
		{sojourn + "where = {source_size=4}\nversus = {source.b.size=2}\nvalue = 2", "passed 2 4"},
		{sojourn + "where = {source='b'}\nversus = {link.speed=16}\nvalue = 2", "passed 2 4"},
		{sojourn + "where = {source='c'}\nversus = {queue.buffer='inf'}\nvalue = 1", "passed 1 2"},
		{sojourn + "where = {source='a'}\nversus = {source='b'}\nmax = 9", "failed  4 at source = a, queue = fifo, engine = lindley, link_bps = 8, source_size = 1: several rows"},
		{sojourn + "where = {source='a'}\nversus = {engine='kingman'}\nmax = 9", "failed  4 at source = a"},
		{sojourn + "where = {link_bps=9}\nmax = 9", "failed  0 no row of cells matches"},
		{sojourn + "where = {source='absent'}\nmax = 9", "skipped  4 the trace is absent"},
		{sojourn + "where = {source='absent'}\nmax = 0", "skipped  4"},
		{sojourn + "where = {source='absent', packets=99}\nmax = 0", "skipped  0"},
		{sojourn + "where = {source='a'}\nversus = {source='absent'}\nvalue = 1", "skipped  4"},
		{sojourn + "where = {source=['a', 'c'], link_bps=8}\nmin = 0.25\nmax = 4", "passed 3 4"},
		{sojourn + "where = {source=['a', 'c'], link_bps=8}\nmin = 0.9\nmax = 4", "passed 1 4"},
		{sojourn + "where = {source=['a', 'c'], link_bps=8}\nmax = 2.5\njudge = 'mean'", "passed 2 4"},
		{sojourn + "where = {source=['a', 'c'], link_bps=8}\nmax = 2.5\ndiffers = 'why'", "not_reproduced 3 4 why"},
		{"column = 'blocking'\nwhere = {source='a'}\nmax = 1\ndiffers = 'why'", "failed  4"},
		{sojourn + "max = 3", "failed 4 20"},
		{"column = 'blocking'\nwhere = {source='a'}\nmax = 1", "failed  4 at source = a, queue = fifo, engine = lindley, link_bps = 8, source_size = 1: blocking has no value"},
		{"column = 'status'\nwhere = {source='a'}\nvalue = 'ok'", "passed  4"},
		{"column = 'status'\nwhere = {source='a'}\nvalue = 'diverges'", "failed  4"},
		{"table = 'summary'\ncolumn = 'replications'\nwhere = {stand_in=false}\nvalue = 2", "passed 2 16"},
	}
	text, failures, skips := unhurried, 0, 0
	for _, c := range cases {
		text += "[[expect]]\n" + c.keys + "\n"
		failures, skips = failures+strings.Count(c.want, "failed"), skips+strings.Count(c.want, "skipped")
	}
	s := newStudy(t)
	r := s.run(text, experiment.Options{})
	for i, check := range s.table("checks") {
		got := strings.Replace(fmt.Sprint(check["status"], " ", check["observed"], " ", check["rows"], " ", check["note"]), "16, source_size = 1", "16", 1)
		if !strings.HasPrefix(got, cases[i].want) {
			t.Errorf("%s\ngot  %s\nwant %s", cases[i].keys, got, cases[i].want)
		}
	}
	if strict := s.run(text, experiment.Options{Strict: true}); r.FailedChecks != failures || strict.FailedChecks != failures+skips {
		t.Errorf("%d checks failed, and %d under strict; want %d and %d", r.FailedChecks, strict.FailedChecks, failures, failures+skips)
	}
}

func TestRankingIsByMeanAbsoluteLogRatio(t *testing.T) {
	s := newStudy(t)
	s.run(unhurried+"compare = { reference = 'c', column = 'sojourn_mean_s' }", experiment.Options{}, "sources=[a, b, c]")
	ranking := s.table("ranking")
	for i, size := range []float64{4, 2, 1} {
		r, ratio := ranking[i], math.Log(size/3)
		if r.float("rank") != float64(i+1) || r.float("source_size") != size || !near(r.float("distance"), math.Abs(ratio), 1e-12) ||
			!near(r.float("bias"), ratio, 1e-12) || r.float("distance_sd") > 1e-15 || r.float("points") != 4 || r.float("replications") != 2 {
			t.Errorf("place %d is %v", i+1, r)
		}
	}
}

func ranks(s *study) string {
	var all []string
	for _, r := range s.table("ranking") {
		all = append(all, fmt.Sprintf("%s %s (%s-%s)", r["source"], r["rank"], r["rank_low"], r["rank_high"]))
	}
	return strings.Join(all, ", ")
}

func TestRanksAreOpenBetweenAlikeModelsAndClosedToTransforms(t *testing.T) {
	const text = `
		replications = 5
		link.load = [0.5, 0.7]
		compare.reference = "real"
		[source]
		real = { kind = "renewal", gap = { dist = "exponential", mean = 1 }, size = 100, packets = 4000 }
		copy = { kind = "merge", of = ["real"] }
		a = { kind = "renewal", gap = { dist = "gamma", mean = 1, sd = 1.3 }, size = 100, packets = 4000 }
		b = { kind = "renewal", gap = { dist = "gamma", mean = 1, sd = 1.3 }, size = 100, packets = 4000 }
		far = { kind = "renewal", gap = { dist = "gamma", mean = 1, sd = 4 }, size = 100, packets = 4000 }
	`
	s := newStudy(t)
	s.run(text, experiment.Options{})
	if got := ranks(s); !regexp.MustCompile(`^[ab] 1 \(1-2\), [ab] 2 \(1-2\), far 3 \(3-3\), copy  \(-\)$`).MatchString(got) {
		t.Errorf("got %s", got)
	}
	s.run(text, experiment.Options{}, "replications=1")
	if got := ranks(s); strings.Count(got, "(1-3)") != 3 {
		t.Errorf("one replication gives %s", got)
	}
}

// The reference drops 1 of its 100 packets, and the others none or 20.
func TestAZeroLossCountsAsHalfAPacket(t *testing.T) {
	s := newStudy(t)
	text := "link.speed = 8000\nqueue.q.buffer = '1 packets'\ncompare = { reference = 'one', column = 'loss_packets' }\n"
	for name, drops := range map[string]int{"none": 0, "one": 1, "many": 20} {
		var trace strings.Builder
		for i := range 100 {
			fmt.Fprintln(&trace, max(0, i-drops), 100)
		}
		s.write(name+".txt", trace.String())
		text += fmt.Sprintf("source.%s = { kind = 'trace', path = '%[1]s.txt' }\n", name)
	}
	s.run(text, experiment.Options{})
	first := s.table("ranking")[0]
	if ranks(s) != "none 1 (1-1), many 2 (2-2)" || !near(first.float("distance"), math.Ln2, 1e-12) || !strings.Contains(first.text("note"), "half a dropped packet") {
		t.Errorf("got %s: %v", ranks(s), first)
	}
}

// A run of 1 s at one packet a second is empty with chance 1/e.
func TestAnEmptyReplicationIsLeftOutAndNoted(t *testing.T) {
	s := newStudy(t)
	s.run(`
		replications = 20
		link.speed = 8e9
		compare = { reference = "real", column = "sojourn_mean_s" }
		[source]
		real = { kind = "renewal", gap = 1, size = 1000, packets = 5 }
		far = { kind = "renewal", gap = 1, size = 2000, packets = 5 }
		sparse = { kind = "poisson", rate = 1, size = 1000, duration = 1 }
	`, experiment.Options{})
	first, summary := s.table("ranking")[0], s.table("summary")[2]
	if first.text("source") != "sparse" || first.float("distance") > 1e-9 || first.float("replications") == 20 || !strings.Contains(first.text("note"), "made no packets") {
		t.Errorf("got %v", first)
	}
	if want := fmt.Sprintf("no packet arrived (in %g of 20 replications)", 20-first.float("replications")); summary.text("status") != "ok" || !strings.Contains(summary.text("note"), want) {
		t.Errorf("the summary is %s: %s", summary["status"], summary["note"])
	}
}

func TestIntervalsStayInRangeAndBoundALossNotSeen(t *testing.T) {
	for replications, interval := range map[int]string{1: "batches", 2: "replications"} {
		s := newStudy(t)
		s.run(`
			seed = { from = 1, to = 10, step = 1 }
			source.p = { kind = "poisson", rate = 1000, size = { dist = "exponential", mean = 1000 }, packets = 5000 }
			link.load = [0.8, 3]
			queue.q.buffer = ["inf", "25 packets", "200 packets"]
		`, experiment.Options{}, fmt.Sprint("replications=", replications))
		for _, r := range s.table("summary") {
			for name, high := range r {
				measure, isHigh := strings.CutPrefix(name, "ci_high_")
				low, mean := r.float("ci_low_"+measure), r.float(measure)
				if isHigh && (low < 0 || low > mean || high.Float() < mean || measure == "utilisation" && high.Float() > 1) {
					t.Errorf("%s is %v, from %v to %v", measure, mean, low, high)
				}
			}
			if r.float("load") > 1 {
				continue
			}
			limited, high := !r["queue_buffer_packets"].IsNull(), r.float("ci_high_loss_packets")
			if r.text("interval") != interval || limited != (high > 0) || limited && r.float("loss_packets") == 0 && high < 3/5000.0/float64(replications) {
				t.Errorf("a loss of %v has the bound %v, from %s", r["loss_packets"], high, r["interval"])
			}
		}
	}
}

func TestACheckHoldsOnlyTheRowsThatItMust(t *testing.T) {
	for replications, want := range map[int]string{1: "passed 201000", 2: "narrow where"} {
		s := newStudy(t)
		s.run(`
			source.p = { kind = "poisson", rate = 1000, size = 100, packets = 201_000 }
			link.load = 0.5
			analysis = { bins = [], packets = true }
			expect = [{ table = "packets", column = "size_bytes", value = 100 }]
		`, experiment.Options{}, fmt.Sprint("replications=", replications))
		if c := s.table("checks")[0]; !strings.Contains(fmt.Sprint(c["status"], " ", c["rows"], " ", c["note"]), want) {
			t.Errorf("%d replications: %v", replications, c)
		}
	}
}
