// Package experiment runs a scenario and stores its tables and report.
//
// Cells that share a source share one pass over its packets. Finished cells go to
// a journal in the folder of results, from which the tables are then written; so a
// run that is resumed, extended, or merged from shards gives the same tables as one
// that ran straight through.
package experiment

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/report"
	"lindley/pkg/scenario"
	"lindley/pkg/table"
)

// Options say how a scenario is run. None changes a result.
type Options struct {
	// Out is the folder of results; by default results/NAME.
	Out string
	// Format is that of the tables; by default Parquet.
	Format table.Format
	// NoReport leaves out the report, which Report otherwise describes.
	NoReport bool
	Report   report.Options

	// DataDirs are searched for traces, after the scenario's own folder.
	DataDirs []string
	// Fetch allows a missing trace to be downloaded.
	Fetch bool
	// Strict makes a skipped expectation fail, and a file that is cut short an error.
	Strict bool

	// Jobs is how many cores to use; by default all.
	Jobs int
	// Memory is the budget, in bytes, of all passes at once; by default 1 GiB.
	Memory int64
	// MaxHours and MaxRows refuse a run, or a shard, that is expected to take longer on
	// one core, or to make more rows of series and packets; by default 72 and 1e9.
	MaxHours, MaxRows float64
	// Pins, unless empty, are those of an Outlook. A scenario or data other than
	// those that it saw are then refused.
	Pins []string
	// Fresh ignores what earlier runs have computed.
	Fresh bool
	// Shard, unless zero, is the share of the grid to compute. Merge then writes the tables.
	Shard Shard

	// Warn, if not nil, is given each notice and caveat as it arises.
	Warn func(string)
	// Progress, if not nil, is called several times a second.
	Progress func(Progress)
}

// Progress is how far a run has come.
type Progress struct {
	// Read counts the packets of traces that have been validated.
	Read int64
	// Computing is set once all is valid. Done of Cells are then finished, and
	// roughly Share of the work, which is 1 only at the end.
	Computing   bool
	Cells, Done int
	Share       float64
	// Left is the time to go at the pace so far, or 0 until there is a pace.
	Left time.Duration
}

func (o Options) complete(g *grid.Grid) Options {
	o.Out = cmp.Or(o.Out, filepath.Join("results", FolderName(g.Name)))
	o.Format = cmp.Or(o.Format, table.Parquet)
	o.Jobs = cmp.Or(max(o.Jobs, 0), runtime.GOMAXPROCS(0))
	o.Memory = cmp.Or(max(o.Memory, 0), 1<<30)
	o.MaxHours, o.MaxRows = cmp.Or(max(o.MaxHours, 0), defaultMaxHours), cmp.Or(max(o.MaxRows, 0), defaultMaxRows)
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	return o
}

// FolderName returns a scenario's name as the name of one folder on any system.
func FolderName(name string) string {
	safe := strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`/\<>:"|?*`, r) {
			return '_'
		}
		return r
	}, name)
	return cmp.Or(strings.Trim(safe, ". "), "scenario")
}

// Result says how a run went. The results themselves are in its folder, which
// table.Open reads.
type Result struct {
	// Dir is the folder, and Files are those written to it.
	Dir   string
	Files []string
	// Cells counts cells and their replications, and Reused those of them that an
	// earlier run had computed.
	Cells, Reused int
	// FailedCells and FailedChecks count what the tables mark as failed.
	FailedCells, FailedChecks int
}

// InputError says that nothing was run, because of a fault in the scenario, its
// data or the options. Any other error arose in running or writing.
type InputError struct{ Err error }

func (e *InputError) Error() string { return e.Err.Error() }
func (e *InputError) Unwrap() error { return e.Err }

// classify marks a refusal of the folder as the caller's fault.
func classify(err error) error {
	if errors.Is(err, outdir.ErrRefused) {
		return &InputError{err}
	}
	return err
}

// Run validates a scenario against its data, computes its cells, and stores the
// results. A failed cell or expectation is not an error; see the Result. Once the
// context is done Run returns its error, and the next run goes on from there.
func Run(ctx context.Context, s *scenario.Scenario, o Options) (_ *Result, err error) {
	p := newPlan(ctx, grid.Of(s), o)
	defer func() { err = classify(errors.Join(err, p.library.Close())) }()
	if err := p.prepare(); err != nil {
		return nil, err
	}
	all := p.work()
	if err := cmp.Or(p.checkPins(), p.checkWork(all)); err != nil {
		return nil, err
	}
	dir, err := outdir.Open(p.Out, p.Shard.name())
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	if err := p.claim(dir); err != nil {
		return nil, err
	}
	j, err := journal.Open(outdir.Private(p.Out), cmp.Or(p.Shard.name(), wholeRun), p.Fresh)
	if err != nil {
		return nil, err
	}
	defer j.Close()

	r, err := p.execute(j, dir, all)
	if err == nil && p.Shard == (Shard{}) {
		_ = j.Compact(journal.Kept) // the results are in place, and a journal left as it was does no harm
	}
	return r, err
}

// wholeRun names the journal of a run that is not a shard.
const wholeRun = "run"

// claim finds out before any work whether its results could be stored.
func (p *plan) claim(dir *outdir.Dir) error {
	names := []string{table.ManifestName}
	for _, t := range alwaysWritten {
		names = append(names, t.Name+"."+string(p.Format))
	}
	if !p.NoReport {
		names = append(names, "report.html")
	}
	if err := cmp.Or(spareInputs(p.grid, p.Options, dir.Owned()), dir.Check(names...)); err != nil {
		return err
	} else if p.Shard != (Shard{}) {
		return p.describeShard(false)
	}
	announceReplacement(p.grid, p.Options)
	return nil
}
