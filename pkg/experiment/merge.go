package experiment

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/report"
	"lindley/pkg/scenario"
	"lindley/pkg/table"
)

// shardState is what a shard leaves beside its journal: enough to write the tables
// with neither the scenario's file nor its data.
type shardState struct {
	Shard
	Started            time.Time
	Finished, Failures bool
	Name               string
	Origin             grid.Origin
	Provenance         *provenance

	Format           table.Format
	Strict, NoReport bool
	Report           report.Options
}

func (p *plan) describeShard(finished, failures bool) error {
	data, err := json.Marshal(shardState{
		Shard: p.Shard, Started: time.Now(), Finished: finished, Failures: failures,
		Name: p.grid.Name, Origin: p.grid.Origin, Provenance: p.provenance,
		Format: p.Format, Strict: p.Strict, NoReport: p.NoReport, Report: p.Report,
	})
	if err == nil {
		err = outdir.WriteFile(outdir.Private(p.Out, p.Shard.name()+".json"), data)
	}
	if err != nil {
		return writeError(err)
	}
	return nil
}

func (p *plan) finishShard(j *journal.Journal, r *Result) error {
	if err := j.Sync(); err != nil {
		return writeError(err)
	}
	return p.describeShard(true, r.FailedCells > 0)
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
			_, lost := os.Stat(outdir.Private(dir, s.name()+journal.Extension))
			s.Finished, states = s.Finished && lost == nil, append(states, s)
		}
	}
	slices.SortStableFunc(states, func(a, b *shardState) int { return b.Started.Compare(a.Started) })
	return states, nil
}

// gather picks the shards to merge: those of the latest division of the grid, and of
// the scenario and program that most of them ran. It names every one that is amiss.
func gather(states []*shardState) (lead *shardState, all *provenance, err error) {
	count := states[0].Count
	states = slices.DeleteFunc(states, func(s *shardState) bool { return s.Count != count })
	identity := func(s *shardState) string { return s.Name + scenarioID(&s.Origin) + s.Provenance.Build }
	votes, byIndex := map[string]int{}, map[int]*shardState{}
	for _, s := range states {
		votes[identity(s)]++
		byIndex[s.Index] = s
	}
	lead = slices.MaxFunc(states, func(a, b *shardState) int { return cmp.Compare(votes[identity(a)], votes[identity(b)]) })
	all = &provenance{Build: lead.Provenance.Build, Version: lead.Provenance.Version, Traces: maps.Clone(lead.Provenance.Traces)}
	var faults []error
	var missing []string
	for i := range count {
		switch s := byIndex[i]; {
		case s == nil:
			missing = append(missing, strconv.Itoa(i)+"/"+strconv.Itoa(count))
		case s.Name != lead.Name || scenarioID(&s.Origin) != scenarioID(&lead.Origin):
			faults = append(faults, fmt.Errorf("shard %s is from another scenario (%s, in %s) than shard %s (%s, in %s), or from another version or --set of it",
				s.Shard, s.Name, s.Origin.File, lead.Shard, lead.Name, lead.Origin.File))
		case s.Provenance.Build != build():
			faults = append(faults, fmt.Errorf("shard %s was run by another build of the program (%s)", s.Shard, s.Provenance.Version))
		case !s.Finished:
			faults = append(faults, fmt.Errorf("shard %s did not finish", s.Shard))
		default:
			faults = append(faults, all.adopt(s))
		}
	}
	if len(missing) == 1 {
		faults = append(faults, fmt.Errorf("shard %s is missing", missing[0]))
	} else if len(missing) > 1 {
		faults = append(faults, fmt.Errorf("shards %s are missing", strings.Join(missing, ", ")))
	}
	return lead, all, errors.Join(faults...)
}

// adopt adds the traces that a shard read, unless another read other packets.
func (p *provenance) adopt(s *shardState) error {
	for hash, t := range s.Provenance.Traces {
		if known, ok := p.Traces[hash]; ok && known.Fingerprint != t.Fingerprint {
			return fmt.Errorf("shard %s read other packets from %s than the rest did, or a stand-in", s.Shard, t.Path)
		}
		p.Traces[hash] = t
	}
	return nil
}

// Merge writes the tables and report of the shards in o.Out, just as one run would
// have. It needs neither the scenario's file nor its data. Format, Strict, NoReport
// and Report are as the shards were given them, unless set here.
func Merge(ctx context.Context, o Options) (*Result, error) {
	if states, err := readShards(o.Out); err != nil || len(states) == 0 {
		return nil, &InputError{cmp.Or(err, fmt.Errorf("no shard has run in %s; run each with --shard I/N --out %[1]s", o.Out))}
	}
	dir, err := outdir.Open(o.Out, "")
	if err != nil {
		return nil, classify(err)
	}
	defer dir.Close()
	states, err := readShards(o.Out) // again, now that none can be running
	if err != nil {
		return nil, err
	}
	lead, all, err := gather(states)
	if err != nil {
		return nil, &InputError{fmt.Errorf("%w\nrun each of them with --shard I/%d --out %s, and merge again", err, lead.Count, o.Out)}
	}
	s, err := scenario.Parse(lead.Origin.File, []byte(lead.Origin.Text), scenario.Options{Set: lead.Origin.Set, MaxCells: lead.Origin.MaxCells})
	if err != nil {
		return nil, &InputError{err}
	}
	j, err := journal.Open(outdir.Private(o.Out), "", false)
	if err != nil {
		return nil, err
	}
	defer j.Close()
	o.Format, o.Strict, o.NoReport = cmp.Or(o.Format, lead.Format), o.Strict || lead.Strict, o.NoReport || lead.NoReport
	if len(o.Report.Formats) == 0 {
		o.Report = lead.Report
	}
	r := &Result{Dir: o.Out}
	if err := publish(ctx, grid.Of(s), all, j, dir, o, r); err != nil {
		return nil, classify(err)
	}
	return r, nil
}

// Unfinished validates a scenario against its data, as Run does, and returns which
// of so many shards have not finished it in o.Out, or have failed cells.
func Unfinished(ctx context.Context, s *scenario.Scenario, o Options, shards int) (_ []int, err error) {
	if err := (Shard{0, shards}).check(); err != nil || shards < 1 {
		return nil, &InputError{fmt.Errorf("%d shards: give from 1 to %d", shards, maxShards)}
	}
	o.Shard = Shard{}
	p := newPlan(ctx, grid.Of(s), o)
	defer func() { err = errors.Join(err, p.library.Close()) }()
	if err := p.prepare(); err != nil {
		return nil, err
	}
	states, err := readShards(p.Out)
	if err != nil {
		return nil, err
	}
	finished := map[int]bool{}
	for _, state := range states {
		same := state.Count == shards && state.Name == p.grid.Name && scenarioID(&state.Origin) == scenarioID(&p.grid.Origin)
		if same && state.Finished && !state.Failures && state.Provenance.Build == build() && p.provenance.adopt(state) == nil && !o.Fresh {
			finished[state.Index] = true
		}
	}
	var unfinished []int
	for i := range shards {
		if !finished[i] {
			unfinished = append(unfinished, i)
		}
	}
	return unfinished, nil
}
