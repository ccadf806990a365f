package experiment_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/experiment"
	"lindley/pkg/internal/testkit"
)

// The reference is ns-3.37 on three equal links. Flow 0 crosses them all, and flow k only link k.
func TestPathAgreesWithNS3(t *testing.T) {
	s := newStudy(t)
	text := "link.speed = '8M'\nqueue.fifo.buffer = ['100002 packets', '50 packets']\n"
	for k := range 4 {
		text += fmt.Sprintf("source.flow%d = { kind = 'trace', path = '%s', skip = %d, limit = 25000, offset = '%dns' }\n",
			k, testkit.Shared(t, "traces/BC-pAug89.TL"), 25000*k, 7*k)
	}
	for k := range 3 {
		text += fmt.Sprintf("[[hop]]\ndelay = '1000100ns'\ncross = 'flow%d'\n", k+1)
	}
	s.run(text, experiment.Options{})
	reference, err := os.ReadFile("testdata/ns3_path.tsv")
	s.must(err)
	cells, hops := s.table("cells"), s.table("hops")
	for _, line := range strings.Split(strings.TrimSpace(string(reference)), "\n")[1:] {
		var speed, room, flow, drops, mean, p99, longest float64
		_, err := fmt.Sscan(line, &speed, &room, &flow, &drops, &mean, &p99, &longest)
		s.must(err)
		rows := cells
		if flow > 0 {
			rows = hops
		}
		got := rows[slices.IndexFunc(rows, func(r row) bool {
			return r.float("queue_buffer_packets") == room && (flow == 0 || r.text("class") == fmt.Sprint("flow", flow))
		})]
		if got.float("dropped_packets") != drops || !near(got.float("delay_mean_s"), mean, 1e-9) ||
			!near(got.float("delay_p99_s"), p99, 0.008) || !near(got.float("delay_max_s"), longest, 1e-9) {
			t.Errorf("got %v %v %v %v, want %s", got["dropped_packets"], got["delay_mean_s"], got["delay_p99_s"], got["delay_max_s"], line)
		}
	}
}

func TestOneHopEqualsTheCell(t *testing.T) {
	const text = `
		warmup = "100 packets"
		sources = "both"
		source.voice = { kind = "poisson", rate = 300, size = 200, packets = 3000 }
		source.data = { kind = "renewal", gap = { dist = "gamma", mean = "4ms", sd = "9ms" }, size = { dist = "imix" }, packets = 2500 }
		source.both = { kind = "merge", of = ["voice", "data"] }
		link.load = 0.95
		queue.fifo.buffer = ["inf", "5 packets"]
		queue.cut = { buffer = "4000 B", overflow = "truncate" }
		queue.early = { buffer = "20 packets", overflow = "red" }
		queue.first = { discipline = "priority", order = ["voice", "data"] }
		queue.managed.discipline = ["codel", "fq_codel", "pie"]
		queue.policed = { discipline = "policer", rate = "1M", burst = 3000 }
		analysis = { window = "2s", distributions = true, bins = ["1s"] }
		voice.class = "voice"
	`
	plain, path := newStudy(t), newStudy(t)
	plain.run(text, experiment.Options{})
	path.run(text+"[[hop]]", experiment.Options{})
	for _, name := range []string{"cells", "classes", "series", "voice"} {
		want, got := plain.table(name), path.table(name)
		if len(got) != len(want) {
			t.Fatalf("%s has %d rows, want %d", name, len(got), len(want))
		}
		for i := range want {
			for column, value := range want[i] {
				if strings.HasPrefix(column, "delay_") || column == "cell_id" {
					continue
				} else if got[i][column] != value && !near(got[i].float(column), value.Float(), 1e-9) {
					t.Errorf("%s, row %d, queue %s: %s is %v, want %v", name, i, want[i]["queue"], column, got[i][column], value)
				}
			}
			if name == "cells" && (!want[i]["delay_mean_s"].IsNull() || got[i]["delay_mean_s"] != got[i]["sojourn_mean_s"]) {
				t.Errorf("the delay is %v without the hop and %v with it", want[i]["delay_mean_s"], got[i]["delay_mean_s"])
			}
		}
	}
}

func TestAPathSaysWhatItsNumbersRestOn(t *testing.T) {
	const text = `
		sources = "p"
		engines = ["lindley", "kingman"]
		source.p = { kind = "poisson", rate = 100, size = 100, duration = "20s" }
		source.web = { kind = "poisson", rate = 100, size = 100, duration = "20s" }
		link.speed = "1M"
		[[sweep]]
		hop = [{}, { name = "b", cross = "web" }]
		[[sweep]]
		hop = []
	`
	for set, want := range map[string]string{
		"name=steady":             "",
		"hop.b.load=1.2":          "hop b is overloaded",
		"hop.b.load=1":            "hop b has a load of exactly 1",
		"source.web.duration=10s": "the cross traffic of hop b ends before the last",
	} {
		s := newStudy(t)
		s.run(text, experiment.Options{}, set)
		cells := s.table("cells")
		if note := cells[0].text("note"); !strings.Contains(note, want) || want == "" && strings.Contains(note, "hop") {
			t.Errorf("%s: the note is %q, want %q", set, note, want)
		}
		if cells[1].text("status") != "not_applicable" || !strings.Contains(cells[1].text("note"), "not a path") {
			t.Errorf("%s: kingman's cell is %s (%s)", set, cells[1]["status"], cells[1]["note"])
		}
	}
}

// Instants wrap after 106 days, and these packets are 90 days apart.
func TestAPathRunsForYears(t *testing.T) {
	s := newStudy(t)
	s.run(`
		source.p = { kind = "renewal", gap = "90d", size = 1000, packets = 40 }
		source.web = { kind = "renewal", gap = "90d", size = 1000, packets = 40, offset = "0.5s" }
		link.speed = "8k"
		queue.q = { discipline = ["fifo", "drr"], buffer = "2 packets" }
		hop = [{}, { cross = "web", delay = "1h" }, {}]
	`, experiment.Options{})
	for _, r := range s.table("cells") {
		if r.float("dropped_packets") != 0 || r.float("wait_mean_s") != 0.5 || r.float("delay_max_s") != 3603.5 {
			t.Errorf("%s: %v dropped, a wait of %v and a delay of %v (%s)", r["queue_discipline"], r["dropped_packets"], r["wait_mean_s"], r["delay_max_s"], r["note"])
		}
	}
}

// A probe of no size that crosses M/M/1 queues meets in each its stationary work, independently of the others.
func TestTandemOfExponentialLinks(t *testing.T) {
	const replications = 16
	s := newStudy(t)
	s.run(fmt.Sprintf(`
		replications = %d
		warmup = "1s"
		source.probe = { kind = "poisson", rate = 100, size = 1, duration = "30s" }
		source.web = { kind = "poisson", rate = 500, size = { dist = "exponential", mean = 1e6 }, duration = "31s" }
		hop = [{ load = 0.5, cross = "web", delay = "1ms" }, { load = 0.7, cross = "web", delay = "2ms" }, { load = 0.5, cross = "web" }]
	`, replications), experiment.Options{})
	var mean, variance float64
	for _, load := range []float64{0.5, 0.7, 0.5} {
		slack := 500/load - 500
		mean, variance = mean+load/slack, variance+load*(2-load)/slack/slack
	}
	for column, want := range map[string]float64{"wait_mean_s": mean, "wait_sd_s": math.Sqrt(variance), "delay_mean_s": mean + 0.003} {
		var sum, squares float64
		for _, r := range s.table("cells") {
			sum, squares = sum+r.float(column), squares+r.float(column)*r.float(column)
		}
		got := sum / replications
		if standardError := math.Sqrt((squares/replications - got*got) / (replications - 1)); math.Abs(got-want) > 4*standardError {
			t.Errorf("%s is %v with a standard error of %v, want %v", column, got, standardError, want)
		}
	}
}

// Packets of one size wait as long in all as at the slowest link alone, wherever it stands (Friedman, 1965).
func TestTandemOfConstantServiceWaitsAsItsSlowestLink(t *testing.T) {
	s := newStudy(t)
	s.run(`
		source.p = { kind = "poisson", rate = 100, size = 1000, packets = 20_000 }
		link.speed = "1M"
		[[sweep]]
		[[sweep]]
		hop = [{}, { speed = "1M" }, { speed = "3M" }]
		[[sweep]]
		hop = [{ speed = "1.1M" }, { speed = "2M" }, {}]
	`, experiment.Options{})
	cells := s.table("cells")
	for _, r := range cells[1:] {
		for _, column := range []string{"wait_mean_s", "wait_sd_s", "wait_max_s"} {
			if !near(r.float(column), cells[0].float(column), 1e-9) {
				t.Errorf("%s is %v, want %v", column, r[column], cells[0][column])
			}
		}
	}
}
