package queue_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// On the test link a byte takes 8/3 µs, which no float holds, so every tie
// between a departure and an arrival is off by a rounding error. A tick is a
// quarter of a byte's time, and gaps are multiples of three ticks.
const (
	linkSpeed    = 3e6
	linkByte     = 8e12 / linkSpeed
	ticksPerByte = 4
	linkTick     = linkByte / ticksPerByte
	threeTicks   = 2 * packet.Microsecond
	largestSize  = 12
)

var (
	classNames = []string{"a", "b", "c"}
	byRank     = []string{"c", "a", "b"}
	byWeight   = map[string]float64{"a": 1, "b": 2.5, "c": 7}
)

// workConserving returns the disciplines that never idle while a packet waits.
func workConserving(b queue.Buffer) map[string]queue.Discipline {
	return map[string]queue.Discipline{
		"fifo":     queue.FIFO{Buffer: b},
		"priority": queue.Priority{Order: byRank, Buffer: b},
		"wfq":      queue.WFQ{Weights: byWeight, Buffer: b},
		"drr":      queue.DRR{Quantum: 2, Weights: byWeight, Buffer: b},
	}
}

// allDisciplines are set so that only their buffers refuse the packets of tiedClasses.
func allDisciplines(b queue.Buffer) map[string]queue.Discipline {
	all := workConserving(b)
	all["leaky_bucket"] = queue.LeakyBucket{Rate: 0.9 * linkSpeed, Buffer: b}
	all["token_bucket"] = queue.TokenBucket{Rate: 0.9 * linkSpeed, Burst: 30, Buffer: b}
	all["intelligent"] = queue.Intelligent{Rates: []float64{1e6, 2e6, 4e6}, Interval: 1e-4, History: 8, Buffer: b}
	all["policer"] = queue.Policer{Rate: 10 * linkSpeed, Burst: 1000, Buffer: b}
	all["pie"] = queue.PIE{Target: 1, Buffer: b}
	if b.Overflow != "truncate" {
		all["codel"] = queue.CoDel{Target: 1, Buffer: b}
		all["fq_codel"] = queue.FQCoDel{Target: 1, Quantum: 5, Buffer: b}
	}
	return all
}

// plainBuffers are those without random drops.
var plainBuffers = map[string]queue.Buffer{
	"infinite":           {},
	"one packet":         {Limit: queue.Limit{Packets: 1}},
	"packets":            {Limit: queue.Limit{Packets: 4}},
	"bytes":              {Limit: queue.Limit{Bytes: 25}},
	"small bytes":        {Limit: queue.Limit{Bytes: 8}},
	"truncate":           {Limit: queue.Limit{Bytes: 25}, Overflow: "truncate"},
	"per class":          {PerClass: map[string]queue.Limit{"a": {Packets: 2}, "b": {Bytes: 20}, "c": {}}},
	"truncate per class": {PerClass: map[string]queue.Limit{"a": {Bytes: 9}, "b": {Bytes: 20}, "c": {Packets: 1}}, Overflow: "truncate"},
}

// tiedClasses returns three classes of small packets, many of them simultaneous,
// at a load that the seed puts between 0.5 and 1.3.
func tiedClasses(seed uint64, n int) *packet.Batch {
	r := rand.New(rand.NewPCG(seed, 6))
	reach := 20 + r.IntN(30)
	b := new(packet.Batch)
	for range n {
		gap := packet.Time(r.IntN(reach)) * threeTicks
		if r.IntN(3) == 0 {
			gap = 0
		}
		b.Add(gap, 1+r.Uint32N(largestSize))
		b.Class = append(b.Class, uint16(r.IntN(len(classNames))))
	}
	return b
}

// poissonClasses returns Poisson arrivals at a load on the test link, with
// classes equally likely, each of its own size.
func poissonClasses(n int, load float64, sizes ...uint32) *packet.Batch {
	r := rand.New(rand.NewPCG(1, 6))
	mean := 0.0
	for _, size := range sizes {
		mean += float64(size) / float64(len(sizes))
	}
	b := new(packet.Batch)
	for range n {
		class := r.IntN(len(sizes))
		b.Add(packet.Time(r.ExpFloat64()*mean*linkByte/load), sizes[class])
		b.Class = append(b.Class, uint16(class))
	}
	return b
}

// scripted is one arrival of a worked example, at a time in seconds.
type scripted struct {
	at    float64
	size  uint32
	class uint16
}

// byteASecond is the link of the worked examples.
const byteASecond = 8

func script(arrivals ...scripted) *packet.Batch {
	b, previous := new(packet.Batch), 0.0
	for _, a := range arrivals {
		b.Add(packet.Seconds(a.at-previous), a.size)
		b.Class = append(b.Class, a.class)
		previous = a.at
	}
	return b
}

// serve returns the outcomes by order of arrival, and fails the test unless
// each packet has exactly one.
func serve(t testing.TB, d queue.Discipline, speed float64, batches ...*packet.Batch) []queue.Outcome {
	t.Helper()
	return serveAt(t, d, queue.Port{Speed: speed, Classes: classNames}, batches...)
}

func serveAt(t testing.TB, d queue.Discipline, port queue.Port, batches ...*packet.Batch) []queue.Outcome {
	t.Helper()
	n := 0
	for _, b := range batches {
		n += b.Len()
	}
	outcomes, seen := make([]queue.Outcome, n), make([]bool, n)
	port.Report = func(some []queue.Outcome) {
		for _, o := range some {
			if seen[o.Index] {
				t.Fatalf("packet %d has two outcomes", o.Index)
			}
			outcomes[o.Index], seen[o.Index] = o, true
			n--
		}
	}
	s, err := d.Start(port)
	for i := 0; err == nil && i < len(batches); i++ {
		err = s.Offer(batches[i])
	}
	if err == nil {
		err = s.Drain()
	}
	if err != nil || n > 0 {
		t.Fatalf("%d packets have no outcome; error: %v", n, err)
	}
	return outcomes
}

func startOf(o queue.Outcome) float64 { return float64(o.Arrival) + o.Wait }
func endOf(o queue.Outcome) float64   { return startOf(o) + o.Service }

// wantStarts checks when each packet of a worked example starts, in seconds.
func wantStarts(t *testing.T, outcomes []queue.Outcome, want ...float64) {
	t.Helper()
	for i, o := range outcomes {
		if got := startOf(o) / 1e12; o.Refused || math.Abs(got-want[i]) > 1e-11 {
			t.Errorf("packet %d starts at %v s (refused: %v), want %v s", i, got, o.Refused, want[i])
		}
	}
}
