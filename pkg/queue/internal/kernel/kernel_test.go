package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var modes = map[string]Mode{"infinite": Infinite, "drop_bytes": DropBytes, "truncate_bytes": TruncateBytes, "drop_packets": DropPackets}

func newGroup(mode Mode, byteTimes []float64, bytes int64, packets []int64, classes int) *Group {
	var queues []Queue
	for i, byteTime := range byteTimes {
		queues = append(queues, Queue{byteTime, packets[i], bytes})
	}
	waits := make([]*Histograms, classes)
	for i := range waits {
		waits[i] = new(Histograms)
	}
	return NewGroup(mode, queues, waits)
}

// using runs a function with no more than some of the vector code.
func using(vectors, wide bool, f func()) {
	defer func(vectors, wide bool) { Vectors, Wide = vectors, wide }(Vectors, Wide)
	Vectors, Wide = vectors && Vectors, wide && Wide
	f()
}

// bits returns all that a group's lanes hold, and some further sums.
func (g *Group) bits(more ...Sums) (bits []uint64) {
	vectors := []Vector{g.Work, g.Latest}
	for _, s := range append(more, g.Sums) {
		vectors = append(vectors, s.Wait, s.WaitSquare, s.WaitBytes, s.WaitMax, s.Sent, s.SentSquare, s.Refused, s.Cut, s.Peak)
		bits = append(bits, math.Float64bits(s.Packets), math.Float64bits(s.Bytes), math.Float64bits(s.BytesSquare))
	}
	for l := range g.Queues {
		for _, v := range vectors {
			bits = append(bits, math.Float64bits(v[l]))
		}
		for _, waits := range g.Waits {
			for _, count := range waits[l][:20*octave] {
				bits = append(bits, uint64(count))
			}
		}
	}
	return bits
}

func TestVectorGivesTheBitsOfThePlainLoop(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, mode := range modes {
		for trial := range 96 {
			n, packets, classes := 1+trial%Lanes, 1+r.IntN(100), trial/Lanes%3 // none are observed if there are no classes
			byteTimes, limits := make([]float64, n), make([]int64, n)
			for i := range n {
				// Whole byte times make ties; thirds make them inexact.
				byteTimes[i], limits[i] = float64(1+r.IntN(12))*1000/float64(1+2*(trial/48)), int64(1+r.IntN(9))
			}
			var all Block
			for range packets {
				all.Gaps, all.Sizes = append(all.Gaps, float64(r.IntN(4)*r.IntN(20)*1000)), append(all.Sizes, float64(r.IntN(10)))
				if classes > 1 {
					all.Classes = append(all.Classes, uint16(r.IntN(classes)))
				}
			}
			run := func(cut int) (bits []uint64) {
				var two [2]struct {
					*Group
					all, part Block
					sums      [4]Sums
					finder    Finder
				}
				for i := range two {
					g := &two[i]
					g.Group, g.all = newGroup(mode, byteTimes[i*(n/2):], 20, limits, max(1, classes)), all
					if g.sums[2].Pivot[0] = 1000. / 3; classes > 0 {
						g.all.Found, g.all.Sent = make([]Vector, packets), make([]Vector, packets)
					}
				}
				for _, ends := range [][2]int{{0, cut}, {cut, packets}} {
					two[0].part, two[1].part = two[0].all.Slice(ends[0], ends[1]), two[1].all.Slice(ends[0], ends[1])
					RunTwo(two[0].Group, two[1].Group, &two[0].part, &two[1].part)
					for i := 0; i < len(two) && classes > 0; i++ {
						g := &two[i]
						g.ByClass(g.sums[:2], &g.part)
						g.ByWindow(g.sums[2:], &g.part)
						g.finder.Find(g.Group, &g.part)
					}
				}
				for i := range two {
					g := &two[i]
					bits = append(bits, g.bits(g.sums[:]...)...)
					for l := range g.Queues {
						tails := &g.finder.Tails[l]
						for _, count := range slices.Concat(tails[0][1:200], tails[1][1:200], tails[2][1:200]) {
							bits = append(bits, uint64(count))
						}
					}
				}
				return bits
			}
			var want []uint64
			using(false, false, func() { want = run(0) })
			for _, wide := range []bool{false, true} {
				using(true, wide, func() {
					if !slices.Equal(run(r.IntN(packets+1)), want) {
						t.Fatalf("%s, trial %d, wide %v: the two differ", name, trial, wide)
					}
				})
			}
		}
	}
}

func TestWaitsPastTheLastBinStayInIt(t *testing.T) {
	g, b := newGroup(Infinite, []float64{1e30, 1}, 0, []int64{0, 0}, 1), &Block{Gaps: []float64{0, 0, 0}, Sizes: []float64{1e9, 1e9, 1e9}}
	RunTwo(newGroup(Infinite, []float64{1}, 0, []int64{0}, 1), g, b, b)
	if waits := g.Waits[0]; waits[0][0] != 1 || waits[0][lastBin] != 2 || waits[1][Bin(1e9/Ticks)] != 1 {
		t.Error("the waits were not counted where they belong")
	}
}

// Two packets come in the time that one takes, so the queue gains one for every two
// arrivals, and then refuses every other.
func TestARingGrowsToItsLimit(t *testing.T) {
	const packets = 8 * FirstRing
	limits := []int64{5, FirstRing + 1, FirstRing + 2, 3 * FirstRing, 1 << 40}
	g := newGroup(DropPackets, slices.Repeat([]float64{2000}, len(limits)), 0, limits, 1)
	g.Run(&Block{Gaps: slices.Repeat([]float64{1000}, packets), Sizes: slices.Repeat([]float64{1}, packets)})
	for l, limit := range limits {
		if want := max(0, packets/2+1-limit); int64(g.Refused[l]) != want || g.Overrun[l] {
			t.Errorf("a limit of %d refused %v, want %d", limit, g.Refused[l], want)
		}
	}
}

func TestSparseCountsAsAHistogramDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	var sparse Sparse
	var got, want Histogram
	for i := range 300_000 {
		wait := []float64{0, 1e6, math.Exp2(0.01 + 85*r.Float64())}[i%3]
		want.Add(wait)
		sparse.Count(Bin(wait))
	}
	if sparse.AddTo(&got); got != want {
		t.Error("the counts differ")
	}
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
		for _, form := range []string{"vector", "avx2", "plain"} {
			if form == "avx2" && modes[name] != Infinite { // which has no wider form
				continue
			}
			b.Run(name+"/"+form, func(b *testing.B) {
				var all [groups]*Group
				for g := range all {
					byteTimes := make([]float64, Lanes)
					for i := range byteTimes {
						byteTimes[i] = time / bytes * (0.1 + 0.8*float64(g*Lanes+i)/63)
					}
					all[g] = newGroup(modes[name], byteTimes, 16000, slices.Repeat([]int64{20}, Lanes), 1)
				}
				using(form != "plain", form == "vector", func() {
					for b.Loop() {
						for i := 0; i < n; i += batch {
							block := &Block{Gaps: gaps[i : i+batch], Sizes: sizes[i : i+batch]}
							for g := 0; g < groups; g += 2 {
								RunTwo(all[g], all[g+1], block, block)
							}
						}
					}
				})
				b.ReportMetric(float64(b.N)*n*groups*Lanes/1e6/b.Elapsed().Seconds(), "Mcells/s")
			})
		}
	}
}
