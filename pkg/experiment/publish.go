package experiment

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// alwaysWritten are the tables that exist even if they have no rows.
var alwaysWritten = []*result.Table{result.Cells, result.Summary, result.Checks}

// publication is a run whose cells are all in a journal.
type publication struct {
	Options
	grid       *grid.Grid
	provenance *provenance
	// outdated are the shards that may then no longer be merged over it.
	outdated []*shardState
	// stored, if not nil, is told of the rows of long tables as they are written.
	stored func(rows int)
}

// publish writes the tables and the report.
func (p *publication) publish(ctx context.Context, j *journal.Journal, dir *outdir.Dir, r *Result) error {
	g, f, o := p.grid, p.provenance, p.Options
	manifest, err := describe(g, f, o)
	if err != nil {
		return err
	}
	stage, err := dir.Stage()
	if err != nil {
		return writeError(err)
	}
	defer stage.Discard()
	tables := newTableFiles(g, stage, manifest)
	tables.stored = p.stored
	for _, t := range alwaysWritten {
		tables.open(t)
	}
	a := assembler{ctx: ctx, grid: g, provenance: f, journal: j, tables: tables, result: r}
	if err, errClose := a.assemble(o.Strict), tables.close(); err != nil {
		return err
	} else if errClose != nil {
		return writeError(errClose)
	}
	if !o.NoReport {
		if err := draw(stage, manifest, o.Report); err != nil {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	} else if err := noteLatest(g, o, manifest, p.outdated); err != nil {
		return writeError(err)
	}
	r.Files, err = stage.Commit(manifest)
	return err
}

// describe returns the manifest of a run, as yet without tables.
func describe(g *grid.Grid, f *provenance, o Options) (m *table.Manifest, err error) {
	m = &table.Manifest{Format: o.Format, Tables: map[string][]table.Column{}, Metadata: table.Metadata{
		FormatVersion: table.FormatVersion, Program: f.Version,
		Scenario: g.Name, Description: f.description(g), Text: g.Text, Set: g.Set, Axes: g.Axes,
	}}
	for _, cells := range [][]grid.Cell{g.Cells, g.Searches} {
		for i := range cells {
			if q := cells[i].Queue; q != nil && !slices.Contains(m.ClassBuffers, q.Name) && len(q.Buffer().PerClass) > 0 {
				m.ClassBuffers = append(m.ClassBuffers, q.Name)
			}
		}
	}
	if g.Compare != nil {
		m.Reference = g.Compare.Reference
	}
	if len(g.Figures) > 0 {
		figures := slices.Clone(g.Figures)
		for i := 0; i < len(figures) && f.replaced(); i++ {
			figures[i].Title = ""
		}
		if m.Figures, err = json.Marshal(figures); err != nil {
			return nil, fmt.Errorf("%s: figure: %w", g.File, err)
		}
	}
	run := xxh3.New()
	fmt.Fprint(run, scenarioID(&g.Origin), f.Build, o.Strict)
	seen := map[uint64]bool{}
	for i, root := range slices.Concat(g.Sources, g.Cross) {
		for _, s := range root.Family() {
			t, isTrace := f.Traces[s.Hash]
			if !isTrace || seen[s.Hash] {
				continue
			}
			if seen[s.Hash] = true; s == root && i < len(g.Sources) {
				m.Reference = cmp.Or(m.Reference, s.Name)
			}
			fmt.Fprint(run, t.Fingerprint)
			m.Inputs = append(m.Inputs, table.Input{Source: s.Name, Path: t.Path, Digest: t.Digest, StandIn: t.StandIn, Foreign: t.Foreign || t.Replaced})
			m.Notices = append(m.Notices, slices.DeleteFunc(slices.Clone(t.Notices), func(n string) bool { return slices.Contains(m.Notices, n) })...)
		}
	}
	for _, s := range g.Schedules {
		t := f.Traces[s.Hash()]
		fmt.Fprint(run, t.Fingerprint)
		m.Inputs = append(m.Inputs, table.Input{Source: s.Key, Path: t.Path, Digest: t.Digest})
	}
	m.Run = fmt.Sprintf("%016x", run.Sum64())
	return m, nil
}

// scenarioID identifies a scenario's text, overrides and matched files, wherever its file lies.
func scenarioID(o *grid.Origin) string {
	text := fmt.Sprintf("%q %q", o.Text, o.Set)
	if len(o.Files) > 0 {
		text += fmt.Sprintf(" %q", o.Files)
	}
	return fmt.Sprintf("%016x", xxh3.HashString(text))
}
