package engine

import (
	"math"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
)

// Measured returns the columns of a simulated queue, or of one of its classes.
func Measured(c Case, r *queue.Result) (m result.Measures) {
	m.Set(result.Packets, float64(r.Packets))
	m.Set(result.Bytes, float64(r.Bytes))
	m.Set(result.DroppedPackets, float64(r.DroppedPackets))
	m.Set(result.DroppedBytes, float64(r.DroppedBytes))
	m.Set(result.OfferedLoad, 8*float64(r.Bytes)/r.Duration/c.Speed)
	m.Set(result.Utilisation, r.Utilisation)
	m.Set(result.LossPackets, float64(r.DroppedPackets)/float64(r.Packets))
	m.Set(result.LossBytes, float64(r.DroppedBytes)/float64(r.Bytes))
	m.Set(result.WaitMean, r.WaitMean)
	m.Set(result.WaitSD, r.WaitSD)
	m.Set(result.WaitMax, r.WaitMax)
	m.Set(result.WaitP50, r.WaitP50)
	m.Set(result.WaitP90, r.WaitP90)
	m.Set(result.WaitP99, r.WaitP99)
	m.Set(result.WaitP999, r.WaitP999)
	m.Set(result.SojournMean, r.SojournMean)
	m.Set(result.QueueMeanPackets, r.QueuePackets)
	m.Set(result.QueueMeanBytes, r.QueueBytes)
	m.Set(result.BacklogMean, backlog(c, r))
	return m
}

// backlog returns the mean work at the end of a slot, or NaN unless the link
// serves one unit a slot. Work then falls by one unit across each busy slot, so
// the slot's two ends lie half a unit either side of its average.
func backlog(c Case, r *queue.Result) float64 {
	slots := c.Source.Slots
	if _, shaped := c.Queue.(queue.Shaper); shaped || c.Schedule != nil || slots == nil || math.Abs(c.Speed/slots.Speed()-1) > 1e-9 {
		return math.NaN()
	}
	average := r.UnsentBytes / float64(slots.Unit)
	if slots.LateArrivals {
		return average + r.Utilisation/2
	}
	// Where no work is ever left over, the difference is only rounding.
	if left := average - r.Utilisation/2; left > 1e-12*average {
		return left
	}
	return 0
}
