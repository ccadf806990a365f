package queue_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// summaries runs a lane in a Bank, and in a Server with its Tallies, after some warm packets.
func summaries(t *testing.T, lane queue.Lane, b *packet.Batch, classes, warm, step int) (banked, served queue.Summary, outcomes []queue.Outcome) {
	t.Helper()
	banks, err := queue.NewBanks([]queue.Lane{lane}, classes)
	if err != nil {
		t.Fatal(err)
	}
	tallies := queue.NewTallies(classes)
	fifo := queue.FIFO{Buffer: queue.Buffer{Limit: lane.Limit, Overflow: map[bool]string{true: "truncate", false: "drop"}[lane.Truncate]}}
	server, err := fifo.Start(queue.Port{Speed: lane.Speed, Classes: make([]string, classes), Report: func(o []queue.Outcome) {
		tallies.Add(o)
		outcomes = append(outcomes, o...)
	}})
	var a queue.Arrivals
	if a.Load(b.Slice(0, warm)); err == nil {
		banks[0].Warm(&a)
		tallies.Warm(b.Gap[:warm])
		err = server.Offer(a.Batch())
	}
	for i := warm; i < b.Len() && err == nil; i += step {
		a.Load(b.Slice(i, min(i+step, b.Len())))
		banks[0].Offer(&a)
		err = a.OfferTo(server, tallies)
	}
	if err != nil || server.Drain() != nil {
		t.Fatal(err)
	}
	slices.SortFunc(outcomes, func(a, b queue.Outcome) int { return int(a.Index - b.Index) })
	return banks[0].Summaries()[0], tallies.Summary(), outcomes[warm:]
}

// stretchesOf adds up the outcomes of a class, or of all if that is negative.
func stretchesOf(outcomes []queue.Outcome, class int) (all []queue.Stretch) {
	length, previous := 16, outcomes[0].Arrival
	for len(outcomes) > 128*length {
		length *= 2
	}
	for part := range slices.Chunk(outcomes, length) {
		s := queue.Stretch{Duration: (part[len(part)-1].Arrival - previous).Seconds()}
		for _, o := range part {
			if previous = o.Arrival; class >= 0 && int(o.Class) != class {
				continue
			}
			s.Packets, s.Bytes, s.DroppedBytes, s.Dropped = s.Packets+1, s.Bytes+int64(o.Size), s.DroppedBytes+int64(o.Lost), s.Dropped+int64(min(o.Lost, 1))
			if !o.Refused {
				s.Admitted, s.Wait, s.Service, s.WaitMax = s.Admitted+1, s.Wait+o.Wait/1e12, s.Service+o.Service/1e12, max(s.WaitMax, o.Wait/1e12)
				s.ByteSojourn += (o.Wait + o.Service) / 1e12 * float64(o.Size-o.Lost)
			}
		}
		all = append(all, s)
	}
	return all
}

func closeStretches(a, b queue.Stretch) bool {
	for i, x, y := 0, reflect.ValueOf(a), reflect.ValueOf(b); i < x.NumField(); i++ {
		if x, y := x.Field(i), y.Field(i); x.CanInt() && x.Int() != y.Int() || x.CanFloat() && !(math.Abs(x.Float()-y.Float()) <= 1e-9*y.Float()) {
			return false
		}
	}
	return true
}

func TestStretchesAreTheSumsOfTheirPackets(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for _, packets := range []int{1, 16, 17, 2048, 2049, 9000} {
		for _, classes := range []int{2, queue.FewClasses + 1} {
			const warm = 7
			b, lanes := tickedTraffic(r, warm+packets, 3)
			for range b.Len() {
				b.Class = append(b.Class, uint16(r.IntN(classes)))
			}
			for _, lane := range lanes {
				banked, served, outcomes := summaries(t, lane, b, classes, warm, packets)
				againBanked, againServed, _ := summaries(t, lane, b, classes, warm, 1+r.IntN(100))
				if !slices.Equal(againBanked.Stretches, banked.Stretches) || !slices.Equal(againServed.Stretches, served.Stretches) {
					t.Fatalf("%d packets, %+v: the stretches depend on where batches end", packets, lane)
				}
				for _, s := range []queue.Summary{banked, served} {
					if !slices.EqualFunc(s.Stretches, stretchesOf(outcomes, -1), closeStretches) ||
						classes == 2 && !slices.EqualFunc(s.Classes[1].Stretches, stretchesOf(outcomes, 1), closeStretches) {
						t.Fatalf("%d packets of %d classes, %+v: the stretches are wrong", packets, classes, lane)
					}
				}
			}
		}
	}
}

// The instants wrap many times, and the last packet is sent in half a gap.
func TestTalliesOverYears(t *testing.T) {
	b := &packet.Batch{Class: make([]uint16, 100)}
	for range 100 {
		b.Add(packet.MaxGap, 1000)
	}
	_, s, _ := summaries(t, queue.Lane{Speed: 16000 / packet.MaxGap.Seconds()}, b, 1, 0, 9)
	if gap := packet.MaxGap.Seconds(); s.Duration != 99*gap || s.Start != gap || math.Abs(s.End/gap-100.5) > 1e-12 || math.Abs(s.Utilisation-50/99.5) > 1e-12 {
		t.Errorf("got %+v from %v to %v", s.Result, s.Start, s.End)
	}
}
