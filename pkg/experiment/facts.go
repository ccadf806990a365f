package experiment

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"lindley/pkg/internal/grid"
	"lindley/pkg/internal/journal"
)

// facts are what a run learnt that the scenario's text does not say. With them and
// the journal, the tables can be written where the data is not.
type facts struct {
	// Build identifies the program that computed, and Version names it.
	Build, Version string
	// Traces are keyed by the hash of their source.
	Traces map[uint64]traceFacts
}

type traceFacts struct {
	Path, Digest, Fingerprint string
	StandIn, Foreign          bool
	Notices                   []string
}

// lineage is what the traces behind a source make of its results.
type lineage struct {
	standIn, foreign bool
	// context hashes all that the results depend on besides the cell.
	context grid.Hash
}

func (f *facts) lineage(g *grid.Grid, s *grid.Source) lineage {
	l := lineage{context: grid.NewHash().Text(f.Build)}
	if g.Analysis != nil {
		l.context = l.context.Text(fmt.Sprint(*g.Analysis))
	}
	if len(f.Traces) == 0 {
		return l
	}
	for _, member := range s.Family() {
		t := f.Traces[member.Hash]
		l.standIn, l.foreign, l.context = l.standIn || t.StandIn, l.foreign || t.Foreign, l.context.Text(t.Fingerprint)
	}
	return l
}

// key returns the key in the journal of one piece of work.
func (l *lineage) key(work string, id uint64, replication int) journal.Key {
	var room [256]byte
	return xxh3.Hash128(append(grid.Hash(room[:0]), l.context...).Text(work).Number(id).Number(uint64(replication))).Bytes()
}

// The kinds of work.
const (
	sourceWork = "source"
	cellWork   = "cell"
)

func searchWork(g *grid.Grid) string { return fmt.Sprint("search", *g.Capacity) }

// version is set by the linker in a release's archives.
var version string

// Version returns the version of the program: that of its release or else its commit.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	} else if version == "" {
		return "devel"
	}
	return version
}

// build identifies the running program, so that no other's results are served. The
// Go toolchain puts a hash of the content near the start of an executable, which
// saves reading it all.
var build = sync.OnceValue(func() string {
	unknown := time.Now().String() // matches no other run
	path, err := os.Executable()
	if err != nil {
		return unknown
	}
	f, err := os.Open("/proc/self/exe") // right even if the file has been replaced
	if err != nil {
		if f, err = os.Open(path); err != nil {
			return unknown
		}
	}
	defer f.Close()
	head, h := make([]byte, 32<<10), xxh3.New()
	info, errStat := f.Stat()
	if _, err := io.ReadFull(f, head); err != nil || errStat != nil {
		return unknown
	}
	fmt.Fprint(h, info.Size(), string(head))
	if !bytes.Contains(head, []byte("Go build ID: ")) && !bytes.Contains(head, []byte("\x04\x00\x00\x00Go\x00\x00")) {
		if _, err := io.Copy(h, f); err != nil {
			return unknown
		}
	}
	return fmt.Sprintf("%x", h.Sum128().Bytes())
})
