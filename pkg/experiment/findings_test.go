package experiment_test

import (
	"fmt"
	"math"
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

// Ten packets of 1000 B arrive at once, so the last waits 72,000 / speed seconds.
func (s *study) writeBurst() { s.write("t.txt", strings.Repeat("0 1000\n", 10)+"100 1000\n") }

func TestCapacityOfABurst(t *testing.T) {
	const burst = "source.s = { kind = 'trace', path = 't.txt' }\n"
	for _, c := range []struct {
		keys, column string
		want         float64
	}{
		{"capacity.target.wait_max_s = '10ms'", "link_bps", 7.2e6},
		{"capacity.target.wait_max_s = '10ms'\nqueue.q.discipline = 'drr'", "link_bps", 7.2e6},
		{"link.speed = '1M'\ncapacity = { vary = 'queue.buffer', target.loss_packets = 0 }", "queue_buffer_bytes", 10_000},
		{"link.speed = '1M'\ncapacity = { vary = 'queue.buffer', unit = 'packets', target.dropped_packets = 3 }", "queue_buffer_packets", 7},
		{"queue.q.buffer = '5 packets'\ncapacity.target.loss_packets = 0.1", "link_bps", math.NaN()},
		{"queue.q.buffer = '999 B'\ncapacity.target.loss_packets = 0.1", "link_bps", math.NaN()},
	} {
		s := newStudy(t)
		s.writeBurst()
		s.run(burst+c.keys, experiment.Options{})
		r := s.table("capacity")[0]
		if math.IsNaN(c.want) && r.text("status") == "unreachable" && r["value"].IsNull() && r[c.column].IsNull() {
			continue
		}
		if got := r.float(c.column); !(got >= c.want && got <= 1.005*c.want) || r.float("value") != got {
			t.Errorf("%s: got %v, want %v", c.keys, r, c.want)
		}
	}
}

func TestCapacityOfEachClass(t *testing.T) {
	s := newStudy(t)
	s.writeBurst()
	s.run(`
		sources = ["both"]
		source.high = { kind = "trace", path = "t.txt" }
		source.low = { kind = "trace", path = "t.txt" }
		source.both = { kind = "merge", of = ["low", "high"] }
		queue.q = { discipline = "priority", order = ["high", "low"] }
		capacity.target.wait_max_s = "10ms"
	`, experiment.Options{})
	rows := s.table("capacity")
	for i, ahead := range []float64{19, 19, 9} { // all packets, low, high
		if got, want := rows[i].float("link_bps"), ahead*8000/0.01; got < want || got > 1.005*want {
			t.Errorf("class %q needs %v, want %v", rows[i]["class"], got, want)
		}
	}
}
