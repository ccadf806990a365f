package experiment

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"

	"lindley/pkg/internal/analysis"
	"lindley/pkg/internal/engine"
	"lindley/pkg/internal/grid"
	"lindley/pkg/internal/observe"
	"lindley/pkg/internal/pass"
	"lindley/pkg/internal/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// trial is a case to simulate, and then its answer.
type trial struct {
	engine.Case
	// observing is what is wanted besides the measures.
	observing observe.Options

	answer result.Answer
	// fast is the result of a vector lane. It stands in the cell's row even if a
	// server ran too, so that the row does not depend on what else was asked for.
	fast *queue.Result
	err  error
}

// lane returns a case as a vector lane, if it can be one.
func lane(k engine.Case) (queue.Lane, bool) {
	fifo, ok := k.Queue.(queue.FIFO)
	l := queue.Lane{Speed: k.Speed, Limit: fifo.Limit, Truncate: fifo.Overflow == "truncate"}
	return l, ok && fifo.Plain() && fifo.Limit.Packets <= queue.MaxLanePackets
}

// needsServer reports whether a trial must be followed packet by packet.
func (t *trial) needsServer() bool {
	_, plain := lane(t.Case)
	return !plain || t.Distributions || t.observing.Window > 0 || t.observing.Classes && len(t.Source.Classes) > 0
}

func (e *execution) newTrial(t task, c *grid.Cell, k engine.Case) trial {
	tr := trial{Case: k, observing: observe.Options{Classes: true}}
	if c.Queue.Random {
		name := grid.NewHash().Text(t.source.Name).Text(c.Queue.Name).Number(uint64(t.replication))
		tr.observing.Rand = rand.NewPCG(name.Sum(), name.Number(uint64(t.source.Seed)).Sum())
	}
	return tr
}

// simulateCells computes cells, and if asked the source's own rows, in one pass.
func (e *execution) simulateCells(t task, cells []*grid.Cell, describe bool) {
	if !e.begin(t) {
		return
	}
	trials, linked := make([]trial, 0, len(cells)), make([]*grid.Cell, 0, len(cells))
	for _, c := range cells {
		k, err := e.caseOf(c, t.entry.Source)
		if err != nil {
			answer := result.Decline(result.NotApplicable, "%v", err)
			e.saveCell(t, c, k, &answer)
			continue
		}
		trials, linked = append(trials, e.newTrial(t, c, k)), append(linked, c)
		last := &trials[len(trials)-1]
		if last.fast = t.early[c]; e.grid.Analysis != nil {
			last.observing.Window = e.grid.Analysis.Window
		}
	}
	parts := slices.Concat(banks(trials), servers(trials))
	var described record
	var failure error
	if describe && e.grid.Analysis != nil {
		parts = append(parts, analyser(analysis.New(*e.grid.Analysis, t.entry.Source), &described.rows, &failure))
	}
	e.simulate(t, parts, int64(len(cells)+e.analyses(describe)))
	for i := range trials {
		e.saveCell(t, linked[i], trials[i].Case, trials[i].conclude())
	}
	if describe {
		describeSource(t, &described.rows, failure)
		e.save(t.sourceKey(), &described, failure != nil)
	}
}

// describeSource adds the fitted parameters, and word of an analysis that failed.
func describeSource(t task, rows *result.Rows, failure error) {
	if failure != nil {
		row := make(table.Row, len(result.Traffic.Columns))
		row[len(row)-1] = table.Text(failedPrefix + failure.Error())
		rows.Add(result.Traffic, row...)
	}
	if t.replication == 0 {
		for _, p := range t.entry.Fitted {
			rows.Add(result.Fits, table.Text(p.Name), table.Float(p.Value), table.Text(p.Unit), table.Text(p.Note))
		}
	}
}

// failedPrefix starts the note of a row that has no status to say so.
const failedPrefix = "failed: "

func (t *trial) conclude() *result.Answer {
	if t.err != nil {
		t.answer = result.Decline(result.Failed, "%v", t.err)
		return &t.answer
	}
	if t.fast != nil {
		t.answer.Status, t.answer.Measures = result.OK, engine.Measured(t.Case, t.fast)
	}
	if t.answer.Measures[result.Packets].Int() == 0 {
		t.answer.Note = "no packet arrived"
	} else if load := t.Source.BitRate / t.Speed; load > 1+1e-9 && t.answer.Measures[result.DroppedBytes].Int() == 0 && t.answer.Note == "" {
		t.answer.Note = "overloaded and nothing dropped: the waits grow with the length of the run"
	}
	return &t.answer
}

// simulate runs consumers over the task's packets: in one pass, or in several if
// they would not fit in memory together. The work is that of so many cells.
func (e *execution) simulate(t task, parts []part, cells int64) {
	left := cells * t.weight()
	defer func() { e.worked.Add(left) }()
	for total := int64(len(parts)); len(parts) > 0; {
		n, memory := 1, parts[0].memory
		for ; n < len(parts) && memory+parts[n].memory <= e.Memory/4; n++ {
			memory += parts[n].memory
		}
		perPacket := cells * int64(n) / total
		e.runPass(t, parts[:n], memory, func(packets int64) {
			step := min(left, packets*perPacket)
			left -= step
			e.worked.Add(step)
		})
		clear(parts[:n])
		parts = parts[n:]
	}
}

// largePass is the memory above which a pass's garbage is returned at once, so that
// the next does not pile on top of it.
const largePass = 128 << 20

func (e *execution) runPass(t task, parts []part, memory int64, progress func(packets int64)) {
	warmup := t.source.Warmup
	reader := pass.Reader{
		Open:        func() (packet.Stream, error) { return t.entry.Open(traffic.Run{Replication: t.replication}) },
		WarmPackets: warmup.Packets, WarmTime: packet.ClockAt(warmup.Seconds),
	}
	p := &pass.Pass{Read: func(c *pass.Chunk) error {
		err := reader.Read(c)
		progress(int64(c.Batch.Len()))
		return cmp.Or(e.ctx.Err(), err)
	}}
	for i := range parts {
		p.Consumers = append(p.Consumers, &parts[i].Consumer)
	}
	var failure error
	memory += pass.Memory + t.entry.Memory
	e.pool.Run(p, memory, func() {
		if failure = reader.Close(); memory > largePass {
			debug.FreeOSMemory()
		}
	})
	if reader.Counted == 0 && reader.Warmed > 0 {
		failure = fmt.Errorf("the warm-up of %s takes all %d packets; shorten it, or lengthen the source", warmup, reader.Warmed)
	}
	for i := range parts {
		if err := cmp.Or(parts[i].Err, failure); err != nil {
			parts[i].fail(err)
		}
	}
}
