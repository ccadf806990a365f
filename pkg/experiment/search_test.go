package experiment_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/experiment"
)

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

const mm1k = `
	source.p = { kind = "poisson", rate = 1000, size = { dist = "exponential", mean = 1000 }, packets = 100_000 }
	link.load = 0.8
	capacity = { vary = "queue.buffer", unit = "packets", target.loss_packets = 1e-9 }
`

func lossOfMM1K(load, room float64) float64 {
	return (1 - load) * math.Pow(load, room) / (1 - math.Pow(load, room+1))
}

func TestARareLossIsUnresolvedUnlessItIsSolved(t *testing.T) {
	for target, want := range map[float64]float64{1e-9: 86, 1e-6: 55} {
		if lossOfMM1K(0.8, want) > target || lossOfMM1K(0.8, want-1) <= target {
			t.Fatalf("%v is not the least buffer", want)
		}
		s := newStudy(t)
		s.run(mm1k, experiment.Options{}, "engines=[lindley, mm1k, mg1]", fmt.Sprint("capacity.target.loss_packets=", target))
		rows := s.table("capacity")
		if r := rows[0]; r.text("status") != "unresolved" || !(r.float("value") < want) || !strings.Contains(r.text("note"), "packets; the engine mm1k") {
			t.Errorf("simulated: %v", r)
		}
		if r := rows[1]; r.text("status") != "ok" || r.float("value") != want || r.text("engine") != "mm1k" {
			t.Errorf("solved: %v", r)
		}
		if r := rows[2]; r.text("status") != "not_applicable" || !r["value"].IsNull() || r.text("note") != "needs an infinite buffer" {
			t.Errorf("declined: %v", r)
		}
	}
}

func TestWhatARunResolves(t *testing.T) {
	const short = "source.p = { kind = 'poisson', rate = 1000, size = 1000, packets = 1000 }\n"
	for _, c := range []struct{ want, keys string }{
		{"unresolved", "capacity.target.wait_p999_s = '2ms'"},
		{"ok", "capacity.target.wait_p90_s = '1ms'"},
		{"unresolved the link is no faster", "capacity.target.wait_mean_s = '10s'"},
		{"ok", "capacity.target = { wait_p90_s = '1ms', loss_packets = 1e-9 }"},
		{"unresolved", "queue.q.buffer = '5 packets'\ncapacity.target.loss_packets = 1e-9"},
		{"ok loss_packets <= 0 holds for these packets only", "queue.q.buffer = '5 packets'\ncapacity.target.loss_packets = 0"},
		{"unresolved the link is no faster", "sources = ['p']\nsource.x = { kind = 'poisson', rate = 9000, size = 1000, packets = 9000 }\nhop = [{ cross = ['x'] }]\ncapacity.target.delay_mean_s = '1s'"},
		{"ok", "hop = [{ speed = '1G' }, {}]\ncapacity.target = { delay_mean_s = '1ms', loss_packets = 1e-9 }"},
		{"not_applicable the engine does not give wait_p99_s", "engines = ['mg1']\ncapacity.target.wait_p99_s = '1ms'"},
		{"ok the means are upper bounds", "engines = ['kingman']\ncapacity.target.wait_mean_s = '1ms'"},
		{"ok", "link.load = 0.1\ncapacity = { vary = 'queue.buffer', target.loss_bytes = 0.2 }"},
	} {
		s := newStudy(t)
		s.run(short+c.keys, experiment.Options{})
		if r := s.table("capacity")[0]; !strings.HasPrefix(r.text("status")+" "+r.text("note"), c.want) {
			t.Errorf("%s: got %s %s, want %s", c.keys, r["status"], r["note"], c.want)
		}
	}
}

// M/D/1 waits rate x service^2 / 2(1 - rate x service), which is 1 ms where service is (sqrt 3 - 1) ms.
func TestASolvedSpeedIsExact(t *testing.T) {
	s := newStudy(t)
	s.run("engines = ['mg1']\nsource.p = { kind = 'poisson', rate = 1000, size = 1000 }\ncapacity.target.wait_mean_s = '1ms'", experiment.Options{})
	if got, want := s.table("capacity")[0].float("value"), 8e6/(math.Sqrt(3)-1); got < want || !near(got, want, 2e-5) {
		t.Errorf("got %v, want %v", got, want)
	}
}

var searches = flag.Int("searches", 0, "repeat each search so many times, as for docs/uncertainty.md")

// Of the same ten drops, M/M/1/K makes several bursts at a low load, and less than one at a high load.
func TestBurstsOfDropsLeaveATargetUnresolved(t *testing.T) {
	for _, c := range []struct {
		load, drops float64
		// quick is how many runs the test takes by default, of which between least and most are ok.
		quick       int
		least, most float64
	}{
		{0.5, 10, 0, 0.8, 1}, {0.8, 1, 0, 0, 0}, {0.8, 10, 0, 0, 1}, {0.8, 100, 20, 0.9, 1},
		{0.95, 10, 20, 0, 0.2}, {0.95, 100, 0, 0.5, 1}, {0.95, 1000, 0, 0.9, 1},
	} {
		n, packets := max(*searches, c.quick), 20_000.0
		if n == 0 {
			continue
		} else if *searches > 0 {
			packets = 100_000
		}
		s := newStudy(t)
		s.run(mm1k, experiment.Options{}, fmt.Sprint("replications=", n), fmt.Sprint("link.load=", c.load),
			fmt.Sprint("source.p.packets=", packets), fmt.Sprint("capacity.target.loss_packets=", c.drops/packets))
		var ok, rough, within, values []float64
		for _, r := range s.table("capacity") {
			if values = append(values, r.float("value")); r.text("status") != "ok" {
				continue
			}
			excess := lossOfMM1K(c.load, r.float("value")) * packets / c.drops
			if ok = append(ok, excess); strings.Contains(r.text("note"), "rough") {
				rough = append(rough, excess)
			}
			if excess <= 3 {
				within = append(within, excess)
			}
		}
		share := float64(len(ok)) / float64(n)
		t.Logf("load %g, %g drops allowed: ok %.0f%%, rough %.0f%%, ok but over three times the loss %.1f%%",
			c.load, c.drops, 100*share, 100*float64(len(rough))/float64(n), 100*float64(len(ok)-len(within))/float64(n))
		slices.Sort(values)
		if r := s.table("capacity_summary")[0]; share < c.least || share > c.most ||
			r.float("value") != values[n/2] || r.float("value_min") != values[0] || r.float("value_max") != values[n-1] || r.float("queue_buffer_packets") != values[n/2] {
			t.Errorf("load %g, %g drops: %v are pooled as %v", c.load, c.drops, values, r)
		}
	}
}

// The packets come in threes, each second; in the fourth tenth they are ten times as large.
func TestPartsOfATrace(t *testing.T) {
	var trace strings.Builder
	for i := range 30_300 {
		fmt.Fprintln(&trace, i/3, map[bool]int{false: 100, true: 1000}[(i-300)/3000 == 3])
	}
	for _, queue := range []string{"fifo", "drr"} {
		s := newStudy(t)
		s.write("t.txt", trace.String())
		s.run("queue.q.discipline = '"+queue+"'\nwarmup = '300 packets'\nsource.s = { kind = 'trace', path = 't.txt' }\ncapacity.target.wait_max_s = '100ms'", experiment.Options{})
		parts, whole := s.table("capacity_parts"), s.table("capacity_summary")[0]
		for i, p := range parts {
			size := map[bool]float64{false: 100, true: 1000}[i == 3]
			if want := 2 * 8 * size / 0.1; p.float("value") < want || p.float("value") > 1.03*want || p.float("packets") != 3000 ||
				p.float("start_s") != 1000*float64(i) || p.float("duration_s") != 999 || !near(p.float("rate_bps"), 8*3000*size/999, 1e-12) {
				t.Errorf("%s: part %d is %v", queue, i+1, p)
			}
		}
		if len(parts) != 10 || whole["part_max"] != parts[3]["value"] || whole["part_median"] != parts[0]["value"] || !strings.Contains(whole.text("note"), "from 3000 s to 3999 s needs 16") {
			t.Errorf("%s: %d parts, and %v", queue, len(parts), whole)
		}
	}
}

// Each packet of a burst is a class, and waits for those before it.
func TestEveryClassIsSearched(t *testing.T) {
	const classes = 40
	s, text := newStudy(t), "time,size,class\n"
	for i := range classes {
		text += fmt.Sprintf("0,1000,c%02d\n", i)
	}
	s.write("t.csv", text+"100,1000,c00\n")
	s.run("source.s = { kind = 'trace', path = 't.csv', class_column = 'class' }\ncapacity.target.wait_max_s = '10ms'", experiment.Options{})
	rows := s.table("capacity")
	if len(rows) != 1+classes {
		t.Fatalf("got %d rows", len(rows))
	}
	for ahead, r := range rows[1:] {
		if got, want := r.float("link_bps"), 8e5*float64(ahead); ahead > 0 && !(got >= want && got <= 1.005*want) {
			t.Errorf("got %v, want %v", r, want)
		}
	}
}

func TestManyClassesAreSearchedAsAWhole(t *testing.T) {
	s := newStudy(t)
	s.writeBurst()
	s.run(`
		sources = ["both"]
		source.a = { kind = "trace", path = "t.txt" }
		source.b = { kind = "trace", path = "t.txt" }
		source.both = { kind = "merge", of = ["a", "b"] }
		capacity = { target.wait_max_s = "10ms", classes = 1 }
	`, experiment.Options{})
	if rows := s.table("capacity"); len(rows) != 1 || !strings.Contains(rows[0].text("note"), "2 classes are not searched") {
		t.Errorf("got %v", rows)
	}
}
