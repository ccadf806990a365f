package uncertainty

import (
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
)

// Chain is a queue that is made of several, as a path is.
type Chain interface {
	// Links calls visit on each, with the nominal bit rate that it is offered and its link's speed.
	Links(visit func(d queue.Discipline, rate, speed float64))
}

// Load returns a nominal bit rate over the most that a queue can send in the long run.
// For a chain it is the greatest of any link.
func Load(d queue.Discipline, rate, speed float64) (load float64) {
	switch d := d.(type) {
	case Chain:
		d.Links(func(d queue.Discipline, rate, speed float64) { load = max(load, Load(d, rate, speed)) })
		return load
	case queue.TokenBucket:
		speed = min(speed, d.Rate, d.PeakRate())
	case queue.Shaper:
		speed = min(speed, d.PeakRate())
	}
	return rate / speed
}

// MayDrop reports whether any traffic could make a queue drop a packet.
func MayDrop(d queue.Discipline) (may bool) {
	switch d := d.(type) {
	case Chain:
		d.Links(func(d queue.Discipline, _, _ float64) { may = may || MayDrop(d) })
		return may
	case queue.FIFO, queue.Priority, queue.WFQ, queue.DRR, queue.LeakyBucket, queue.TokenBucket, queue.Intelligent:
	default:
		return true
	}
	b := d.(interface{ Buffering() queue.Buffer }).Buffering()
	for _, limit := range b.PerClass {
		may = may || limit != queue.Limit{}
	}
	return may || b.Limit != queue.Limit{} || b.Overflow == "red"
}

// Saturated reports whether a queue that dropped nothing had a load of 1 or more, so
// that its waits say how long it ran. Traffic so regular that nothing waits is not.
func Saturated(k engine.Case, m *result.Measures) bool {
	load := Load(k.Queue, k.Source.BitRate, k.Speed)
	return m[result.DroppedBytes].Int() == 0 && (load > 1+1e-9 || load >= 1-1e-9 && m[result.WaitMax].Float() > 0)
}
