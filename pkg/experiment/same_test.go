package experiment_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"lindley/pkg/diff"
	"lindley/pkg/experiment"
	"lindley/pkg/table"
)

var (
	firstScenario = flag.Int("first", 0, "number of the first random scenario")
	scenarios     = flag.Int("scenarios", kindCount(), "how many random scenarios to run; by default enough to draw every kind")
)

// However a random scenario is run, its files have the same bytes, and no packet is lost
// or counted twice. For more of them: go test ./pkg/experiment -run AnyScenario -scenarios 1000
func TestAnyScenarioGivesOneAnswer(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(1000)) // thousands of small runs make much garbage, and keep none
	for n := *firstScenario; n < *firstScenario+*scenarios; n++ {
		t.Run(strconv.Itoa(n), func(t *testing.T) {
			s := newStudy(t)
			text := s.draw(n)
			defer func() {
				if t.Failed() {
					t.Logf("again with -first %d -scenarios 1; the scenario:\n%s", n, text)
				}
			}()
			o := experiment.Options{Jobs: 1, Format: []table.Format{table.CSV, table.Parquet, table.Arrow}[n%3]}
			s.run(text, o)
			s.checkConserved()
			first, want := s.out, s.files()
			for _, way := range ways {
				s.out = filepath.Join(t.TempDir(), "out")
				if way.run(s, text, o, n); !maps.Equal(s.files(), want) {
					report, err := diff.Compare(first, s.out, diff.Options{Limit: 2})
					t.Errorf("%s gives other files: %v\n%v", way.name, err, report)
				}
			}
		})
	}
}

var ways = []struct {
	name string
	run  func(s *study, text string, o experiment.Options, n int)
}{
	{"the plain kernel, on more cores, resumed", func(s *study, text string, o experiment.Options, n int) {
		o.Jobs = 2 + n%3
		defer func(has bool) { cpu.X86.HasAVX2 = has }(cpu.X86.HasAVX2)
		cpu.X86.HasAVX2, o.Shard = false, experiment.Shard{Index: 0, Count: 1} // which writes no tables
		s.run(text, o)
		journal := filepath.Join(s.out, ".lindley", "shard-0-of-1.journal")
		info, err := os.Stat(journal)
		s.must(err)
		s.must(os.Truncate(journal, info.Size()*int64(1+n%7)/8))
		o.Shard = experiment.Shard{}
		s.run(text, o)
	}},
	{"a merge of shards, with little memory or plenty", func(s *study, text string, o experiment.Options, n int) {
		o.Jobs, o.Memory = 1+n%3, int64(n%2)
		for o.Shard.Count = 2 + n%5/2; o.Shard.Index < o.Shard.Count; o.Shard.Index++ {
			s.run(text, o)
		}
		_, err := experiment.Merge(s.Context(), experiment.Options{Out: s.out})
		s.must(err)
	}},
}

// checkConserved compares each simulated cell's counts with those of the other cells of
// its source, and with the sums of every table that divides its packets.
func (s *study) checkConserved() {
	results, err := table.Open(s.out)
	s.must(err)
	sums := map[string]float64{}
	cell := func(r row, column string) string { return fmt.Sprint(r["cell_id"], " ", r["replication"], " ", column) }
	parts := slices.DeleteFunc([]string{"classes", "series", "packets"}, func(name string) bool { return results.Columns(name) == nil })
	for _, name := range parts {
		for _, r := range s.table(name) {
			if name == "packets" {
				r["packets"], r["bytes"], r["dropped_packets"] = table.Int(1), r["size_bytes"], table.Int(r["dropped"].Int())
			} else if name == "series" && !r["class"].IsNull() {
				continue
			}
			for _, column := range counts {
				if !r[column].IsNull() {
					sums[name+cell(r, column)] += r.float(column)
				}
			}
		}
	}
	offered := map[string]string{}
	for _, r := range s.table("cells") {
		if strings.Contains(r.text("note"), "internal error") {
			s.Errorf("%s: %s", cell(r, ""), r["note"])
		}
		if r.text("engine") != "lindley" || r.text("status") != "ok" {
			continue
		}
		source := ""
		for _, c := range results.Columns("cells") {
			if strings.HasPrefix(c.Name, "source") || c.Name == "seed" || c.Name == "replication" {
				source += r.text(c.Name) + " "
			}
		}
		if got := fmt.Sprint(r["packets"], " ", r["bytes"]); offered[source] != "" && offered[source] != got {
			s.Errorf("%s was offered %s packets and bytes, and another cell of its source %s", cell(r, ""), got, offered[source])
		} else if offered[source] = got; r.float("dropped_packets") > r.float("packets") || r.float("dropped_bytes") > r.float("bytes") {
			s.Errorf("%s dropped more than it was offered", cell(r, ""))
		}
		for _, name := range parts {
			for _, column := range counts {
				if sum, has := sums[name+cell(r, column)]; has && sum != r.float(column) {
					s.Errorf("%s is %v, and %v in the table %s", cell(r, column), r[column], sum, name)
				}
			}
		}
	}
}

var counts = []string{"packets", "bytes", "dropped_packets", "dropped_bytes"}
