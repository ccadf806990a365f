package experiment_test

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"lindley/pkg/experiment"
	"lindley/pkg/table"
)

const everyPacket = `
source.p = { kind = "poisson", rate = 1000, size = 500, packets = 100_000 }
link.load = 0.8
analysis = { bins = [], packets = true, window = "2ms" }
`

func TestLongTablesAreNeitherHeldNorLeftInPart(t *testing.T) {
	s := newStudy(t)
	live := func() uint64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return m.HeapAlloc
	}
	// A far longer run is stopped once its rows would have filled 100 MB.
	ctx, stop := context.WithCancel(t.Context())
	before, journal := live(), filepath.Join(s.out, ".lindley", "run.journal")
	_, err := experiment.Run(ctx, s.parse(everyPacket, "source.p.packets=1.5e7"), experiment.Options{Out: s.out, Progress: func(experiment.Progress) {
		if info, err := os.Stat(journal); err == nil && info.Size() > 20<<20 && ctx.Err() == nil {
			if now := live(); now > before+20<<20 {
				t.Errorf("the run holds %d MB", (now-before)>>20)
			}
			stop()
		}
	}})
	if stop(); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}

	// Nor does a cell count whose pieces are there, but not its record.
	s.run(everyPacket, experiment.Options{})
	want := s.files()
	info, err := os.Stat(journal)
	s.must(err)
	s.must(os.Truncate(journal, info.Size()-1<<20))
	if r := s.run(everyPacket, experiment.Options{}); r.Reused != 0 || !maps.Equal(s.files(), want) {
		t.Errorf("%d cells were reused, or the files differ", r.Reused)
	}
	results, err := table.Open(s.out)
	s.must(err)
	next := 0
	for r, err := range results.Rows("packets", "index") {
		if s.must(err); r[0] != table.Int(next) {
			t.Fatalf("row %d is of packet %v", next, r[0])
		}
		next++
	}
	if next != 100_000 {
		t.Errorf("%d rows", next)
	}
}
