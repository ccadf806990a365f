package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var modes = map[string]Mode{"infinite": Infinite, "drop_bytes": DropBytes, "truncate_bytes": TruncateBytes, "drop_packets": DropPackets}

// queues is a State with what Run needs beside it.
type queues struct {
	State
	waits [Lanes]Histogram
	ring  []float64
}

func newQueues(byteTimes []float64, bytes int64, packets []int64) *queues {
	var lanes []Queue
	for i, byteTime := range byteTimes {
		lanes = append(lanes, Queue{byteTime, packets[i], bytes})
	}
	q := new(queues)
	q.ring = q.Start(DropPackets, lanes)
	return q
}

func TestVectorGivesTheBitsOfThePlainLoop(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, mode := range modes {
		for trial := range 200 {
			n := 1 + trial%Lanes
			byteTimes, limits := make([]float64, n), make([]int64, n)
			for i := range n {
				// Whole byte times make ties; thirds make them inexact.
				byteTimes[i], limits[i] = float64(1+r.IntN(12))*1000/float64(1+2*(trial%2)), int64(1+r.IntN(9))
			}
			gaps, sizes := make([]float64, 1+r.IntN(100)), []float64(nil)
			for i := range gaps {
				gaps[i] = float64(r.IntN(4) * r.IntN(20) * 1000)
				sizes = append(sizes, float64(r.IntN(10)))
			}
			plain := newQueues(byteTimes, 20, limits)
			plain.RunPlain(mode, n, gaps, sizes, &plain.waits, plain.ring)

			cut := r.IntN(len(gaps) + 1)
			fast := newQueues(byteTimes, 20, limits)
			fast.Run(mode, n, gaps[:cut], sizes[:cut], &fast.waits, fast.ring)
			fast.Run(mode, n, gaps[cut:], sizes[cut:], &fast.waits, fast.ring)
			for lane := range n {
				if got, want := fast.lane(lane), plain.lane(lane); got != want || fast.waits[lane] != plain.waits[lane] {
					t.Fatalf("%s, trial %d, lane %d: got %x, want %x, or the histograms differ", name, trial, lane, got, want)
				}
			}
		}
	}
}

func TestWaitsPastTheLastBinStayInIt(t *testing.T) {
	q := newQueues([]float64{1e30, 1}, 0, []int64{0, 0})
	q.Run(Infinite, 2, []float64{0, 0, 0}, []float64{1e9, 1e9, 1e9}, &q.waits, nil)
	if q.waits[0][0] != 1 || q.waits[0][lastBin] != 2 || q.waits[1][bin(1e9/Ticks)] != 1 {
		t.Error("the waits were not counted where they belong")
	}
}

func (s *State) lane(l int) (bits [10]uint64) {
	for i, v := range []Vector{s.Work, s.Wait, s.WaitSquare, s.WaitBytes, s.WaitMax, s.Sent, s.SentSquare, s.Refused, s.Cut, s.Latest} {
		bits[i] = math.Float64bits(v[l])
	}
	return bits
}

func TestQuantilesAreNearestRankWithinOnePercent(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 2, 10, 999, 1000, 1001, 20_000} {
		var h Histogram
		waits := make([]float64, n)
		for i := range waits {
			if r.IntN(5) > 1 {
				waits[i] = math.Exp2(0.01 + 79*r.Float64())
			}
			h.Add(waits[i])
		}
		slices.Sort(waits)
		thousandths := []int{999, 990, 900, 500, 100}
		q := []float64{0.999, 0.99, 0.9, 0.5, 0.1}
		h.Quantiles(q, int64(n), waits[n-1])
		for i, got := range q {
			want := waits[int(math.Ceil(float64(n*thousandths[i])/1000))-1]
			if math.Abs(got-want) > want/128 {
				t.Errorf("n = %d, quantile %d/1000: got %g, want %g", n, thousandths[i], got, want)
			}
		}
	}
}

// BenchmarkKernel runs 64 loads from 0.1 to 0.9 over bursty packets, in batches.
func BenchmarkKernel(b *testing.B) {
	const n, batch, groups = 1 << 17, 8192, 8
	r := rand.New(rand.NewPCG(5, 6))
	gaps, sizes := make([]float64, n), make([]float64, n)
	var time, bytes, pace float64
	for i := range gaps {
		if i%64 == 0 {
			pace = math.Exp(0.7 * r.NormFloat64())
		}
		gaps[i], sizes[i] = math.Round(2e9*pace*r.ExpFloat64()), []float64{64, 174, 174, 1090}[r.IntN(4)]
		time, bytes = time+gaps[i], bytes+sizes[i]
	}
	for _, name := range []string{"infinite", "drop_bytes", "truncate_bytes", "drop_packets"} {
		for _, form := range []string{"vector", "plain"} {
			b.Run(name+"/"+form, func(b *testing.B) {
				var all [groups]*queues
				for g := range all {
					byteTimes := make([]float64, Lanes)
					for i := range byteTimes {
						byteTimes[i] = time / bytes * (0.1 + 0.8*float64(g*Lanes+i)/63)
					}
					all[g] = newQueues(byteTimes, 16000, slices.Repeat([]int64{20}, Lanes))
				}
				run := (*State).Run
				if form == "plain" {
					run = (*State).RunPlain
				}
				for b.Loop() {
					for i := 0; i < n; i += batch {
						for _, q := range all {
							run(&q.State, modes[name], Lanes, gaps[i:i+batch], sizes[i:i+batch], &q.waits, q.ring)
						}
					}
				}
				b.ReportMetric(float64(b.N)*n*groups*Lanes/1e6/b.Elapsed().Seconds(), "Mcells/s")
			})
		}
	}
}
