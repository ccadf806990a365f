package experiment

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/experiment/internal/findings"
	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// assembler reads the journal in grid order, and turns it into rows.
type assembler struct {
	ctx        context.Context
	grid       *grid.Grid
	provenance *provenance
	journal    *journal.Journal
	tables     *tableFiles
	result     *Result
	checks     []*findings.Check
	ranking    *findings.Ranking

	// What the rows being written belong to.
	subject  findings.Row
	keys     keys
	id       grid.Identity
	swept    table.Row
	sweeping grid.SweptRow

	record record
}

func (a *assembler) assemble(strict bool) error {
	for i := range a.grid.Expects {
		a.checks = append(a.checks, findings.NewCheck(a.grid, &a.grid.Expects[i]))
	}
	if a.grid.Compare != nil {
		a.ranking = findings.NewRanking(a.grid)
	}
	a.result.Cells, a.result.FailedCells = 0, 0
	for _, step := range []func() error{a.sources, a.cells, a.searches} {
		if err := step(); err != nil {
			return err
		}
	}
	a.rank()
	for _, check := range a.checks {
		verdict := check.Verdict(strict)
		if verdict.Status == findings.Failed {
			a.result.FailedChecks++
		}
		a.emit(check.Row(verdict)...)
	}
	return nil
}

// turnTo makes a source, and a cell unless it is nil, the subject of the next rows.
func (a *assembler) turnTo(s *grid.Source, c *grid.Cell) {
	if s != a.subject.Source {
		a.keys = a.provenance.keys(a.grid, s)
	}
	a.subject.Source, a.subject.Cell, a.id, a.swept = s, c, a.grid.Identity(s, c), a.sweeping.Of(a.grid, s, c)
	a.mark(a.provenance.marks(s, c))
}

func (a *assembler) mark(standIn, foreign bool) {
	a.subject.StandIn, a.subject.Foreign, a.id[grid.StandInColumn] = standIn, foreign, table.Flag(standIn)
}

// read fetches one replication of the subject.
func (a *assembler) read(work string, id uint64, replication int) error {
	if err := a.ctx.Err(); err != nil {
		return err
	} else if err := a.tables.err(); err != nil {
		return writeError(err)
	}
	if err := a.record.load(a.journal, a.keys.of(work, id, replication)); err != nil {
		return fmt.Errorf("source %s, replication %d: %w; run it again", a.subject.Source.Name, replication, err)
	}
	a.id[grid.ReplicationColumn] = table.Int(replication)
	return nil
}

// setLink fills what the scenario left open of the link's columns.
func (a *assembler) setLink(speed, load float64) {
	a.id[grid.SpeedColumn], a.id[grid.LoadColumn] = table.Value{}, table.Value{}
	if !(speed > 0) {
		return
	}
	a.id[grid.SpeedColumn] = table.Float(speed)
	if load > 0 {
		a.id[grid.LoadColumn] = table.Float(load)
	} else if a.record.bitRate > 0 {
		a.id[grid.LoadColumn] = table.Float(a.record.bitRate / speed)
	}
}

func (a *assembler) emit(rows ...result.TableRow) {
	for _, row := range rows {
		file := a.tables.open(row.Table)
		a.subject.Layout, a.subject.Values = file.layout, file.layout.Row(a.subject.Values[:0], &a.id, a.swept, row.Values)
		a.tables.write(file, a.subject.Values)
		for _, check := range a.checks {
			check.Add(&a.subject)
		}
		if a.ranking != nil {
			a.ranking.Add(&a.subject)
		}
	}
}

func (a *assembler) sources() error {
	for _, s := range a.grid.Sources {
		if a.grid.Analysis == nil { // it has a record only if it has fitted parameters
			if !a.journal.Done(a.provenance.keys(a.grid, s).of(sourceWork, s.ID(), 0)) {
				continue
			}
		}
		a.turnTo(s, nil)
		for replication := 0; replication == 0 || a.grid.Analysis != nil && replication < s.Replications; replication++ {
			if err := a.read(sourceWork, s.ID(), replication); err != nil {
				return err
			}
			if rows := a.record.rows; len(rows) > 0 && strings.HasPrefix(rows[0].Values[len(rows[0].Values)-1].String(), failedPrefix) {
				a.result.FailedCells++
			}
			a.emit(a.record.rows...)
			if err := a.record.unspool(a.ctx, a.journal, a.emitMany); err != nil {
				return err
			}
		}
	}
	return nil
}

var failed = table.Text(string(result.Failed))

func (a *assembler) cells() error {
	var summary findings.Summariser
	for i := range a.grid.Cells {
		c := &a.grid.Cells[i]
		a.turnTo(c.Source, c)
		for replication := range c.Replications {
			if err := a.read(cellWork, c.ID, replication); err != nil {
				return err
			}
			own := a.record.rows[0].Values
			if a.result.Cells++; own[0] == failed {
				a.result.FailedCells++
			}
			a.setLink(a.record.speed, c.Link.Load)
			a.emit(a.record.rows...)
			if err := a.record.unspool(a.ctx, a.journal, a.emitMany); err != nil {
				return err
			}
			summary.Add(own, a.record.batches)
		}
		a.emit(result.TableRow{Table: result.Summary, Values: summary.Next()})
	}
	return nil
}

func (a *assembler) searches() error {
	status := table.Index(result.Capacity.Columns, "status")
	for i := range a.grid.Searches {
		c := &a.grid.Searches[i]
		a.turnTo(c.Source, c)
		var goals [][]table.Row // each has a row for each replication
		for replication := range c.Replications {
			if err := a.read(searchWork(a.grid), c.ID, replication); err != nil {
				return err
			}
			// The rows of capacity come first, and all others belong to the answer for all packets.
			rows := a.record.rows
			for goal := 0; len(rows) > 0 && rows[0].Table == result.Capacity; goal, rows = goal+1, rows[1:] {
				if rows[0].Values[status] == failed {
					a.result.FailedCells++
				}
				if goal == len(goals) {
					goals = append(goals, nil)
				}
				goals[goal] = append(goals[goal], slices.Clone(rows[0].Values))
				a.setAnswer(c, rows[0])
				a.emit(rows[0])
			}
			a.setAnswer(c, a.record.rows[0])
			a.emit(rows...)
			if err := a.record.unspool(a.ctx, a.journal, a.emitMany); err != nil {
				return err
			}
		}
		for _, rows := range goals {
			pooled := result.TableRow{Table: result.CapacitySummary, Values: findings.PoolCapacity(rows)}
			a.setAnswer(c, pooled)
			a.emit(pooled)
		}
	}
	return nil
}

// setAnswer puts what a search found in the columns of the link or the buffer.
func (a *assembler) setAnswer(c *grid.Cell, row result.TableRow) {
	value, unit := row.Values[table.Index(row.Table.Columns, "value")], row.Values[table.Index(row.Table.Columns, "unit")].String()
	if unit == inBitRate {
		a.setLink(value.Float(), 0)
	} else if a.setLink(a.record.speed, c.Link.Load); value.IsNull() {
		a.id.SetLimit(queue.Limit{})
	} else {
		a.id.SetLimit(limitOf(value.Float(), unit))
	}
}

func (a *assembler) rank() {
	if a.ranking == nil {
		return
	}
	for _, place := range a.ranking.Places() {
		a.turnTo(place.Source, nil)
		a.mark(place.StandIn, place.Foreign)
		a.emit(place.Rows...)
	}
}
