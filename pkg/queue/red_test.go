package queue_test

import (
	"math"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

func redFIFO(r queue.RED) queue.FIFO {
	return queue.FIFO{Buffer: queue.Buffer{Overflow: "red", RED: &r}}
}

// Empty packets add no bytes, so behind one endless packet the average stays
// midway between the thresholds. Floyd and Jacobson show that the arrivals from
// one drop to the next are then uniform on 1 to 1/p.
func TestREDSpacesItsDropsUniformly(t *testing.T) {
	const n, spacings = 100_000, 10
	b := &packet.Batch{Gap: make([]packet.Time, n), Size: make([]uint32, n)}
	b.Size[0] = 2000
	d := redFIFO(queue.RED{Min: queue.Limit{Bytes: 1000}, Max: queue.Limit{Bytes: 3000}, Probability: 0.2, Weight: 1})
	counts, last, drops := map[int]float64{}, 0, 0.0
	for i, o := range serve(t, d, byteASecond, b) {
		if o.Refused {
			counts[i-last]++
			last, drops = i, drops+1
		}
	}
	se := math.Sqrt(drops * (1 - 1.0/spacings) / spacings)
	for spacing, count := range counts {
		if len(counts) != spacings || spacing > spacings || math.Abs(count-drops/spacings) > 4*se {
			t.Errorf("%v of %v drops come %d arrivals after the last", count, drops, spacing)
		}
	}
	if drops == 0 {
		t.Error("nothing was dropped")
	}
}

// With a weight of 1/2, a burst finds averages of 0, 0.5, 1.25, 2.125, 3.06 and
// 3.53 packets. Its four packets leave by 4 s, and each idle second then halves
// the last of these.
func TestREDAverageRisesWithTheQueueAndDecaysWhenIdle(t *testing.T) {
	d := redFIFO(queue.RED{Min: queue.Limit{Packets: 2}, Max: queue.Limit{Packets: 3}, Probability: 1e-12, Weight: 0.5})
	for at, want := range map[float64]bool{4.2: true, 4.3: false} {
		b := script(append(slices.Repeat([]scripted{{0, 1, 0}}, 6), scripted{at, 1, 0})...)
		var refused []bool
		for _, o := range serve(t, d, byteASecond, b) {
			refused = append(refused, o.Refused)
		}
		if !slices.Equal(refused, []bool{false, false, false, false, true, true, want}) {
			t.Errorf("with a last arrival at %v s, refused %v", at, refused)
		}
	}
}

func TestREDKeepsAnAverageForEachClassWithItsOwnBuffer(t *testing.T) {
	limits := map[string]queue.Limit{"a": {Packets: 40}, "b": {Packets: 40}, "c": {Packets: 40}}
	d := queue.Priority{Order: classNames, Buffer: queue.Buffer{PerClass: limits, Overflow: "red"}}
	var drops [2]int
	for _, o := range serve(t, d, linkSpeed, poissonClasses(20_000, 1.2, 100, 1000)) {
		if o.Refused {
			drops[o.Class]++
		}
	}
	// The light class never queues ten packets; the other must shed a sixth of the load.
	if drops[0] != 0 || drops[1] < 1500 {
		t.Errorf("the classes lost %v packets", drops)
	}
}
