package experiment

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"strings"

	"lindley/pkg/experiment/internal/observe"
	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/experiment/internal/uncertainty"
	"lindley/pkg/internal/study/analysis"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/internal/study/result"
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

	// memory is what its queue holds beyond a server's own.
	memory int64
	// amend, if set, has the last word on the answer, even on a failure.
	amend func(*result.Answer, *queue.Summary)
	// use, if set, is called by end.
	use func(*trial)

	answer  result.Answer
	summary queue.Summary
	err     error
}

// needsServer reports whether a trial is followed packet by packet, which is slow.
func (t *trial) needsServer() bool {
	_, plain := observe.Lane(t.Case)
	return !plain
}

func (t *trial) keep(m observe.Measurement, err error) {
	t.answer, t.summary, t.err = m.Answer, m.Summary, err
}

// end hands a trial to its user, once, and forgets it. That is done as soon as its pass is
// over, since the answers of many passes might not fit in memory. The owner ends those
// that could not start, and so had no pass.
func (t *trial) end() {
	if t.use != nil {
		t.use(t)
		*t = trial{}
	}
}

func (e *execution) newTrial(j job, c *grid.Cell, k engine.Case) trial {
	tr := trial{Case: k, observing: observe.Options{Classes: true}}
	if c.Queue.Random {
		name := grid.NewHash().Text(j.declared.Name).Text(c.Queue.Name).Number(uint64(j.replication))
		tr.observing.Rand = rand.NewPCG(name.Sum(), name.Number(uint64(j.declared.Seed)).Sum())
	}
	e.route(j, c, &tr)
	return tr
}

// simulateCells computes cells, and if asked the source's own rows, in one pass.
func (e *execution) simulateCells(j job, cells []*grid.Cell, describe bool) {
	trials := make([]trial, 0, len(cells))
	for _, c := range cells {
		k, err := e.caseOf(c, j.traffic)
		if err != nil {
			answer := result.Decline(result.NotApplicable, "%v", err)
			e.saveCell(j, c, k, &answer)
			continue
		}
		trials = append(trials, e.newTrial(j, c, k))
		t := &trials[len(trials)-1]
		t.use = func(t *trial) { e.saveCell(j, c, t.Case, t.conclude()) }
		e.listen(c, t)
		e.addTables(&t.observing)
	}
	consumers := consumers(trials)
	var described record
	var failure error
	if describe && e.grid.Analysis != nil {
		consumers = append(consumers, analyser(analysis.New(*e.grid.Analysis, j.traffic), &described.rows, &failure))
	}
	e.simulate(j, consumers)
	for i := range trials {
		trials[i].end()
	}
	if describe {
		describeSource(j, &described.rows, failure)
		e.save(j.sourceKey(), &described, failure != nil)
	}
}

// addTables asks for the rows that [analysis] wants of a cell.
func (e *execution) addTables(o *observe.Options) {
	if a := e.grid.Analysis; a != nil {
		if o.Window, o.Packets, o.Bursts = a.Window, a.Packets, a.Bursts; a.Window > 0 || a.Packets {
			o.Spool = e.newSpool()
		}
	}
}

// describeSource adds the fitted parameters, and word of an analysis that failed.
func describeSource(j job, rows *result.Rows, failure error) {
	if failure != nil {
		row := make(table.Row, len(result.Traffic.Columns))
		row[len(row)-1] = table.Text(failedPrefix + failure.Error())
		rows.Add(result.Traffic, row...)
	}
	if j.replication == 0 {
		for _, p := range j.traffic.Fitted {
			rows.Add(result.Fits, table.Text(p.Name), table.Float(p.Value), table.Text(p.Unit), table.Text(p.Note))
		}
	}
}

// failedPrefix starts the note of a row that has no status to say so.
const failedPrefix = "failed: "

func (t *trial) conclude() *result.Answer {
	if t.err != nil {
		t.answer = result.Decline(result.Failed, "%v", t.err)
	} else {
		t.qualify()
	}
	if t.amend != nil {
		t.amend(&t.answer, &t.summary)
	}
	return &t.answer
}

// qualify gives an answer its caveats.
func (t *trial) qualify() {
	uncertainty.Assess(t.Case, t.summary.Stretches, &t.answer)
	for _, caveat := range [...]string{queue.Caveat(t.Queue), input.ClockCaveat(t.Source, t.Speed, t.summary.WaitMean)} {
		if caveat != "" {
			t.answer.Note = strings.TrimPrefix(t.answer.Note+"; "+caveat, "; ")
		}
	}
}

// simulate runs consumers over the job's packets: in one pass, or in several if
// they would not fit in memory together.
func (e *execution) simulate(j job, consumers []*pass.Consumer) {
	for total := float64(len(consumers)); len(consumers) > 0; {
		n, memory := 1, consumers[0].Memory
		for ; n < len(consumers) && memory+consumers[n].Memory <= e.Memory/4; n++ {
			memory += consumers[n].Memory
		}
		e.runPass(j, consumers[:n], memory, func(packets int64) { j.advance(float64(packets) * float64(n) / total) })
		clear(consumers[:n])
		consumers = consumers[n:]
	}
}

// largePass is the memory above which a pass's garbage is returned at once, so that
// the next does not pile on top of it.
const largePass = 128 << 20

func (e *execution) runPass(j job, consumers []*pass.Consumer, memory int64, progress func(packets int64)) {
	warmup := j.declared.Warmup
	reader := pass.Reader{
		Open:        func() (packet.Stream, error) { return j.traffic.Open(traffic.Run{Replication: j.replication}) },
		WarmPackets: warmup.Packets, WarmTime: packet.ClockAt(warmup.Seconds),
	}
	p := &pass.Pass{Consumers: consumers, Read: func(c *pass.Chunk) error {
		err := reader.Read(c)
		progress(int64(c.Batch.Len()))
		return cmp.Or(e.ctx.Err(), err)
	}}
	var failure error
	memory += pass.Memory + j.traffic.Memory
	e.pool.Run(p, memory, func() {
		if failure = reader.Close(); memory > largePass {
			debug.FreeOSMemory()
		}
	})
	if reader.Counted == 0 && reader.Warmed > 0 {
		failure = fmt.Errorf("the warm-up of %s takes all %d packets; shorten it, or lengthen the source", warmup, reader.Warmed)
	}
	for i := range consumers {
		if err := cmp.Or(consumers[i].Err, failure); err != nil {
			consumers[i].Fail(err)
		}
		if consumers[i].End != nil {
			consumers[i].End()
		}
	}
}
