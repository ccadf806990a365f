package experiment_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"lindley/pkg/experiment"
)

func TestOnlyWhatChangedIsComputed(t *testing.T) {
	s := newStudy(t)
	s.write("t.txt", "0 2\n1 2\n2 2\n")
	info, err := os.Stat(filepath.Join(s.dir, "t.txt"))
	s.must(err)
	step := func(what string, reused int, wait float64, set ...string) {
		t.Helper()
		if r := s.run(steady, experiment.Options{}, set...); r.Reused != reused || s.table("cells")[0].float("wait_mean_s") != wait {
			t.Errorf("%s: reused %d cells, and the first is %v", what, r.Reused, s.table("cells")[0])
		}
	}
	step("first run", 0, 1, "link.speed=[8, 16]")
	step("same again", 2, 1, "link.speed=[8, 16]")
	step("one more point", 2, 1, "link.speed=[8, 16, 32]")
	step("another parameter", 0, 0.5, "source.s.limit=2")

	s.write("t.txt", "0 3\n1 3\n2 3\n") // of the same size and age
	s.must(os.Chtimes(filepath.Join(s.dir, "t.txt"), info.ModTime(), info.ModTime()))
	step("other packets", 0, 2)
	step("more asked of the cell", 0, 2, "analysis.window=1s")
}

func TestATornJournalIsResumed(t *testing.T) {
	s := newStudy(t)
	total := s.run(mixed, experiment.Options{}).Cells
	want, journal := s.files(), filepath.Join(s.out, ".lindley", "run.journal")
	info, err := os.Stat(journal)
	s.must(err)
	s.must(os.Truncate(journal, info.Size()/2+1))
	if r := s.run(mixed, experiment.Options{}); r.Reused == 0 || r.Reused == total || !maps.Equal(s.files(), want) {
		t.Errorf("reused %d of %d cells, or the files differ", r.Reused, total)
	}
}

// shards runs some shards of a scenario at once, and returns their cells.
func (s *study) shards(text string, count int, indices ...int) (cells []int) {
	cells = make([]int, len(indices))
	var all sync.WaitGroup
	for k, i := range indices {
		parsed := s.parse(text)
		all.Go(func() {
			r, err := experiment.Run(s.Context(), parsed, experiment.Options{Out: s.out, NoReport: true, Shard: experiment.Shard{Index: i, Count: count}})
			if err != nil {
				s.Error(err)
			} else {
				cells[k] = r.Cells
			}
		})
	}
	all.Wait()
	return cells
}

func TestMergedShardsAreOneRun(t *testing.T) {
	oneSource := steady + "queue.fifo.buffer = { from = '1 packet', to = '12 packets', step = 1 }"
	sized := "capacity.target.wait_mean_s = '2ms'\nsources = ['data']\nqueues = ['fifo']\n" + mixed
	for _, text := range []string{mixed, oneSource, sized} {
		s := newStudy(t)
		s.writeSteady(50)
		total := s.run(text, experiment.Options{}).Cells
		want := s.files()
		for _, count := range []int{1, 3, 20} {
			s.out = filepath.Join(t.TempDir(), "out")
			indices := make([]int, count)
			for i := range indices {
				indices[i] = i
			}
			cells := s.shards(text, count, indices...)
			sum := 0
			for _, n := range cells {
				sum += n
			}
			if sum != total || count == 3 && slices.Max(cells) > total/2 {
				t.Errorf("%d cells were divided as %v", total, cells)
			}
			_, err := experiment.Merge(t.Context(), experiment.Options{Out: s.out})
			if s.must(err); !maps.Equal(s.files(), want) {
				t.Errorf("%d shards give other files", count)
			}
		}
	}
}

func TestMergeNamesEveryShardThatIsAmiss(t *testing.T) {
	s := newStudy(t)
	text := steady + "queue.fifo.buffer = { from = '1 packet', to = '12 packets', step = 1 }"
	s.writeSteady(5)
	s.shards(text+"\nname = 'other'", 6, 1)
	s.writeSteady(6)
	s.shards(text, 6, 2)
	s.writeSteady(5)
	s.shards(text, 6, 0, 4)
	_, err := experiment.Merge(t.Context(), experiment.Options{Out: s.out})
	for _, want := range []string{"shard 1/6 is from another scenario (other", "shard 2/6 read other packets", "shards 3/6, 5/6 are missing"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	left, err := experiment.Unfinished(t.Context(), s.parse(text), experiment.Options{Out: s.out}, 6)
	if s.must(err); !slices.Equal(left, []int{1, 2, 3, 5}) {
		t.Errorf("unfinished: %v", left)
	}

	s.shards(text, 6, left...)
	s.must(os.Remove(filepath.Join(s.dir, "t.txt"))) // merging needs no data
	if r, err := experiment.Merge(t.Context(), experiment.Options{Out: s.out}); err != nil || r.Cells != 12 {
		t.Errorf("got %+v, %v", r, err)
	}
}
