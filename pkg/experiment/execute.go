package experiment

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"lindley/pkg/internal/engine"
	"lindley/pkg/internal/grid"
	"lindley/pkg/internal/journal"
	"lindley/pkg/internal/kind"
	"lindley/pkg/internal/pass"
	"lindley/pkg/internal/result"
	"lindley/pkg/table"
)

// cellsPerPass bounds the histograms that are alive at once, at about 20 MB. The
// source's cost is by then a small part of the whole.
const cellsPerPass = 512

// execution is the computing of a plan's cells into a journal.
type execution struct {
	*plan
	journal *journal.Journal
	pool    *pass.Pool
	stop    context.CancelCauseFunc

	cells, reused, done, failed atomic.Int64
	// The work to do and done, in packets through queues.
	work, worked atomic.Int64
}

// task is one replication of a source, made when a worker first needs it.
type task struct {
	*family
	entry       *built
	lineage     *lineage
	replication int
}

func (p *plan) execute(j *journal.Journal) (*Result, error) {
	e := &execution{plan: p, journal: j, pool: pass.NewPool(p.Memory)}
	ctx, stop := context.WithCancelCause(p.ctx)
	defer stop(nil)
	p.ctx, e.stop = ctx, stop
	for _, f := range p.families {
		for _, u := range f.units {
			e.cells.Add(int64(len(u.cells)))
			e.work.Add(f.weight() * int64(len(u.cells)+searchCost*len(u.searches)+p.analyses(u.describe)))
		}
	}
	stopWatching := p.watch(e.tick)
	e.pool.Do(p.Jobs, e.jobs)
	stopWatching()
	if err := context.Cause(ctx); err != nil {
		return nil, err
	}
	return &Result{Dir: p.Out, Cells: int(e.cells.Load()), Reused: int(e.reused.Load()), FailedCells: int(e.failed.Load())}, nil
}

// analyses returns the work of a source's own rows, in cells.
func (p *plan) analyses(describe bool) int {
	if describe && p.grid.Analysis != nil {
		return serverCost
	}
	return 0
}

// weight is the work of one cell of the family.
func (f *family) weight() int64 { return int64(max(1, min(f.packets, 1e12))) }

// tick saves finished work, and says how much there is. Only the last tick says all.
func (e *execution) tick(last bool) Progress {
	e.check(e.journal.Flush())
	share := min(0.99, float64(e.worked.Load())/float64(max(1, e.work.Load())))
	if last && e.ctx.Err() == nil {
		share = 1
	}
	return Progress{Read: e.library.Read.Load(), Computing: true, Cells: int(e.cells.Load()), Done: int(e.done.Load()), Share: share}
}

// check stops the run if the journal cannot be written.
func (e *execution) check(err error) {
	if err != nil {
		e.stop(writeError(err))
	}
}

func writeError(err error) error {
	return fmt.Errorf("%w; earlier results are untouched, and once that is mended the same command goes on from here", err)
}

// jobs yields the work that the journal does not already hold.
func (e *execution) jobs(yield func(func()) bool) {
	for _, f := range e.families {
		lineage := e.facts.lineage(e.grid, f.source)
		entry := e.entry(f.source)
		e.forget(f.source)
		for _, u := range f.units {
			if e.ctx.Err() != nil {
				return
			}
			for _, job := range e.jobsOf(task{f, entry, &lineage, u.replication}, u) {
				if !yield(job) {
					return
				}
			}
		}
	}
}

func (e *execution) jobsOf(t task, u unit) (jobs []func()) {
	var simulated []*grid.Cell
	var others []func()
	for _, c := range u.cells {
		switch {
		case e.journal.Done(t.lineage.key(cellWork, c.ID, t.replication)):
			e.reused.Add(1)
			e.done.Add(1)
			e.worked.Add(t.weight())
		case c.Engine == kind.Lindley:
			simulated = append(simulated, c)
		default:
			others = append(others, func() { e.solve(t, c) })
		}
	}
	for _, c := range u.searches {
		if key := t.lineage.key(searchWork(e.grid), c.ID, t.replication); !e.journal.Done(key) {
			others = append(others, func() { e.search(t, c, key) })
		}
	}
	describe := u.describe && (t.replication == 0 && t.hasFits || e.grid.Analysis != nil) && !e.journal.Done(t.sourceKey())
	for describe || len(simulated) > 0 {
		cells, withSource := simulated[:min(len(simulated), cellsPerPass)], describe
		jobs = append(jobs, func() { e.simulateCells(t, cells, withSource) })
		simulated, describe = simulated[len(cells):], false
	}
	return append(jobs, others...)
}

func (t *task) sourceKey() journal.Key {
	return t.lineage.key(sourceWork, t.source.ID(), t.replication)
}

// begin makes the task's source, and reports whether the work should go ahead.
func (e *execution) begin(t task) bool {
	if e.ctx.Err() == nil && e.ready(t.entry, t.source).err != nil {
		e.stop(fmt.Errorf("source %s: %w", t.source.Name, t.entry.err))
	}
	return e.ctx.Err() == nil
}

func (e *execution) solve(t task, c *grid.Cell) {
	if !e.begin(t) {
		return
	}
	var answer result.Answer
	k, err := e.caseOf(c, t.entry.Source)
	if err == nil {
		err = c.Engine.Accepts(k)
	}
	if err != nil {
		answer = result.Decline(result.NotApplicable, "%v", err)
	} else {
		// A solver may have to measure the source, and so holds what a pass would.
		e.pool.Run(new(pass.Pass), t.entry.Memory, func() {
			if err := pass.Guard(func() error { answer = c.Engine.Solve(k); return nil }); err != nil {
				answer = result.Decline(result.Failed, "%v", err)
			}
		})
	}
	e.worked.Add(t.weight())
	e.saveCell(t, c, k, &answer)
}

func (e *execution) saveCell(t task, c *grid.Cell, k engine.Case, a *result.Answer) {
	notes := t.entry.notes
	if a.Note != "" {
		notes = append([]string{a.Note}, notes...)
	}
	own := append(make(table.Row, 0, 2+len(a.Measures)), table.Text(string(a.Status)), table.Text(strings.Join(notes, "; ")))
	rows := slices.Insert(a.Rows, 0, result.TableRow{Table: result.Cells, Values: append(own, a.Measures[:]...)})
	e.save(t.lineage.key(cellWork, c.ID, t.replication), &record{bitRate: k.Source.BitRate, speed: k.Speed, rows: rows}, a.Status == result.Failed)
	e.done.Add(1)
}

var encodings = sync.Pool{New: func() any { return new([]byte) }}

// save puts a record in the journal. A failure during an interruption is only the interruption.
func (e *execution) save(key journal.Key, r *record, failed bool) {
	if failed && e.ctx.Err() != nil {
		return
	} else if failed {
		e.failed.Add(1)
	}
	room := encodings.Get().(*[]byte)
	*room = r.encode((*room)[:0])
	e.check(e.journal.Put(key, *room, failed))
	encodings.Put(room)
}
