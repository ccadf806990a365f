package experiment

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/table"
)

// latest is what a folder remembers of the run whose tables it holds. It is kept
// apart from the manifest, which is the same wherever and whenever a scenario runs.
type latest struct {
	// Run is that of the manifest, and Grid identifies its cells.
	Run  string
	Grid uint64
	// File is the scenario's, as an absolute path, or empty for a shipped one.
	File string
	// Outdated tells, by their times, the shards that had run before it.
	Outdated map[string]time.Time
}

const latestName = "latest.json"

// noteLatest is called just before the tables of a manifest are put in place. The
// note of the tables that are there is kept too, in case they stay.
func noteLatest(g *grid.Grid, o Options, m *table.Manifest, outdated []*shardState) error {
	notes := []latest{{Run: m.Run, Grid: gridID(g), File: absoluteFile(g.File), Outdated: map[string]time.Time{}}}
	for _, s := range outdated {
		notes[0].Outdated[s.name()] = s.Started
	}
	if _, old := readLatest(o.Out); old != nil {
		notes = append(notes, *old)
	}
	data, err := json.Marshal(notes)
	if err != nil {
		return err
	}
	return outdir.WriteFile(outdir.Private(o.Out, latestName), data)
}

// readLatest returns the manifest of a folder and the note of its run, or nil for each that is absent.
func readLatest(dir string) (*table.Manifest, *latest) {
	m, err := table.ReadManifest(dir)
	if err != nil {
		return nil, nil
	}
	var notes []latest
	if data, err := os.ReadFile(outdir.Private(dir, latestName)); err != nil || json.Unmarshal(data, &notes) != nil {
		return m, nil
	}
	if i := slices.IndexFunc(notes, func(l latest) bool { return l.Run == m.Run }); i >= 0 {
		return m, &notes[i]
	}
	return m, nil
}

// outdates reports whether the run came after a shard. A nil one did not.
func (l *latest) outdates(s *shardState) bool {
	return l != nil && l.Outdated[s.name()].Equal(s.Started)
}

func absoluteFile(file string) string {
	path, err := filepath.Abs(file)
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	if err != nil {
		return ""
	}
	return path
}

func gridID(g *grid.Grid) uint64 {
	h, room := xxh3.New(), make(grid.Hash, 0, 64)
	for _, s := range g.Sources {
		_, _ = h.Write(room.Number(s.Hash).Number(uint64(s.Replications)))
	}
	for _, cells := range [][]grid.Cell{g.Cells, g.Searches} {
		for i := range cells {
			_, _ = h.Write(room.Number(cells[i].ID).Number(uint64(cells[i].Replications)))
		}
	}
	return h.Sum64()
}

// announceReplacement warns if the folder's tables are of another file or grid.
func announceReplacement(g *grid.Grid, o Options) {
	m, l := readLatest(o.Out)
	if m == nil {
		return
	}
	var what string
	switch file := absoluteFile(g.File); {
	case l != nil && l.File != "" && file != "" && l.File != file:
		what = "another file, " + l.File
	case l != nil && l.Grid == gridID(g), l == nil && m.Text == g.Text && slices.Equal(m.Set, g.Set):
		return
	case m.Scenario != g.Name:
		what = fmt.Sprintf("another grid, that of the scenario %q", m.Scenario)
	case m.Text != g.Text:
		what = "another grid, that of the scenario as it was written before"
	case len(m.Set) == 0:
		what = "another grid, that of the scenario without --set"
	default:
		what = fmt.Sprintf("another grid, that of --set %q", strings.Join(m.Set, " "))
	}
	o.Warn(fmt.Sprintf("this run replaces the tables in %s, which are of %s; to keep both, give each its own --out", o.Out, what))
}
