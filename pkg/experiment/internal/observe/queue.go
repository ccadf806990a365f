package observe

import (
	"cmp"
	"slices"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// Queue is the running queue of one cell, of any discipline.
type Queue struct {
	cell
	server  queue.Server
	warm    int64 // packets that are not counted
	tallies *queue.Tallies

	// These are nil unless they are needed.
	windows *openWindows
	tails   *queue.Tails
	order   *order
	watch   func([]queue.Outcome)

	counted []queue.Outcome // room for those of a report that also has warm ones
	err     error           // of an observer
}

// New starts the queue of a cell. Faults in its parameters are *param.Errors.
func New(k engine.Case, o Options) (*Queue, error) {
	c, err := newCell(k, o)
	if err != nil {
		return nil, err
	}
	q := &Queue{cell: c, tallies: queue.NewTallies(len(k.Source.Classes)), watch: o.Watch}
	q.tallies.Sojourns = o.Sojourns
	if c.series != nil {
		q.windows = &openWindows{series: c.series, clock: c.series.clock()}
	}
	if k.Distributions {
		q.tails = new(queue.Tails)
	}
	if c.followers != nil {
		q.order = &order{followers: c.followers}
	}
	port := k.Source.Port(k.Speed)
	port.Schedule = k.Schedule
	port.Rand, port.Report, port.Brief = o.Rand, q.record, c.series == nil && !k.Distributions && c.followers == nil
	if port.Brief && q.watch == nil {
		if port.Report = q.tallies.Add; len(k.Source.Classes) <= queue.FewClasses {
			port.ReportRun = q.tallies.AddRun
		}
	}
	if q.server, err = k.Queue.Start(port); err != nil {
		return nil, err
	}
	return q, nil
}

// Warm presents packets that fill the queue but are not counted. They all come
// before the first Offer.
func (q *Queue) Warm(b *packet.Batch) error {
	q.warm += int64(b.Len())
	q.tallies.Warm(b.Gap)
	for _, f := range q.followers {
		f.warm(b)
	}
	// A server that measures parts of itself must know where the warm-up ends.
	if server, ok := q.server.(interface{ Warm(*packet.Batch) error }); ok {
		return server.Warm(b)
	}
	return q.server.Offer(b)
}

// Offer presents the next packets.
func (q *Queue) Offer(a *queue.Arrivals) error {
	b := a.Batch()
	if q.windows != nil && q.err == nil {
		q.err = q.windows.arrive(b.Gap)
	}
	if q.order != nil && q.err == nil {
		q.err = q.order.arrive(b)
	}
	if q.err != nil {
		return q.err
	}
	err := a.OfferTo(q.server, q.tallies)
	return cmp.Or(err, q.err)
}

func (q *Queue) record(outcomes []queue.Outcome) {
	q.tallies.Add(outcomes)
	if isWarm := func(o queue.Outcome) bool { return o.Index < q.warm }; q.warm > 0 && slices.ContainsFunc(outcomes, isWarm) {
		q.counted = slices.DeleteFunc(append(q.counted[:0], outcomes...), isWarm)
		outcomes = q.counted
	}
	if q.windows != nil && q.err == nil {
		q.err = q.windows.add(outcomes, q.warm)
	}
	if q.tails != nil {
		q.tails.Add(outcomes)
	}
	if q.order != nil {
		q.order.add(outcomes, q.warm)
	}
	if q.watch != nil && len(outcomes) > 0 {
		q.watch(outcomes)
	}
}

// Finish sends what is still queued.
func (q *Queue) Finish() (Measurement, error) {
	if err := q.server.Drain(); err != nil || q.err != nil {
		return Measurement{}, cmp.Or(err, q.err)
	}
	if q.windows != nil {
		q.windows.close(true)
	}
	s := q.tallies.Summary()
	if s.Tails = q.tails; q.Schedule != nil {
		setUtilisation(&s, queue.Port{Speed: q.Speed, Schedule: q.Schedule}.Capacity(s.Start, s.End))
	}
	return q.measurement(s), nil
}

// setUtilisation measures what was sent against the bytes that a varying link could have.
func setUtilisation(s *queue.Summary, capacity float64) {
	s.Utilisation = min(1, float64(s.Bytes-s.DroppedBytes)/capacity)
	for class := range s.Classes {
		setUtilisation(&s.Classes[class], capacity)
	}
}

// Memory estimates the most bytes that the queue and its answer will need.
func (q *Queue) Memory() int64 {
	const fixed, perPacket = 128 << 10, 64
	bytes := fixed + q.memory() + q.tallies.Memory() + perPacket*q.held()
	if q.windows != nil {
		bytes += q.windows.memory(q.Source)
	}
	if q.order != nil {
		bytes += q.order.memory(q.Source)
	}
	return bytes
}
