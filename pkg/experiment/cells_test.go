package experiment_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"lindley/pkg/experiment"
	"lindley/pkg/internal/testkit"
)

// The reference values were computed independently, in exact arithmetic.
func TestBellcoreReference(t *testing.T) {
	s := newStudy(t)
	s.run(fmt.Sprintf(`
		source.real = { kind = "trace", path = '%s' }
		link.speed = ["2M", "3M", "5M", "10M"]
		[[sweep]]
		[[sweep]]
		queue.buffer = "20 packets"
		[[sweep]]
		queue.buffer = "16000 B"
	`, testkit.Shared(t, "traces/BC-pAug89.TL")), experiment.Options{})
	text, err := os.ReadFile("testdata/bellcore_fifo.tsv")
	s.must(err)
	lines, cells := strings.Split(strings.TrimSpace(string(text)), "\n"), s.table("cells")
	if len(cells) != len(lines)-1 {
		t.Fatalf("%d cells for %d rows", len(cells), len(lines)-1)
	}
	for i, got := range cells {
		fields := strings.Split(lines[i+1], "\t")
		for k, column := range strings.Fields(lines[0]) {
			want, err := strconv.ParseFloat(fields[k], 64)
			tolerance := 1e-9
			if strings.HasPrefix(column, "wait_p") {
				tolerance = 0.01
			} else if strings.HasPrefix(column, "dropped") {
				tolerance = 0
			}
			if column != "buffer" && (err != nil || !near(got.float(column), want, tolerance)) {
				t.Errorf("%s bit/s, %s: %s is %v, want %s", fields[0], fields[1], column, got[column], fields[k])
			}
		}
		if rate := 8 * 46_416_718 / (252.080748 - 0.001340); !near(got.float("load"), rate/got.float("link_bps"), 1e-12) {
			t.Errorf("load is %v at %v bit/s", got["load"], got["link_bps"])
		}
	}
}

// mixed has cells of every sort: in vector lanes, in servers, random in either part, and solved.
const mixed = `
	replications = 3
	warmup = "100 packets"
	engines = ["lindley", "kingman"]
	source.voice = { kind = "poisson", rate = 300, size = 200, packets = 6000 }
	source.data = { kind = "renewal", gap = { dist = "gamma", mean = "4ms", sd = "9ms" }, size = { dist = "imix" }, packets = 5000 }
	source.both = { kind = "merge", of = ["voice", "data"] }
	link.load = [0.3, 0.6, 0.9]
	queue.fifo.buffer = ["inf", "5 packets", "4000 B"]
	queue.fair = { discipline = "wfq", weights = { voice = 1, data = 2 } }
	queue.early = { buffer = "20 packets", overflow = "red" }
	analysis = { window = "5s", bins = ["100ms"], lags = 3 }
	compare.reference = "data"
	[[expect]]
	where = { engine = "lindley" }
	column = "utilisation"
	max = 1
`

func TestFilesAreTheSameForAnyJobsOrMemory(t *testing.T) {
	s := newStudy(t)
	s.run(mixed, experiment.Options{Jobs: 1})
	want := s.files()
	for _, o := range []experiment.Options{{Jobs: 2}, {Jobs: 7}, {Jobs: 3, Memory: 1 << 20}} {
		o.Fresh = true
		if r := s.run(mixed, o); r.Reused != 0 || !maps.Equal(s.files(), want) {
			t.Errorf("%+v gives other files, or reused %d cells", o, r.Reused)
		}
	}
}

func TestARowDoesNotDependOnTheRestOfTheGrid(t *testing.T) {
	s := newStudy(t)
	s.run(mixed, experiment.Options{})
	whole := map[string]row{}
	for _, r := range s.table("cells") {
		whole[r.text("cell_id")+r.text("replication")] = r
	}
	alone := strings.NewReplacer("analysis =", "#", "compare.", "#").Replace(mixed)
	s.run(alone, experiment.Options{Fresh: true}, "link.load=0.6", "sources=both", "replications=2")
	cells := s.table("cells")
	for _, r := range cells {
		if !maps.Equal(r, whole[r.text("cell_id")+r.text("replication")]) {
			t.Errorf("alone, a row is %v", r)
		}
	}
	if len(cells) != 5*2+5 {
		t.Errorf("%d cells", len(cells))
	}
}

// With nothing kept, cells on links of a given speed run while the trace is validated.
func TestOnePassOverATraceGivesTheFilesOfTwo(t *testing.T) {
	s := newStudy(t)
	s.writeSteady(30_000)
	set := []string{"link.speed={ from = 7, to = 31, count = 20 }", "queue.buffer=[inf, 3 packets, 9 B]"}
	s.run(steady, experiment.Options{}, set...)
	want := s.files()
	s.must(os.Remove(filepath.Join(s.out, ".lindley", "run.journal")))
	if r := s.run(steady, experiment.Options{}, set...); r.Reused != 0 || !maps.Equal(s.files(), want) {
		t.Errorf("the files differ, or %d cells were reused", r.Reused)
	}

	s.write("t.txt", strings.Repeat("1 2\n", 100_000)+"1 x\n")
	_, err := experiment.Run(t.Context(), s.parse(steady), experiment.Options{Out: s.out, Fresh: true})
	if input := new(experiment.InputError); !errors.As(err, &input) || !strings.Contains(err.Error(), "t.txt:100001") || !maps.Equal(s.files(), want) {
		t.Errorf("a bad last line gave %v, or changed the files", err)
	}
}

// steady has packets a second apart that take two to send, so the n-th waits n seconds.
const steady = `
	source.s = { kind = "trace", path = "t.txt" }
	link.speed = 8
`

func (s *study) writeSteady(packets int) {
	var b strings.Builder
	for i := range packets {
		fmt.Fprintf(&b, "%d 2\n", 1000+i)
	}
	s.write("t.txt", b.String())
}

func TestWarmUpIsRunButNotCounted(t *testing.T) {
	const packets = 20_000
	s := newStudy(t)
	s.writeSteady(packets)
	skipped := []float64{0, 1, 8192, 9000, 3, 9001}
	for _, discipline := range []string{"fifo", "drr"} {
		s.run(steady, experiment.Options{}, "queue.discipline="+discipline, "warmup=[0, 1 packet, 8192 packets, 9000 packets, 3s, 9000.5s]")
		for i, r := range s.table("cells") {
			if r.float("packets") != packets-skipped[i] || !near(r.float("wait_mean_s"), (skipped[i]+packets-1)/2, 1e-12) {
				t.Errorf("%s after %v packets: %v packets wait %v s", discipline, skipped[i], r["packets"], r["wait_mean_s"])
			}
		}
	}
}

func TestAFailedCellStopsNoOtherAndIsTriedAgain(t *testing.T) {
	s := newStudy(t)
	s.writeSteady(10)
	for _, reused := range []int{0, 1} {
		r := s.run(steady, experiment.Options{}, "warmup=[1h, 0]")
		cells := s.table("cells")
		if r.FailedCells != 1 || r.Reused != reused || !strings.Contains(cells[0].text("note"), "takes all 10 packets") ||
			cells[0].text("status") != "failed" || !cells[0]["wait_mean_s"].IsNull() || cells[1].float("wait_mean_s") != 4.5 {
			t.Errorf("got %+v with cells %v", r, cells)
		}
	}
}

func TestSummaryOfReplications(t *testing.T) {
	s := newStudy(t)
	s.run(mixed, experiment.Options{}, "link.load=0.6", "sources=data", "queues=fair", "engines=lindley")
	var x []float64
	for _, r := range s.table("cells") {
		x = append(x, r.float("wait_mean_s"))
	}
	mean := (x[0] + x[1] + x[2]) / 3
	median := 3*mean - min(x[0], x[1], x[2]) - max(x[0], x[1], x[2])
	half := 4.302652729749 * math.Sqrt(((x[0]-mean)*(x[0]-mean)+(x[1]-mean)*(x[1]-mean)+(x[2]-mean)*(x[2]-mean))/2/3) // Student's t, 2 degrees of freedom
	got := s.table("summary")[0]
	for column, want := range map[string]float64{"wait_mean_s": mean, "median_wait_mean_s": median, "ci_low_wait_mean_s": mean - half, "ci_high_wait_mean_s": mean + half, "replications": 3} {
		if !near(got.float(column), want, 1e-9) || half == 0 {
			t.Errorf("%s is %v, want %v", column, got[column], want)
		}
	}
}

func TestASourceThatIsOnlySolvedNeedsNoLength(t *testing.T) {
	const text = `
		engines = ["mm1k"]
		source.p = { kind = "poisson", rate = 1, size = { dist = "exponential", mean = 1000 } }
		link.load = 0.5`
	s := newStudy(t)
	if s.run(text, experiment.Options{}); !near(s.table("cells")[0].float("queue_mean_packets"), 1, 1e-12) {
		t.Errorf("got %v", s.table("cells"))
	}
	if err := experiment.Validate(t.Context(), s.parse(text, "engines=lindley"), experiment.Options{}); err == nil || !strings.Contains(err.Error(), "has no length") {
		t.Errorf("simulating it gave %v", err)
	}
}

func TestFaultsThatOnlyTheDataShowsComeBeforeAnythingRuns(t *testing.T) {
	s := newStudy(t)
	s.write("one.txt", "5 100\n")
	s.write("bad.txt", "1 100\n2 100\n3 many\n")
	_, err := experiment.Run(t.Context(), s.parse(`[source.one]
		kind = "trace"
		path = "one.txt"
		[source.bad]
		kind = "trace"
		path = "bad.txt"
		[source.fitted]
		kind = "poisson"
		fit = "bad"
		[link]
		load = 0.5
	`), experiment.Options{Out: s.out})
	var input *experiment.InputError
	if !errors.As(err, &input) {
		t.Fatalf("got %v", err)
	}
	lines := strings.Split(err.Error(), "\n")
	if len(lines) != 2 || !strings.Contains(lines[0], "study.toml:6: source.bad.path: ") || !strings.Contains(lines[1], "study.toml:11: link.load: the source one has no bit rate") {
		t.Errorf("got\n%v", err)
	}
	if _, err := os.Stat(s.out); !errors.Is(err, os.ErrNotExist) {
		t.Error("the folder of results was made")
	}
}
