package queue_test

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"lindley/pkg/queue"
)

func TestPriorityIgnoresTheOrderOfSimultaneousEvents(t *testing.T) {
	d := queue.Priority{Order: classNames}
	high, low := scripted{0, 2, 0}, scripted{0, 3, 1}
	wantStarts(t, serve(t, d, byteASecond, script(high, low)), 0, 2)
	wantStarts(t, serve(t, d, byteASecond, script(low, high)), 2, 0)

	// A packet that arrives as the link falls free overtakes; a moment later it cannot.
	wantStarts(t, serve(t, d, byteASecond, script(low, low, scripted{3, 2, 0})), 0, 5, 3)
	wantStarts(t, serve(t, d, byteASecond, script(low, low, scripted{3 + 1e-9, 2, 0})), 0, 3, 6)
}

func TestPriorityIgnoresHowSimultaneousClassesInterleave(t *testing.T) {
	for seed := range uint64(20) {
		b, swapped := tiedClasses(seed, 500), tiedClasses(seed, 500)
		origin := make([]int, b.Len())
		for i := range origin {
			origin[i] = i
			if i > 0 && b.Gap[i] == 0 && swapped.Class[i] != swapped.Class[i-1] {
				slices.Reverse(swapped.Class[i-1 : i+1])
				slices.Reverse(swapped.Size[i-1 : i+1])
				slices.Reverse(origin[i-1 : i+1])
			}
		}
		d := queue.Priority{Order: byRank}
		want := serve(t, d, linkSpeed, b)
		for i, o := range serve(t, d, linkSpeed, swapped) {
			if o.Wait != want[origin[i]].Wait {
				t.Fatalf("seed %d: packet %d waits %v ps or %v ps", seed, origin[i], o.Wait, want[origin[i]].Wait)
			}
		}
	}
}

// Cobham: class k waits R / ((1 - s[k-1]) (1 - s[k])), where R is the mean
// residual service and s[k] the load of the classes down to k.
func TestPriorityMatchesCobham(t *testing.T) {
	const load, batches, perBatch = 0.7, 40, 10_000
	sizes := []uint32{100, 1500, 500}
	outcomes := serve(t, queue.Priority{Order: classNames}, linkSpeed, poissonClasses(batches*perBatch, load, sizes...))

	rate, residual := load/(2100*linkByte), 0.0 // of each class
	for _, size := range sizes {
		residual += rate * math.Pow(float64(size)*linkByte, 2) / 2
	}
	above := 0.0
	for class, size := range sizes {
		down := above + rate*float64(size)*linkByte
		want := residual / (1 - above) / (1 - down)
		above = down

		var means []float64
		for batch := range slices.Chunk(outcomes, perBatch) {
			sum, n := 0.0, 0.0
			for _, o := range batch {
				if int(o.Class) == class {
					sum, n = sum+o.Wait, n+1
				}
			}
			means = append(means, sum/n)
		}
		mean, sd := stat.MeanStdDev(means, nil)
		if se := sd / math.Sqrt(batches); math.Abs(mean-want) > 4*se || se > 0.02*want {
			t.Errorf("class %d waits %.4g ± %.2g ps, want %.4g ps", class, mean, se, want)
		}
	}
}

func TestPriorityWithManyClasses(t *testing.T) {
	var names []string
	var arrivals []scripted
	for class := range uint16(200) {
		names = append(names, strconv.Itoa(int(class)))
		arrivals = append(arrivals, scripted{0, 1, 199 - class})
	}
	var sent []uint16
	s, err := queue.Priority{Order: names}.Start(queue.Port{Speed: byteASecond, Classes: names, Report: func(outcomes []queue.Outcome) {
		for _, o := range outcomes {
			sent = append(sent, o.Class)
		}
	}})
	if err == nil {
		err = errors.Join(s.Offer(script(slices.Repeat(arrivals, 2)...)), s.Drain())
	}
	if err != nil || len(sent) != 400 || !slices.IsSorted(sent) {
		t.Errorf("sent %v; error: %v", sent, err)
	}
}
