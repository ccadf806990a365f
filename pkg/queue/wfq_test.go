package queue_test

import (
	"math"
	"slices"
	"testing"

	"lindley/pkg/queue"
)

// fluidFinishes returns when generalised processor sharing finishes each of the
// admitted packets. It drains real bytes, and knows nothing of virtual time.
func fluidFinishes(outcomes []queue.Outcome) []float64 {
	finishes, left := make([]float64, len(outcomes)), make([]float64, len(outcomes))
	lines := make([][]int, len(classNames))
	now := 0.0
	drain := func(until float64) {
		for now < until {
			total, step := 0.0, until-now
			for class, line := range lines {
				total += byWeight[classNames[class]] * float64(min(1, len(line)))
			}
			for class, line := range lines {
				if len(line) > 0 {
					step = min(step, left[line[0]]*total/byWeight[classNames[class]])
				}
			}
			now += step
			for class, line := range lines {
				if len(line) == 0 {
					continue
				}
				if left[line[0]] -= step * byWeight[classNames[class]] / total; left[line[0]] < 1e-4 {
					finishes[line[0]], lines[class] = now, line[1:]
				}
			}
		}
	}
	for i, o := range outcomes {
		if drain(float64(o.Arrival)); !o.Refused {
			left[i], lines[o.Class] = o.Service, append(lines[o.Class], i)
		}
	}
	drain(math.Inf(1))
	return finishes
}

func TestWFQFollowsTheFluidSystem(t *testing.T) {
	for name, buffer := range plainBuffers {
		for seed := range uint64(10) {
			outcomes := serve(t, queue.WFQ{Weights: byWeight, Buffer: buffer}, linkSpeed, tiedClasses(seed, 700))
			fluid := fluidFinishes(outcomes)
			for i, o := range outcomes {
				if o.Refused {
					continue
				}
				// Parekh and Gallager's bound.
				if late := endOf(o) - fluid[i]; late > largestSize*linkByte+1 {
					t.Fatalf("%s, seed %d: packet %d leaves %v ps after the fluid system finishes it", name, seed, i, late)
				}
				for j, other := range outcomes {
					waiting := !other.Refused && float64(other.Arrival) <= startOf(o)+1 && startOf(other) > startOf(o)
					if waiting && fluid[j] < fluid[i]-1 {
						t.Fatalf("%s, seed %d: packet %d goes before %d, which the fluid system finishes first", name, seed, i, j)
					}
				}
			}
		}
	}
}

// Class a runs out of fluid at 2 s, between arrivals, and virtual time then
// doubles its pace: at 9 s it is 8, not 4.5. So the last packet's tag is 14, not
// 10.5, and it goes after b's second, whose tag is 12.
func TestWFQAdvancesVirtualTimeWhenAClassEmpties(t *testing.T) {
	d := queue.WFQ{Weights: map[string]float64{"a": 1, "b": 1, "c": 1}}
	b := script(scripted{0, 1, 0}, scripted{0, 10, 1}, scripted{0, 2, 1}, scripted{9, 6, 2})
	wantStarts(t, serve(t, d, byteASecond, b), 0, 1, 11, 13)
}

// Six sixths do not add up to one in floating point, yet the tie is exact.
func TestWFQTiesGoToTheFirstClassWhateverTheRounding(t *testing.T) {
	for _, heavy := range []uint16{0, 1} {
		d := queue.WFQ{Weights: map[string]float64{classNames[heavy]: 6, classNames[1-heavy]: 1, "c": 1}}
		b := script(append(slices.Repeat([]scripted{{0, 100, heavy}}, 6), scripted{0, 100, 1 - heavy})...)
		last, light := 500+100*float64(heavy), 600-100*float64(heavy)
		wantStarts(t, serve(t, d, byteASecond, b), 0, 100, 200, 300, 400, last, light)
	}
}

func TestBackloggedClassesShareTheLinkByWeight(t *testing.T) {
	b := poissonClasses(30_000, 1e6, 7, 12, 9)
	for _, name := range []string{"wfq", "drr"} {
		var bytes [3]float64
		for _, o := range sentInOrder(serve(t, workConserving(queue.Buffer{})[name], linkSpeed, b))[:10_000] {
			bytes[o.Class] += float64(o.Size)
		}
		// Each class is within a packet and a quantum of its share.
		for class, className := range classNames {
			if gap := bytes[class]/byWeight[className] - bytes[0]; math.Abs(gap) > 2*(largestSize+2) {
				t.Errorf("%s: classes sent %v B, against weights %v", name, bytes, byWeight)
			}
		}
	}
}

func TestDRRSkipsIdleRounds(t *testing.T) {
	b := script(scripted{0, 2_000_000_000, 0}, scripted{0, 1_000_000_000, 1})
	wantStarts(t, serve(t, queue.DRR{Quantum: 1}, 8e9, b), 1, 0)
}
