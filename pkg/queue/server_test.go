package queue_test

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

func everyBuffer() map[string]queue.Buffer {
	all := maps.Clone(plainBuffers)
	all["red"] = queue.Buffer{Limit: queue.Limit{Packets: 8}, Overflow: "red", RED: &queue.RED{Weight: 0.1}}
	return all
}

// sentInOrder returns the packets that were sent, by when they started.
func sentInOrder(outcomes []queue.Outcome) []queue.Outcome {
	sent := slices.DeleteFunc(slices.Clone(outcomes), func(o queue.Outcome) bool { return o.Refused })
	slices.SortFunc(sent, func(a, b queue.Outcome) int { return cmp.Compare(startOf(a), startOf(b)) })
	return sent
}

// The traffic ends on a burst, so packets are still queued when the run ends.
func TestArrivalsAreDeparturesPlusDrops(t *testing.T) {
	b := tiedClasses(1, 2000)
	clear(b.Gap[1950:])
	for bufferName, buffer := range everyBuffer() {
		for name, d := range allDisciplines(buffer) {
			outcomes := serve(t, d, linkSpeed, b)
			lost := 0
			for i, o := range outcomes {
				lost += int(o.Lost)
				if o.Size != b.Size[i] || o.Class != b.Class[i] || o.Lost > o.Size || o.Refused != (o.Lost == o.Size) || o.Refused != (o.Service == 0) {
					t.Fatalf("%s, %s: a packet of %d B became %+v", name, bufferName, b.Size[i], o)
				}
			}
			if (lost == 0) != (bufferName == "infinite") {
				t.Errorf("%s, %s: lost %d B", name, bufferName, lost)
			}
			sent := sentInOrder(outcomes)
			for i := range sent[1:] {
				if startOf(sent[i+1]) < endOf(sent[i])-1 {
					t.Fatalf("%s, %s: %+v and %+v share the link", name, bufferName, sent[i], sent[i+1])
				}
			}
		}
	}
}

func TestBatchBoundariesChangeNothing(t *testing.T) {
	b := tiedClasses(2, 1500)
	pieces := []*packet.Batch{{}}
	for i := range b.Len() {
		pieces = append(pieces, b.Slice(i, i+1))
	}
	for bufferName, buffer := range everyBuffer() {
		for name, d := range allDisciplines(buffer) {
			if !slices.Equal(serve(t, d, linkSpeed, b), serve(t, d, linkSpeed, pieces...)) {
				t.Errorf("%s, %s: one batch and many differ", name, bufferName)
			}
		}
	}
}

// busyPeriods returns the instants, in ticks, at which the link starts and stops.
func busyPeriods(outcomes []queue.Outcome) (edges []float64) {
	for _, o := range sentInOrder(outcomes) {
		start := math.Round(startOf(o) / linkTick)
		if n := len(edges); n > 0 && edges[n-1] == start {
			edges = edges[:n-1]
		} else {
			edges = append(edges, start)
		}
		edges = append(edges, math.Round(endOf(o)/linkTick))
	}
	return edges
}

func TestWorkConservingDisciplinesHaveFIFOsBusyPeriods(t *testing.T) {
	for seed := range uint64(30) {
		b := tiedClasses(seed, 1000)
		want := busyPeriods(serve(t, queue.FIFO{}, linkSpeed, b))
		for name, d := range workConserving(queue.Buffer{}) {
			if got := busyPeriods(serve(t, d, linkSpeed, b)); !slices.Equal(got, want) {
				t.Errorf("%s, seed %d: its %d busy periods are not FIFO's %d", name, seed, len(got)/2, len(want)/2)
			}
		}
	}
}

func TestOneClassIsFIFO(t *testing.T) {
	for seed := range uint64(5) {
		b := tiedClasses(seed, 1000)
		b.Class = nil
		for bufferName, buffer := range everyBuffer() {
			want := serve(t, queue.FIFO{Buffer: buffer}, linkSpeed, b)
			for name, d := range workConserving(buffer) {
				if !slices.Equal(serve(t, d, linkSpeed, b), want) {
					t.Errorf("%s, %s, seed %d: differs from FIFO", name, bufferName, seed)
				}
			}
		}
	}
}

func TestByteLimitsCountBytesNotYetSent(t *testing.T) {
	// At 3.5 s, 4.5 B of the first packet are unsent, and 5 whole bytes fit.
	for overflow, want := range map[string][]uint32{"drop": {0, 6, 0, 1, 0}, "truncate": {0, 1, 5, 1, 0}} {
		for name, d := range workConserving(queue.Buffer{Limit: queue.Limit{Bytes: 10}, Overflow: overflow}) {
			b := script(scripted{0, 8, 0}, scripted{3.5, 6, 1}, scripted{3.5, 5, 2}, scripted{3.9, 1, 0}, scripted{4, 1, 0})
			for i, o := range serve(t, d, byteASecond, b) {
				if o.Lost != want[i] {
					t.Errorf("%s, %s: packet %d lost %d B, want %d B", name, overflow, i, o.Lost, want[i])
				}
			}
		}
	}
}

func TestEmptyPacketsTakeNoTime(t *testing.T) {
	for _, d := range workConserving(queue.Buffer{Limit: queue.Limit{Bytes: 2}}) {
		b := script(scripted{0, 0, 0}, scripted{1, 2, 0}, scripted{1, 0, 0}, scripted{3, 0, 0}, scripted{4, 1, 0})
		wantStarts(t, serve(t, d, byteASecond, b), 0, 1, 3, 3, 4)
	}
}

func TestInstantsMayWrap(t *testing.T) {
	b := tiedClasses(3, 2000)
	lead := &packet.Batch{Gap: []packet.Time{packet.MaxGap, math.MaxInt64 - packet.MaxGap - 10*packet.Millisecond}, Size: []uint32{0, 0}}
	for name, d := range workConserving(queue.Buffer{}) {
		want := serve(t, d, linkSpeed, b)
		for laps, leads := range [][]*packet.Batch{{lead, b}, {lead, lead, b}} {
			for i, o := range serve(t, d, linkSpeed, leads...)[2*laps+2:] {
				if math.Abs(o.Wait-want[i].Wait) > 1e-3 {
					t.Fatalf("%s: packet %d waits %v ps across a wrap, and otherwise %v ps", name, i, o.Wait, want[i].Wait)
				}
			}
		}
	}
}

func TestWaitsMayOutlastAWrap(t *testing.T) {
	const day = 86400
	b := new(packet.Batch)
	for range 20 {
		b.Add(50*day*packet.Second, 100*day)
	}
	for i, o := range serve(t, queue.FIFO{}, byteASecond, b) {
		if want := float64(i) * 50 * day * 1e12; math.Abs(o.Wait-want) > 1e-12*want {
			t.Errorf("packet %d waits %v ps, want %v ps", i, o.Wait, want)
		}
	}
}

// Three packets arrive just as the last three have left, so the link never rests.
func TestPrecisionLastsThroughALongBusyPeriod(t *testing.T) {
	b := new(packet.Batch)
	for range 50_000 {
		b.Append(script(scripted{0.008, 1000, 0}, scripted{0.008, 1000, 1}, scripted{0.008, 1000, 2}))
	}
	for name, d := range workConserving(queue.Buffer{Limit: queue.Limit{Packets: 3}}) {
		outcomes := serve(t, d, linkSpeed, b)
		for i, o := range outcomes {
			if want := outcomes[i%3].Wait; o.Refused || math.Abs(o.Wait-want) > 1e-12*want {
				t.Fatalf("%s: packet %d waits %v ps, want %v ps", name, i, o.Wait, want)
			}
		}
	}
}

func TestOverloadStopsAtTheStatedLimit(t *testing.T) {
	s, err := queue.FIFO{}.Start(queue.Port{Speed: 1})
	b := &packet.Batch{Gap: make([]packet.Time, 1000), Size: slices.Repeat([]uint32{1}, 1000)}
	offered := 0
	for ; err == nil && offered <= queue.MaxHeld; offered += b.Len() {
		err = s.Offer(b)
	}
	if err == nil || offered <= queue.MaxHeld || !strings.Contains(err.Error(), "2000000 packets") {
		t.Errorf("after %d packets the error is %v", offered, err)
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	b := poissonClasses(2000, 0.6, 4, 8, 12)
	for _, buffer := range []string{"infinite", "truncate per class", "red"} {
		for name, d := range allDisciplines(everyBuffer()[buffer]) {
			s, err := d.Start(queue.Port{Speed: linkSpeed, Classes: classNames, Report: func([]queue.Outcome) {}})
			if err != nil {
				t.Fatal(err)
			}
			if n := testing.AllocsPerRun(10, func() { err = s.Offer(b) }); n > 0 || err != nil {
				t.Errorf("%s, %s: %v allocations a batch; error: %v", name, buffer, n, err)
			}
		}
	}
}
