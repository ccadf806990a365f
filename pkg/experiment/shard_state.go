package experiment

import (
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"time"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/report"
	"lindley/pkg/table"
)

// shardState is what a shard leaves beside its journal: enough to write the tables
// with neither the scenario's file nor its data.
type shardState struct {
	Shard
	Started    time.Time
	Finished   bool
	Name       string
	Origin     grid.Origin
	Provenance *provenance
	Arithmetic uint64
	// Fitted are the hashes of its sources that have fitted parameters.
	Fitted []uint64

	Format           table.Format
	Strict, NoReport bool
	Report           report.Options
}

func (p *plan) describeShard(finished bool) error {
	state := shardState{
		Shard: p.Shard, Started: time.Now(), Finished: finished,
		Name: p.grid.Name, Origin: p.grid.Origin, Provenance: p.provenance, Arithmetic: arithmetic(),
		Format: p.Format, Strict: p.Strict, NoReport: p.NoReport, Report: p.Report,
	}
	for _, s := range p.sources {
		if s.hasFits {
			state.Fitted = append(state.Fitted, s.declared.Hash)
		}
	}
	data, err := json.Marshal(state)
	if err == nil {
		err = outdir.WriteFile(outdir.Private(p.Out, p.Shard.name()+".json"), data)
	}
	if err != nil {
		return writeError(err)
	}
	return nil
}

func (p *plan) finishShard(j *journal.Journal) error {
	if err := j.Sync(); err != nil {
		return writeError(err)
	}
	return p.describeShard(true)
}

// readShards returns the shards that have run in a folder, the latest first.
func readShards(dir string) (states []*shardState, err error) {
	entries, err := os.ReadDir(outdir.Private(dir))
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	for _, e := range entries {
		if !strings.HasPrefix(e.Name(), "shard-") || !strings.HasSuffix(e.Name(), ".json") {
			continue
		}
		data, err := os.ReadFile(outdir.Private(dir, e.Name()))
		if err != nil {
			return nil, err
		}
		if s := new(shardState); json.Unmarshal(data, s) == nil && s.Provenance != nil && s.Count > 0 && s.check() == nil { // else it counts as missing
			states = append(states, s)
		}
	}
	slices.SortStableFunc(states, func(a, b *shardState) int { return b.Started.Compare(a.Started) })
	return states, nil
}

// lacking returns which of so many shards have a record that fails the test. The
// sources are those of the whole grid.
func lacking(g *grid.Grid, f *provenance, sources []*source, shards int, has func(journal.Key) bool) map[int]bool {
	found := map[int]bool{}
	for index, s := range shares(sources, shards) {
		if !found[index] {
			j := s.cut()
			j.keys = f.keys(g, j.declared)
			found[index] = !j.kept(g, has)
		}
	}
	return found
}
