package experiment

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/internal/study/grid"
)

// provenance is what a run learnt that the scenario's text does not say. With it and
// the journal, the tables can be written where the data is not.
type provenance struct {
	// Build identifies the program that computed, and Version names it.
	Build, Version string
	// Traces are keyed by the hash of their source.
	Traces map[uint64]traceRead
}

type traceRead struct {
	Path, Digest, Fingerprint string
	StandIn, Foreign          bool
	// Replaced is set if the file is not the one that the scenario was written for.
	Replaced bool
	Notices  []string
}

// replaced reports whether the scenario's own words may be of other data than was read.
func (p *provenance) replaced() bool {
	for _, t := range p.Traces {
		if t.Replaced {
			return true
		}
	}
	return false
}

// description returns the scenario's, if it still holds.
func (p *provenance) description(g *grid.Grid) string {
	if p.replaced() && !fromFlag(g.Root.Get("description")) {
		return ""
	}
	return g.Description
}

// marks reports whether a source, or the cross traffic of a cell that may be nil, rests on
// a stand-in, or on other packets than its digest names.
func (p *provenance) marks(s *grid.Source, c *grid.Cell) (standIn, foreign bool) {
	if len(p.Traces) == 0 {
		return false, false
	}
	for _, member := range append(s.Family(), c.Crossing()...) {
		t := p.Traces[member.Hash]
		standIn, foreign = standIn || t.StandIn, foreign || t.Foreign
	}
	return standIn, foreign
}

// keys hashes all that a source's results depend on besides the cell.
type keys grid.Hash

func (p *provenance) keys(g *grid.Grid, s *grid.Source) keys {
	h := grid.NewHash().Text(p.Build)
	if g.Analysis != nil {
		h = h.Text(fmt.Sprint(*g.Analysis))
	}
	if g.Voice != nil {
		voice, _ := json.Marshal(g.Voice) // it is plain numbers and text
		h = h.Text(string(voice))
	}
	if len(p.Traces) == 0 {
		return keys(h)
	}
	// Only files count, or it would matter whether this shard had read any.
	add := func(hash uint64) {
		if t, isFile := p.Traces[hash]; isFile {
			h = h.Text(t.Fingerprint)
		}
	}
	for _, root := range append([]*grid.Source{s}, g.Cross...) {
		for _, member := range root.Family() {
			add(member.Hash)
		}
	}
	for _, schedule := range g.Schedules {
		add(schedule.Hash())
	}
	return keys(h)
}

// of returns the key in the journal of one piece of work.
func (k keys) of(work string, id uint64, replication int) journal.Key {
	var room [256]byte
	return xxh3.Hash128(append(grid.Hash(room[:0]), k...).Text(work).Number(id).Number(uint64(replication))).Bytes()
}

// The kinds of work.
const (
	sourceWork = "source"
	cellWork   = "cell"
)

func searchWork(g *grid.Grid) string { return fmt.Sprint("search", *g.Capacity, len(g.Cells) > 0) }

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

// arithmetic identifies the last bits of the standard library's mathematics, which
// one program computes in other ways on other processors.
func arithmetic() uint64 {
	h := grid.NewHash()
	for x := 0.001; x < 40; x *= 1.01 {
		h = h.Number(math.Float64bits(math.Exp(x))).Number(math.Float64bits(math.Log(x))).Number(math.Float64bits(math.Pow(x, 0.3)))
	}
	return h.Sum()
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
