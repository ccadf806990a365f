package queue_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// inRuns returns the waits that a port with ReportRun is told, with -1 for a drop, and how many came in runs.
func inRuns(t *testing.T, d queue.Discipline, port queue.Port, b *packet.Batch, step int) (waits []float64, merged int) {
	t.Helper()
	waits = make([]float64, b.Len())
	arrivals, latest, told := arrivalsOf(b), map[uint16]int64{}, 0
	tell := func(index int64, class uint16, arrival packet.Time, size uint32, wait float64) {
		if last, seen := latest[class]; seen && index <= last || arrival != arrivals[index] || size != b.Size[index] || len(b.Class) > 0 && class != b.Class[index] {
			t.Fatalf("packet %d is reported out of turn, or as %d B of class %d at %d", index, size, class, arrival)
		}
		latest[class], waits[index] = index, wait
		told++
	}
	port.Report = func(outcomes []queue.Outcome) {
		for _, o := range outcomes {
			if o.Refused {
				waits[o.Index] = -1
				told++
				continue
			}
			tell(o.Index, o.Class, o.Arrival, o.Size, o.Wait)
		}
	}
	port.ReportRun = func(r *queue.Run) {
		for i, index := range r.Index {
			tell(index, r.Class, r.Arrival[i], r.Size[i], r.Wait[i])
		}
		merged += len(r.Index)
	}
	s, err := d.Start(port)
	for from := 0; err == nil && from < b.Len(); from += step {
		err = s.Offer(b.Slice(from, min(from+step, b.Len())))
	}
	if err == nil {
		err = s.Drain()
	}
	if err != nil || told != b.Len() {
		t.Fatalf("%d of %d packets were reported; error: %v", told, b.Len(), err)
	}
	return waits, merged
}

func arrivalsOf(b *packet.Batch) (arrivals []packet.Time) {
	var now packet.Time
	for _, gap := range b.Gap {
		now += gap
		arrivals = append(arrivals, now)
	}
	return arrivals
}

// nearTies returns packets of 0 to 3 B that arrive a few picoseconds apart.
func nearTies(seed uint64, n int) *packet.Batch {
	r, b := rand.New(rand.NewPCG(seed, 9)), new(packet.Batch)
	for range n {
		b.Add(packet.Time(r.IntN(6)), r.Uint32N(4))
		b.Class = append(b.Class, uint16(r.IntN(len(classNames))))
	}
	return b
}

func TestRunsHaveTheBitsOfOutcomes(t *testing.T) {
	silent := tiedClasses(5, 3000)
	silent.Gap[2000] = 60 * 86400 * packet.Second
	type workload struct {
		packets *packet.Batch
		speed   float64
	}
	workloads := map[string]workload{"silence": {silent, linkSpeed}, "overload": {poissonClasses(20_000, 1.5, 40, 1500, 576), linkSpeed}}
	for seed := range uint64(4) {
		workloads[fmt.Sprint("ties ", seed)] = workload{tiedClasses(seed, 3000), linkSpeed}
		workloads[fmt.Sprint("picoseconds ", seed)] = workload{nearTies(seed, 3000), 4e12 * float64(seed+3) / 3}
	}
	for name, w := range workloads {
		for classes := 3; classes > 0; classes-- {
			for i := range w.packets.Class {
				w.packets.Class[i] %= uint16(classes)
			}
			if classes == 1 {
				w.packets.Class = nil
			}
			disciplines := workConserving(queue.Buffer{})
			disciplines["codel"], disciplines["limited"] = queue.CoDel{}, queue.Priority{Order: byRank, Buffer: plainBuffers["packets"]}
			for discipline, d := range disciplines {
				port := queue.Port{Speed: w.speed, Classes: classNames[3-classes:]}
				want := serveAt(t, d, port, w.packets)
				for _, step := range []int{7, 1000} {
					waits, merged := inRuns(t, d, port, w.packets, step)
					if merged < w.packets.Len()/10 {
						t.Errorf("%s, %s, %d classes: only %d packets came in runs", name, discipline, classes, merged)
					}
					for i, wait := range waits {
						if wait < 0 != want[i].Refused || max(0, wait) != want[i].Wait {
							t.Fatalf("%s, %s, %d classes: packet %d waits %v ps in a run, and otherwise %v ps", name, discipline, classes, i, wait, want[i].Wait)
						}
					}
				}
			}
		}
	}
}

func TestRunsRefuseAClassThatThePortLacks(t *testing.T) {
	for _, class := range []uint16{2, 9} {
		s, err := queue.DRR{}.Start(queue.Port{Speed: linkSpeed, Classes: classNames[:2], ReportRun: func(*queue.Run) {}})
		if err != nil || s.Offer(script(scripted{0, 1, 0}, scripted{0, 1, class})) == nil {
			t.Errorf("class %d was taken; Start gave %v", class, err)
		}
	}
}

// The queue outgrows the columns midway, so the server takes over a long backlog.
func TestRunsKeepTheirBitsThroughADeepOverload(t *testing.T) {
	b, port := poissonClasses(350_000, 20, 1000, 1500), queue.Port{Speed: linkSpeed, Classes: classNames[:2]}
	for _, name := range []string{"wfq", "drr"} {
		d := workConserving(queue.Buffer{})[name]
		waits, _ := inRuns(t, d, port, b, packet.BatchSize)
		for i, o := range serveAt(t, d, port, b) {
			if waits[i] != o.Wait {
				t.Fatalf("%s: packet %d waits %v ps in a run, and otherwise %v ps", name, i, waits[i], o.Wait)
			}
		}
	}
}
