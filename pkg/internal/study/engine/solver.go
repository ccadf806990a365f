package engine

import (
	"errors"
	"math"
	"strings"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// quantiles are the columns that hold quantiles of the wait.
var quantiles = [...]struct {
	column result.Measure
	share  float64
}{{result.WaitP50, 0.5}, {result.WaitP90, 0.9}, {result.WaitP99, 0.99}, {result.WaitP999, 0.999}}

// plainFIFO returns the buffer of a FIFO queue with one limit and no random
// drops, or why the case is not one.
func plainFIFO(c Case) (queue.Buffer, error) {
	fifo, ok := c.Queue.(queue.FIFO)
	switch {
	case !ok:
		return fifo.Buffer, errors.New("needs a FIFO queue")
	case !fifo.Plain():
		return fifo.Buffer, errors.New("needs one buffer for all classes, without random early drops")
	}
	return fifo.Buffer, nil
}

// infinite returns an error unless the buffer holds everything.
func infinite(b queue.Buffer) error {
	limited := b.Limit != queue.Limit{} || b.Overflow == "red"
	for _, limit := range b.PerClass {
		limited = limited || limit != queue.Limit{}
	}
	if limited {
		return errors.New("needs an infinite buffer")
	}
	return nil
}

// infiniteFIFO returns an error unless the queue is FIFO and holds everything.
func infiniteFIFO(c Case) error {
	fifo, ok := c.Queue.(queue.FIFO)
	if !ok {
		return errors.New("needs a FIFO queue")
	}
	return infinite(fifo.Buffer)
}

// unsolved returns the answer for an error of a solver.
func unsolved(err error) result.Answer {
	status := result.Failed
	switch {
	case errors.Is(err, analytic.ErrUnstable):
		status = result.Unstable
	case errors.Is(err, analytic.ErrDiverges):
		status = result.Diverges
	case errors.Is(err, analytic.ErrLimit), errors.Is(err, errNoGaps):
		status = result.NotApplicable
	}
	return result.Decline(status, "%v", err)
}

// solved returns an answer with no numbers yet, and those notes that are not empty.
func solved(notes ...string) result.Answer {
	a := result.Answer{Status: result.OK}
	for _, note := range notes {
		remark(&a, note)
	}
	return a
}

func remark(a *result.Answer, note string) {
	a.Note = strings.Trim(a.Note+"; "+note, "; ")
}

// lossless returns the columns that follow, by Little's law, from the mean wait
// of a flow that loses nothing.
func lossless(f flow, speed, wait float64) (m result.Measures) {
	service := 8 * f.size[0] / speed
	m.Set(result.OfferedLoad, f.rate*service)
	m.Set(result.Utilisation, f.rate*service)
	m.Set(result.LossPackets, 0)
	m.Set(result.LossBytes, 0)
	m.Set(result.WaitMean, wait)
	m.Set(result.SojournMean, wait+service)
	m.Set(result.QueueMeanPackets, f.rate*(wait+service))
	m.Set(result.QueueMeanBytes, f.rate*(float64(wait*f.size[0])+8*f.size[1]/speed))
	return m
}

// maxRows is the most rows that one cell adds to the distributions table.
const maxRows = 2048

// addRow appends a row of the distributions table. NaN leaves a null.
func addRow(a *result.Answer, quantity string, value, probability, tail, exponentialTail float64) {
	a.Rows.Add(result.Distributions, table.Text(quantity),
		table.Float(value), table.Float(probability), table.Float(tail), table.Float(exponentialTail))
}

// addLaw appends the rows of a law on 0 to last, given the share of it from low
// to high and the share above high. Where there are too many values for a row
// each, a row holds the values above the previous row's and up to its own.
func addLaw(a *result.Answer, quantity string, last int, shares func(low, high int) (within, above float64)) {
	width := 1
	for i := 0; last > width*(maxRows-1); i++ {
		width = width * [...]int{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10, 20, ...
	}
	for low, high := 0, 0; low <= last; low, high = high+1, min(high+width, last) {
		within, above := shares(low, high)
		addRow(a, quantity, float64(high), within, above, math.NaN())
	}
}
