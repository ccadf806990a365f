package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/internal/study/grid"
)

// gather checks that the shards of one division of the grid are all there, and all of
// the scenario and program that most of them ran. It names every one that is amiss.
func gather(states []*shardState) (lead *shardState, all *provenance, err error) {
	count := states[0].Count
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

// merger is a merge of the shards in a folder.
type merger struct {
	publication
	// shards are those of the latest division of the grid.
	shards []*shardState
}

// Merge writes the tables and report of the shards in o.Out, just as one run would
// have. It needs neither the scenario's file nor its data. Format, Strict, NoReport
// and Report are as the shards were given them, unless set here.
func Merge(ctx context.Context, o Options) (_ *Result, err error) {
	defer func() { err = classify(err) }()
	if states, err := readShards(o.Out); err != nil || len(states) == 0 {
		return nil, &InputError{cmp.Or(err, fmt.Errorf("no shard has run in %s; run each with --shard I/N --out %[1]s", o.Out))}
	}
	dir, err := outdir.Open(o.Out, "")
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	m := &merger{publication: publication{Options: o}}
	if err := m.read(); err != nil { // again, now that none can be running
		return nil, err
	}
	j, err := journal.Open(outdir.Private(o.Out), wholeRun, false)
	if err != nil {
		return nil, err
	}
	defer j.Close()
	if err := cmp.Or(m.checkAge(), m.checkJournal(j), spareInputs(m.grid, m.Options, dir.Owned())); err != nil {
		return nil, err
	}
	m.checkArithmetic()
	announceReplacement(m.grid, m.Options)
	r := &Result{Dir: o.Out}
	if err := m.publish(ctx, j, dir, r); err != nil {
		return nil, err
	}
	_ = j.Compact(journal.Kept) // as after a run
	return r, nil
}

// read finds the shards, and from them the grid and the options.
func (m *merger) read() error {
	states, err := readShards(m.Out)
	if err != nil {
		return err
	}
	count := states[0].Count
	m.shards = slices.DeleteFunc(states, func(s *shardState) bool { return s.Count != count })
	lead, all, err := gather(m.shards)
	if err != nil {
		return m.refuse(err)
	}
	g, err := grid.Rebuild(lead.Origin)
	if err != nil {
		return &InputError{err}
	}
	m.Format, m.Strict, m.NoReport = cmp.Or(m.Format, lead.Format), m.Strict || lead.Strict, m.NoReport || lead.NoReport
	if len(m.Report.Formats) == 0 {
		m.Report = lead.Report
	}
	m.grid, m.provenance, m.Options = g, all, m.complete(g)
	return nil
}

func (m *merger) refuse(err error) error {
	return &InputError{fmt.Errorf("%w\nrun each of them with --shard I/%d --out %s, and merge again", err, m.shards[0].Count, m.Out)}
}

// which names the shards that meet a condition, as in "shards 1/4, 3/4", or is empty.
func (m *merger) which(condition func(*shardState) bool) string {
	var names []string
	for _, s := range slices.SortedFunc(slices.Values(m.shards), func(a, b *shardState) int { return a.Index - b.Index }) {
		if condition(s) {
			names = append(names, s.String())
		}
	}
	switch len(names) {
	case 0:
		return ""
	case 1:
		return "shard " + names[0]
	}
	return "shards " + strings.Join(names, ", ")
}

// checkAge refuses to put shards over the other results of a later run.
func (m *merger) checkAge() error {
	_, there := readLatest(m.Out)
	old := m.which(there.outdates)
	if old == "" {
		return nil
	}
	if merged, err := describe(m.grid, m.provenance, m.Options); err != nil || merged.Run == there.Run {
		return err
	}
	return m.refuse(fmt.Errorf("%s holds the tables of a newer run than %s, and a merge does not put older results over them", m.Out, old))
}

func (m *merger) checkJournal(j *journal.Journal) error {
	fitted, sources := map[uint64]bool{}, divide(m.grid, Shard{})
	for _, s := range m.shards {
		for _, hash := range s.Fitted {
			fitted[hash] = true
		}
	}
	for _, s := range sources {
		s.hasFits = fitted[s.declared.Hash]
	}
	lacks := lacking(m.grid, m.provenance, sources, m.shards[0].Count, j.Has)
	if damaged := m.which(func(s *shardState) bool { return lacks[s.Index] }); damaged != "" {
		return m.refuse(fmt.Errorf("the journal of %s is damaged or gone", damaged))
	}
	return nil
}

func (m *merger) checkArithmetic() {
	here := arithmetic()
	if others := m.which(func(s *shardState) bool { return s.Arithmetic != here }); others != "" {
		m.Warn(others + " ran on a processor that rounds exp and log otherwise than this one; the packets are the same, " +
			"but exact engines and statistics may differ from one run's in their last digits")
	}
}
