// Package observe runs one queue packet by packet, and turns the outcomes into
// a cell's measures and its rows of the classes, series and distributions tables.
package observe

import (
	"fmt"
	"math/rand/v2"
	"unsafe"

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
}

// maxClasses bounds the classes with rows of their own, each of which needs a tally.
const maxClasses = 2000

// Queue is a running queue and the record of what it has done.
type Queue struct {
	cell   engine.Case
	server queue.Server
	warm   int64 // packets that are not counted

	all     queue.Tally
	names   []string // of the classes with rows of their own
	classes []queue.Tally
	series  *series // nil unless asked for
	tails   *tails  // likewise
}

// New starts the queue of a cell. Faults in its parameters are *param.Errors.
func New(c engine.Case, o Options) (*Queue, error) {
	q := &Queue{cell: c}
	port := c.Source.Port(c.Speed)
	if port.Rand, port.Report = o.Rand, q.record; o.Classes {
		q.names = c.Source.Classes
	}
	if len(q.names) > maxClasses {
		return nil, fmt.Errorf("the source has %d classes, and at most %d can be measured; group its packets into fewer", len(q.names), maxClasses)
	}
	q.classes = make([]queue.Tally, len(q.names))
	var err error
	if q.server, err = c.Queue.Start(port); err != nil {
		return nil, err
	}
	if o.Window != 0 {
		if q.series, err = newSeries(o.Window, q.names); err != nil {
			return nil, err
		}
	}
	if c.Distributions {
		q.tails = new(tails)
	}
	return q, nil
}

// Warm presents packets that fill the queue but are not counted. They all come
// before the first Offer.
func (q *Queue) Warm(b *packet.Batch) error {
	q.warm += int64(b.Len())
	return q.server.Offer(b)
}

// Offer presents the next packets.
func (q *Queue) Offer(b *packet.Batch) error {
	if q.series != nil {
		if err := q.series.open(b.Gap); err != nil {
			return err
		}
	}
	return q.server.Offer(b)
}

func (q *Queue) record(outcomes []queue.Outcome) {
	for i := range outcomes {
		o := &outcomes[i]
		if o.Index < q.warm {
			continue
		}
		q.all.Add(o)
		if len(q.classes) > 0 {
			q.classes[o.Class].Add(o)
		}
		if q.series != nil {
			q.series.add(o.Index-q.warm, o)
		}
		if q.tails != nil {
			q.tails.add(o)
		}
	}
}

// Finish sends what is still queued and returns the cell's answer.
func (q *Queue) Finish() (result.Answer, error) {
	if err := q.server.Drain(); err != nil {
		return result.Answer{}, err
	}
	whole := q.all.Result()
	answer := result.Answer{Status: result.OK, Measures: engine.Measured(q.cell, &whole)}
	for class, name := range q.names {
		part := q.classes[class].Within(&q.all)
		measures := engine.Measured(q.cell, &part)
		answer.Rows.AddClass(name, &measures)
	}
	if q.series != nil {
		q.series.rows(&answer.Rows)
	}
	if q.tails != nil {
		q.tails.rows(&answer.Rows)
	}
	return answer, nil
}

// Memory estimates the most bytes that the queue and its answer will need, from
// the source's nominal rate and length.
func (q *Queue) Memory() int64 {
	const (
		fixed     = 128 << 10
		perPacket = 56
		perRow    = 450
	)
	source := q.cell.Source
	speed := q.cell.Speed
	if shaper, ok := q.cell.Queue.(queue.Shaper); ok {
		speed = min(speed, shaper.PeakRate())
	}
	// Bursts queue a little of any source, and overload queues its excess.
	share := 0.01
	if source.BitRate == 0 {
		share = 1
	} else if source.BitRate > speed {
		share += 1 - speed/source.BitRate
	}
	bytes := fixed + (1+len(q.classes))*int(unsafe.Sizeof(q.all)) + perPacket*int(min(share*source.Packets, queue.MaxHeld))
	if q.series != nil {
		bytes += perRow * q.series.expectedRows(source)
	}
	return int64(bytes)
}
