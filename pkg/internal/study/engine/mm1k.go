package engine

import (
	"errors"
	"math"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/portable"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/traffic"
)

// MM1K solves Poisson traffic with exponential sizes under a limit in packets.
var MM1K = Solver{
	Name:    "mm1k",
	Help:    "The M/M/1/K queue: Poisson arrivals and exponential sizes, in a FIFO queue with a limit in packets or none.",
	Accepts: acceptMM1K,
	Solve:   solveMM1K,
}

func acceptMM1K(c Case) error {
	_, exponential := poissonSizes(c.Source).(traffic.Exponential)
	buffer, err := plainFIFO(c)
	switch {
	case poissonSizes(c.Source) == nil:
		return errors.New("needs a poisson source")
	case !exponential:
		return errors.New(`needs sizes with dist = "exponential"`)
	case buffer.Limit.Bytes > 0:
		return errors.New("needs a buffer counted in packets, or an infinite one")
	}
	return err
}

func solveMM1K(c Case) result.Answer {
	buffer, _ := plainFIFO(c)
	size := c.Source.Size.Mean
	service := 8 * size / c.Speed
	load := service / c.Source.Gap.Mean
	q, err := analytic.SolveMM1K(load, buffer.Limit.Packets)
	if err != nil {
		return unsolved(err)
	}
	a := solved()
	m := &a.Measures
	m.Set(result.OfferedLoad, load)
	m.Set(result.Utilisation, q.Utilisation)
	m.Set(result.LossPackets, q.Loss)
	m.Set(result.LossBytes, q.Loss)
	m.Set(result.WaitMean, q.Wait.Mean*service)
	m.Set(result.WaitSD, math.Sqrt(q.Wait.Variance)*service)
	for _, quantile := range quantiles {
		m.Set(quantile.column, q.WaitQuantile(quantile.share)*service)
	}
	m.Set(result.SojournMean, (q.Wait.Mean+1)*service)
	m.Set(result.QueueMeanPackets, q.Packets)
	// The packet being sent is twice the mean size, since long ones stay longer.
	m.Set(result.QueueMeanBytes, (q.Packets+q.Utilisation)*size)
	if q.Loss == 0 && buffer.Limit.Packets > 0 {
		remark(&a, tinyLoss)
	}
	if c.Distributions {
		last := int(buffer.Limit.Packets)
		if last == 0 {
			last = int(min(portable.Log(tableDepth)/portable.Log(load), 1<<30))
		}
		addLaw(&a, "queue_packets", last, func(low, high int) (within, above float64) {
			return q.Between(int64(low), int64(high)), q.Between(int64(high)+1, math.MaxInt64)
		})
	}
	return a
}
