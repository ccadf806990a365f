// Package observe runs the queues of cells, and turns what their packets meet into
// each cell's measures and its rows of the other tables.
//
// Plain FIFO cells run eight at a time in a [Bank], and all others alone in a [Queue].
// Both feed the same observers, and no observer changes a measure.
package observe

import (
	"fmt"
	"math/rand/v2"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// Options says what to observe besides the cell's own measures.
type Options struct {
	// Window is the width of a row of the series table in seconds, or 0 for none.
	Window float64
	// Rand serves a random drop policy.
	Rand rand.Source
	// Classes asks for rows for each class, if the source has classes.
	Classes bool
	// Packets asks for the packets table, and Bursts for so many rows of bursts.
	Packets bool
	Bursts  int
	// Spool takes the rows of series and packets.
	Spool *result.Spool
	// Watch, if set, is shown the counted outcomes. Those that were sent come in the
	// order in which they left. What they found is not filled in.
	Watch func([]queue.Outcome)
	// Sojourns asks a Queue for those of its Summary.
	Sojourns bool
}

// Measurement is what a cell's queue did. If the Summary has an Err, there is no Answer.
type Measurement struct {
	Answer  result.Answer
	Summary queue.Summary
}

// maxClasses bounds the classes with rows of their own, each of which needs a tally.
const maxClasses = 2000

// follower is an observer that needs each packet's fate, in order of arrival.
type follower interface {
	// warm is shown the packets that are not counted, and then follow the others.
	warm(*packet.Batch)
	follow(*queue.Fates)
	finish(*result.Rows)
	memory() int64
}

// cell is a case with its observers.
type cell struct {
	engine.Case
	spool     *result.Spool
	names     []string // of the classes with rows of their own
	series    *series  // nil unless asked for
	followers []follower
}

func newCell(k engine.Case, o Options) (c cell, err error) {
	if c = (cell{Case: k, spool: o.Spool}); o.Classes {
		c.names = k.Source.Classes
	}
	if len(c.names) > maxClasses {
		return c, fmt.Errorf("the source has %d classes, and at most %d can be measured; group its packets into fewer", len(c.names), maxClasses)
	}
	if o.Window != 0 {
		c.series, err = newSeries(o.Window, c.names, k.Source, o.Spool)
	}
	if o.Packets {
		c.followers = append(c.followers, &packetRows{names: k.Source.Classes, spool: o.Spool})
	}
	if o.Bursts > 0 {
		c.followers = append(c.followers, newBursts(k, o.Bursts))
	}
	return c, err
}

// measurement ends the observers.
func (c *cell) measurement(s queue.Summary) Measurement {
	answer := result.Answer{Status: result.OK, Measures: engine.Measured(c.Case, &s.Result), Spool: c.spool}
	ratios, index := fairness(c.Queue, c.names, s.Classes)
	for class, name := range c.names {
		answer.Rows.AddFairClass(name, new(engine.Measured(c.Case, &s.Classes[class].Result)), ratios[class], index)
	}
	if s.Tails != nil {
		tailsRows(s.Tails, &answer.Rows)
	}
	for _, f := range c.followers {
		f.finish(&answer.Rows)
	}
	s.Tails = nil // which are large
	return Measurement{answer, s}
}

// memory estimates the most bytes that the observers and the answer will need.
func (c *cell) memory() int64 {
	const perClass, perTails = 1500, 128 << 10 // rows included
	bytes := int64(perClass * len(c.names))
	if c.Distributions {
		bytes += perTails
	}
	if c.series != nil {
		bytes += c.series.memory()
	}
	for _, f := range c.followers {
		bytes += f.memory()
	}
	return bytes
}

// held estimates the most packets in the system, from the source's nominal rate and length.
func (c *cell) held() int64 {
	speed := c.Speed
	if shaper, ok := c.Queue.(queue.Shaper); ok {
		speed = min(speed, shaper.PeakRate())
	}
	// Bursts queue a little of any source, and overload queues its excess.
	share := 0.01
	if c.Source.BitRate == 0 {
		share = 1
	} else if c.Source.BitRate > speed {
		share += 1 - speed/c.Source.BitRate
	}
	return int64(min(share*c.Source.Packets, queue.MaxHeld))
}
