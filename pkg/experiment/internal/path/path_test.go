package path

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// packets returns n packets on a clock of microseconds, so that instants often coincide.
func packets(r *rand.Rand, n, meanGap int) *packet.Batch {
	b := new(packet.Batch)
	for range n {
		b.Add(packet.Time(r.IntN(2*meanGap+1))*packet.Microsecond, uint32(1+r.IntN(9)))
	}
	return b
}

func source(name string, b *packet.Batch) *traffic.Source {
	return &traffic.Source{Name: name, Stream: func(traffic.Draw) (packet.Stream, error) { return packet.Replay(b), nil }}
}

// run sends packets along a path, in batches of a size.
func run(t testing.TB, b *packet.Batch, hops []Hop, size int, brief bool, report func([]queue.Outcome)) *Path {
	p := New(source("followed", b), hops)
	_, err := p.Start(queue.Port{Report: report, Brief: brief})
	for i := 0; i < b.Len() && err == nil; i += size {
		err = p.Offer(b.Slice(i, min(i+size, b.Len())))
	}
	if err := cmp.Or(err, p.Drain(), p.Close()); err != nil {
		t.Fatal(err)
	}
	return p
}

// traveller is a packet in the plain model, which holds the whole run and takes a hop at a time.
type traveller struct {
	index, last int // the index is -1 for cross traffic
	at, wait    packet.Time
	size        uint32
}

func join(all []traveller, b *packet.Batch, followed bool, last int) []traveller {
	var now packet.Time
	for i, gap := range b.Gap {
		if now += gap; !followed {
			all = append(all, traveller{-1, last, now, 0, b.Size[i]})
		} else {
			all = append(all, traveller{i, last, now, 0, b.Size[i]})
		}
	}
	slices.SortStableFunc(all, func(a, b traveller) int { return cmp.Compare(a.at, b.at) })
	return all
}

// cross returns those that a FIFO link of a byte a microsecond delivers.
func cross(arrivals []traveller, room int, delay packet.Time) (delivered []traveller) {
	var ends []packet.Time
	for _, p := range arrivals {
		if n := len(ends); n >= room && ends[n-room] > p.at {
			continue
		}
		start := p.at
		if len(ends) > 0 {
			start = max(start, ends[len(ends)-1])
		}
		ends = append(ends, start+packet.Time(p.size)*packet.Microsecond)
		p.wait, p.at = p.wait+start-p.at, ends[len(ends)-1]+delay
		delivered = append(delivered, p)
	}
	return delivered
}

func TestEveryPacketAgreesWithAPlainModel(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 1))
		followed, hops := packets(r, r.IntN(9000), 2+r.IntN(30)), make([]Hop, 1+r.IntN(4))
		model := join(nil, followed, true, len(hops))
		for i := range hops {
			room, h := []int{1, 5, 1 << 20}[r.IntN(3)], &hops[i]
			*h = Hop{Queue: queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Packets: int64(room)}}}, Port: queue.Port{Speed: 8e6}}
			if r.IntN(2) == 0 {
				h.Queue = disguised{h.Queue}
			}
			if h.Delay = packet.Time(r.IntN(3)) * packet.Millisecond; r.IntN(4) > 0 {
				b := packets(r, r.IntN(12000), 2+r.IntN(30))
				h.Cross, h.Last = source("cross", b), i+r.IntN(len(hops)-i)
				model = join(model, b, false, h.Last)
			}
			model = slices.DeleteFunc(cross(model, room, h.Delay), func(p traveller) bool { return p.last == i })
		}
		var outcomes, again []queue.Outcome
		run(t, followed, hops, packet.BatchSize, false, func(o []queue.Outcome) { outcomes = append(outcomes, o...) })
		run(t, followed, hops, 77, false, func(o []queue.Outcome) { again = append(again, o...) })
		if !slices.Equal(outcomes, again) || len(outcomes) != followed.Len() {
			t.Fatalf("seed %d: %d outcomes for %d packets, or others in smaller batches", seed, len(outcomes), followed.Len())
		}
		outcomes = slices.DeleteFunc(outcomes, func(o queue.Outcome) bool { return o.Refused })
		if !slices.EqualFunc(outcomes, model, func(o queue.Outcome, p traveller) bool { return o.Index == int64(p.index) && o.Wait == float64(p.wait) }) {
			t.Errorf("seed %d: the %d packets delivered are not the model's %d", seed, len(outcomes), len(model))
		}
	}
}

// disguised is a discipline that no fast path recognises.
type disguised struct{ queue.Discipline }

func TestTheRecursionAgreesWithAServer(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 2))
		followed, hops := packets(r, 3000, 10), make([]Hop, 2)
		for i := range hops {
			limit := []queue.Limit{{}, {Packets: 1}, {Packets: 4}, {Bytes: 5}, {Bytes: 30}}[r.IntN(5)]
			speed := []float64{8e6, 7e6, 9.1e6}[r.IntN(3)]
			hops[i] = Hop{Queue: queue.FIFO{Buffer: queue.Buffer{Limit: limit}}, Port: queue.Port{Speed: speed}, Cross: source("cross", packets(r, 3000, 10)), Last: 1}
		}
		outcomes := func() (all []queue.Outcome) {
			run(t, followed, hops, 1000, false, func(o []queue.Outcome) { all = append(all, o...) })
			return slices.SortedFunc(slices.Values(all), func(a, b queue.Outcome) int { return cmp.Compare(a.Index, b.Index) })
		}
		got := outcomes()
		for i := range hops {
			hops[i].Queue = disguised{hops[i].Queue}
		}
		for i, want := range outcomes() {
			// An instant may be rounded either way between hops.
			same := math.Abs(got[i].Wait-want.Wait) <= 2 && math.Abs(got[i].Stay-want.Stay) <= 2 && math.Abs(got[i].Backlog-want.Backlog) < 1e-4
			rest := got[i]
			if rest.Wait, rest.Stay, rest.Backlog = want.Wait, want.Stay, want.Backlog; !same || rest != want {
				t.Fatalf("seed %d:\ngot  %+v\nwant %+v", seed, got[i], want)
			}
		}
	}
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// One packet is starved by a million of cross traffic, which go on over a second hop, and
// another million come before the next. Holding them would take 30 MB or more.
func TestMemoryFollowsThePacketsInFlight(t *testing.T) {
	const n = 1_000_000
	flood, followed := new(packet.Batch), new(packet.Batch)
	for i := range 2 * n {
		flood.Add(packet.Time(min(i, 1))*packet.Microsecond, uint32(1-i/n))
	}
	followed.Add(0, 1)
	followed.Add(3*packet.Second, 1)
	link := queue.Port{Speed: 8e6}
	hops := []Hop{
		{Queue: queue.Priority{Order: []string{"flood", "followed"}}, Port: link, Cross: source("flood", flood), Last: 1},
		{Queue: queue.FIFO{}, Port: link},
	}
	var outcomes []queue.Outcome
	if bytes := allocated(func() {
		run(t, followed, hops, 1, true, func(o []queue.Outcome) { outcomes = append(outcomes, o...) })
	}); bytes > 4<<20 {
		t.Errorf("%d bytes were allocated", bytes)
	}
	if len(outcomes) != 2 || outcomes[0].Wait != float64(packet.Second) || outcomes[1].Wait != 0 {
		t.Errorf("got %+v, want waits of 1 s and none", outcomes)
	}
}

// BenchmarkPath counts each packet once, whether it crosses all three hops or one. It takes every measure.
func BenchmarkPath(b *testing.B) {
	const n = 1 << 20
	r := rand.New(rand.NewPCG(1, 1))
	draw := func() *packet.Batch {
		all := new(packet.Batch)
		for range n {
			all.Add(packet.Seconds(r.ExpFloat64()/700), uint32(64+r.IntN(1000)))
		}
		return all
	}
	followed, hops := draw(), make([]Hop, 3)
	for i := range hops {
		fifo := queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 50}}}
		hops[i] = Hop{Queue: fifo, Port: queue.Port{Speed: 8e6}, Delay: packet.Millisecond, Cross: source("cross", draw()), Last: i}
	}
	b.ReportAllocs()
	for b.Loop() {
		whole := queue.NewTallies(1)
		whole.Sojourns = true
		whole.Arrive(followed.Gap)
		run(b, followed, hops, packet.BatchSize, true, whole.Add).Amend(new(result.Answer), new(whole.Summary()))
	}
	b.ReportMetric(4*n*float64(b.N)/1e6/b.Elapsed().Seconds(), "Mpackets/s")
}
