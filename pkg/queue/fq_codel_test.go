package queue_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// patient never finds a wait too long, which leaves its scheduler alone.
func patient(quantum float64, limit queue.Limit) queue.FQCoDel {
	return queue.FQCoDel{Target: 1e4, Quantum: quantum, Buffer: queue.Buffer{Limit: limit}}
}

func TestFQCoDelServesANewQueueFirst(t *testing.T) {
	// Classes 0 and 1 spend their quanta and become old. Class 2 overtakes them at 4 s, but its
	// second packet finds it among the old, where it went on running empty.
	b := script(scripted{0, 2, 0}, scripted{0, 2, 0}, scripted{0, 2, 0}, scripted{0, 2, 1}, scripted{0, 2, 1}, scripted{3, 1, 2}, scripted{6, 1, 2})
	wantStarts(t, serve(t, patient(2, queue.Limit{}), byteASecond, b), 0, 5, 10, 2, 7, 4, 9)
}

func TestFQCoDelForgetsItsRoundWhenTheLinkRests(t *testing.T) {
	// Were class 0 still in debt from its first packet, class 1 would go first.
	b := script(scripted{0, 5, 0}, scripted{9, 1, 0}, scripted{9, 1, 1})
	wantStarts(t, serve(t, patient(2, queue.Limit{}), byteASecond, b), 0, 9, 10)
}

func TestFQCoDelEvictsHalfOfTheFattestQueue(t *testing.T) {
	b := script(scripted{0, 9, 0}, scripted{1, 3, 1}, scripted{1, 3, 1}, scripted{1, 3, 1}, scripted{1, 3, 1},
		scripted{2, 1, 2}, scripted{2, 1, 2}, scripted{2, 1, 2}, scripted{2, 1, 2}, scripted{3, 1, 2})
	for _, limit := range []queue.Limit{{Packets: 9}, {Bytes: 22}} {
		for i, o := range serve(t, patient(2, limit), byteASecond, b) {
			stay := 2e12
			if limit.Bytes > 0 {
				stay = 1e12 // 7 B of the first packet are unsent at 2 s
			}
			if evicted := i == 1 || i == 2; o.Refused != evicted || evicted && o.Stay != stay {
				t.Errorf("%v: packet %d became %+v", limit, i, o)
			}
		}
	}
}

// While all are backlogged, no class gets ahead of another by more than a quantum and a packet.
func TestFQCoDelSharesTheLinkByBytes(t *testing.T) {
	names, b := make([]string, 1000), new(packet.Batch)
	for class := range names {
		names[class] = fmt.Sprint(class)
		size := 500 + uint32(class)
		for range 15_000 / size {
			b.Add(0, size)
			b.Class = append(b.Class, uint16(class))
		}
	}
	for _, quantum := range []float64{10, 1514} {
		sent := make([]float64, len(names))
		for _, o := range sentInOrder(serveAt(t, patient(quantum, queue.Limit{}), queue.Port{Speed: 1e9, Classes: names}, b))[:b.Len()/2] {
			sent[o.Class] += float64(o.Size)
		}
		if spread := slices.Max(sent) - slices.Min(sent); spread > quantum+1500 {
			t.Errorf("with a quantum of %v B, classes have sent from %v B to %v B", quantum, slices.Min(sent), slices.Max(sent))
		}
	}
}

func TestFQCoDelShieldsASparseClassFromAnOverload(t *testing.T) {
	b := steady(5000, packet.Millisecond, 1500)
	for i := 0; i < b.Len(); i += 20 {
		b.Size[i], b.Class[i] = 200, 1
	}
	outcomes := serve(t, queue.FQCoDel{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 100}}}, linkSpeed, b)
	for _, o := range outcomes[20:] {
		if o.Class == 1 && (o.Refused || o.Wait > math.Ceil(3000*linkByte)) {
			t.Fatalf("a sparse packet became %+v", o)
		}
	}
	if drops := len(dropTimes(outcomes)); drops < 3000 {
		t.Errorf("only %d packets were dropped", drops)
	}
}
