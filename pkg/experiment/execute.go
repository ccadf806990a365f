package experiment

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// execution is the computing of a plan's cells into a journal.
type execution struct {
	*plan
	journal *journal.Journal
	pool    *pass.Pool
	stop    context.CancelCauseFunc

	cells, reused, done, failed atomic.Int64
	meter                       meter
}

// execute computes the cells. Unless it is a shard's, it then publishes them in dir.
func (p *plan) execute(j *journal.Journal, dir *outdir.Dir, all work) (*Result, error) {
	e := &execution{plan: p, journal: j, pool: pass.NewPool(p.Memory), meter: meter{started: time.Now(), total: all.whole()}}
	if p.Shard != (Shard{}) {
		e.meter.total = all.seconds
	}
	ctx, stop := context.WithCancelCause(p.ctx)
	defer stop(nil)
	p.ctx, e.stop = ctx, stop
	for _, s := range p.sources {
		for _, j := range s.jobs {
			e.cells.Add(int64(len(j.cells)))
		}
	}
	defer p.watch(e.tick)()
	e.pool.Do(p.Jobs, e.steps)
	if e.check(j.Flush()); ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	r := &Result{Dir: p.Out, Cells: int(e.cells.Load()), Reused: int(e.reused.Load()), FailedCells: int(e.failed.Load())}
	if p.Shard != (Shard{}) {
		return r, p.finishShard(j)
	}
	storing := lap{meter: &e.meter, left: all.rows * storeTime}
	out := publication{Options: p.Options, grid: p.grid, provenance: p.provenance, stored: func(rows int) { storing.count(float64(rows) * storeTime) }}
	var err error
	if out.outdated, err = readShards(p.Out); err == nil {
		err = out.publish(ctx, j, dir, r)
	}
	if err != nil {
		stop(err) // so that the last tick does not say that all is done
		return nil, err
	}
	return r, nil
}

// tick saves finished work, and says how much there is. Only the last tick says all.
func (e *execution) tick(last bool) Progress {
	e.check(e.journal.Flush())
	share, left := e.meter.read()
	if share = min(0.99, share); last && e.ctx.Err() == nil {
		share, left = 1, 0
	}
	return Progress{Read: e.library.Read.Load(), Computing: true, Cells: int(e.cells.Load()), Done: int(e.done.Load()), Share: share, Left: left}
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

// steps yields the work that the journal does not already hold.
func (e *execution) steps(yield func(func()) bool) {
	for _, s := range e.sources {
		keys, maker := e.provenance.keys(e.grid, s.declared), e.maker(s.declared)
		e.forget(s.declared)
		for _, j := range s.jobs {
			if e.ctx.Err() != nil {
				return
			}
			j.keys, j.make = keys, maker
			for _, step := range e.stepsOf(j) {
				if !yield(step) {
					return
				}
			}
		}
	}
}

func (e *execution) stepsOf(j job) (steps []func()) {
	var simulated []*grid.Cell
	var others []func()
	planned, x := 0.0, &j.extent
	step := func(w work, passes float64, do func(job)) func() {
		planned += w.seconds
		return e.begin(j, lap{&e.meter, w.seconds, w.seconds / max(1, passes*x.packets)}, do)
	}
	for _, c := range j.cells {
		switch {
		case e.journal.Done(j.keys.of(cellWork, c.ID, j.replication)):
			e.reused.Add(1)
			e.done.Add(1)
		case c.Engine == kind.Lindley:
			simulated = append(simulated, c)
		default:
			others = append(others, step(x.cell(e.grid, c), 1, func(j job) { e.solve(j, c) }))
		}
	}
	for _, c := range j.searches {
		if key := j.keys.of(searchWork(e.grid), c.ID, j.replication); !e.journal.Done(key) {
			others = append(others, step(x.search(c), searchPasses, func(j job) { e.search(j, c, key) }))
		}
	}
	for describe := j.hasOwnRows(e.grid) && !e.journal.Done(j.sourceKey()); describe || len(simulated) > 0; describe = false {
		n, w := x.pass(e.grid, simulated, describe)
		cells, withSource := simulated[:n], describe
		steps = append(steps, step(w, 1, func(j job) { e.simulateCells(j, cells, withSource) }))
		simulated = simulated[n:]
	}
	e.meter.reuse(j.work(e.grid).seconds - planned)
	return append(steps, others...)
}

// begin returns a step that makes the job's traffic and then works, unless the run has stopped.
func (e *execution) begin(j job, l lap, do func(job)) func() {
	return func() {
		if e.ctx.Err() != nil {
			return
		}
		j := j
		var err error
		if j.traffic, err = j.make(); err != nil {
			e.stop(fmt.Errorf("source %s: %w", j.declared.Name, err))
			return
		}
		j.lap = &l
		do(j)
		l.count(l.left)
	}
}

func (e *execution) solve(j job, c *grid.Cell) {
	var answer result.Answer
	k, err := e.caseOf(c, j.traffic)
	if err != nil {
		answer = result.Decline(result.NotApplicable, "%v", err)
	} else {
		answer = e.solved(j, c.Engine, k)
	}
	e.saveCell(j, c, k, &answer)
}

func (e *execution) saveCell(j job, c *grid.Cell, k engine.Case, a *result.Answer) {
	notes := j.traffic.Notes
	if a.Note != "" {
		notes = append([]string{a.Note}, notes...)
	}
	own := append(make(table.Row, 0, 2+len(a.Measures)), table.Text(string(a.Status)), table.Text(strings.Join(notes, "; ")))
	rows := slices.Insert(a.Rows, 0, result.TableRow{Table: result.Cells, Values: append(own, a.Measures[:]...)})
	e.save(j.keys.of(cellWork, c.ID, j.replication), &record{bitRate: k.Source.BitRate, speed: k.Speed, rows: rows, batches: a.Batches, spool: a.Spool}, a.Status == result.Failed)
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
	var pieces []journal.Key
	if !failed {
		pieces = r.spool.Close()
	}
	e.check(e.journal.Put(key, *room, failed, pieces...))
	encodings.Put(room)
}

// newSpool returns a spool for one piece of work, whose record then takes it.
func (e *execution) newSpool() *result.Spool {
	return &result.Spool{Store: func(rows []byte) result.Piece {
		key, err := e.journal.PutPiece(rows)
		e.check(err)
		return key
	}}
}
