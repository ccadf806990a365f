package queue

import (
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// RED is Floyd and Jacobson's random early detection. It keeps a moving average
// of what arrivals find in the buffer, counted as a [Limit] counts it, and drops
// more of them as the average climbs from Min to Max. A class with a buffer of
// its own has an average of its own.
type RED struct {
	Min         Limit   `key:"min" help:"Average queue at which drops begin, in packets or bytes; by default a quarter of the buffer."`
	Max         Limit   `key:"max" help:"Average queue from which every arrival is dropped, in the same unit; by default three quarters of the buffer."`
	Probability float64 `key:"probability" range:"(0, 1]" default:"0.1" help:"Base probability of a drop as the average nears max."`
	Weight      float64 `key:"weight" range:"(0, 1]" default:"0.002" help:"Weight of each arrival's view of the queue in the average."`
}

// detector is the state of RED in one room.
type detector struct {
	low, high, probability, weight float64
	inBytes                        bool
	rand                           *rand.Rand
	byteTime                       float64

	average float64
	// passed counts the arrivals let through between the thresholds since the last drop.
	passed float64
	// arrivals and bytes give the typical packet, which sets the pace at which
	// the average decays once the room has emptied.
	arrivals, bytes float64
	emptied         moment
}

func newDetector(given *RED, limit Limit, port Port) (*detector, error) {
	var r RED
	if given != nil {
		r = *given
	}
	if err := param.Complete(&r); err != nil {
		return nil, param.Under("red", err)
	}
	low, lowInBytes := threshold(r.Min, limit, 0.25)
	high, inBytes := threshold(r.Max, limit, 0.75)
	switch {
	case low <= 0 || high <= 0:
		return nil, param.Errorf("overflow", `"red" needs thresholds; set a finite buffer, or red = { min = "5 packets", max = "15 packets" }`)
	case lowInBytes != inBytes:
		return nil, param.Errorf("red", "one threshold is in packets and the other in bytes; give min and max in the same unit")
	case low >= high:
		return nil, param.Errorf("red", "min is %s and max is %s; set max above min", param.Format(low), param.Format(high))
	}
	return &detector{
		low: low, high: high, probability: r.Probability, weight: r.Weight, inBytes: inBytes,
		rand: rand.New(port.Rand), byteTime: byteTime(port.Speed),
	}, nil
}

// threshold returns the given level, or else a share of the buffer.
func threshold(given, buffer Limit, share float64) (level float64, inBytes bool) {
	if given != (Limit{}) {
		buffer, share = given, 1
	}
	return share * float64(buffer.Packets+buffer.Bytes), buffer.Bytes > 0
}

// drops takes note of an arrival that finds the given packets and unsent bytes,
// and reports whether to drop it.
func (d *detector) drops(now clock, size uint32, packets, unsent int64) bool {
	d.arrivals++
	d.bytes += float64(size)
	if packets == 0 {
		idle := max(0, moment{clock: now}.since(d.emptied))
		d.average = float64(d.average * portable.Pow(1-d.weight, idle/(max(1, d.bytes/d.arrivals)*d.byteTime)))
		d.emptied = moment{clock: now}
	} else if d.inBytes {
		d.average += float64(d.weight * (float64(unsent) - d.average))
	} else {
		d.average += float64(d.weight * (float64(packets) - d.average))
	}

	if d.average < d.low || d.average >= d.high {
		d.passed = 0
		return d.average >= d.high
	}
	// A chance of p/(1 - passed p) spaces the drops uniformly, not geometrically.
	p := d.probability * (d.average - d.low) / (d.high - d.low)
	if d.rand.Float64()*(1-float64(d.passed*p)) < p {
		d.passed = 0
		return true
	}
	d.passed++
	return false
}
