package queue_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// ticking simulates a FIFO queue one byte at a time, on a clock that ticks once for
// each byte sent. It knows nothing of Lindley's recursion, and is exact.
type ticking struct {
	lane queue.Lane
	held []*tickedPacket

	waits                               []float64
	dropped, lost                       int64
	ticks, busy, packetTicks, byteTicks int
}

type tickedPacket struct {
	arrival, size, left int
	started             bool
}

func (q *ticking) arrive(size int) {
	unsent := 0
	for _, p := range q.held {
		unsent += p.left
	}
	fits := size
	if limit := q.lane.Limit; limit.Packets > 0 && len(q.held) == int(limit.Packets) {
		fits = 0
	} else if room := int(limit.Bytes) - unsent; limit.Bytes > 0 && size > room {
		if fits = 0; q.lane.Truncate {
			fits = room
		}
	}
	if fits < size {
		q.dropped, q.lost = q.dropped+1, q.lost+int64(size-fits)
	}
	if fits > 0 {
		q.held = append(q.held, &tickedPacket{arrival: q.ticks, size: fits, left: fits})
	}
}

func (q *ticking) tick() {
	for _, p := range q.held {
		q.packetTicks, q.byteTicks = q.packetTicks+1, q.byteTicks+p.size
	}
	if len(q.held) > 0 {
		head := q.held[0]
		if !head.started {
			head.started, q.waits = true, append(q.waits, float64(q.ticks-head.arrival))
		}
		if q.busy, head.left = q.busy+1, head.left-1; head.left == 0 {
			q.held = q.held[1:]
		}
	}
	q.ticks++
}

// tickedResult runs packets whose gaps are whole microseconds, at a whole number of bytes a microsecond.
func tickedResult(lane queue.Lane, b *packet.Batch) queue.Result {
	q, perMicrosecond := ticking{lane: lane}, int(lane.Speed/8e6)
	r := queue.Result{Packets: int64(b.Len())}
	for i, gap := range b.Gap {
		for range min(i, 1) * int(gap/packet.Microsecond) * perMicrosecond {
			q.tick()
		}
		q.arrive(int(b.Size[i]))
		r.Bytes += int64(b.Size[i])
	}
	tick := 8 / lane.Speed
	for r.Duration = float64(q.ticks) * tick; len(q.held) > 0; {
		q.tick()
	}
	slices.Sort(q.waits)
	n, span := float64(len(q.waits)), float64(q.ticks)
	for _, w := range q.waits {
		r.WaitMean += w * tick / n
	}
	for _, w := range q.waits {
		r.WaitSD += (w*tick - r.WaitMean) * (w*tick - r.WaitMean) / n
	}
	rank := func(thousandths float64) float64 { return q.waits[int(math.Ceil(n*thousandths/1000))-1] * tick }
	r.WaitSD, r.WaitMax, r.WaitP50, r.WaitP90, r.WaitP99, r.WaitP999 = math.Sqrt(r.WaitSD), rank(1000), rank(500), rank(900), rank(990), rank(999)
	r.DroppedPackets, r.DroppedBytes, r.SojournMean = q.dropped, q.lost, float64(q.packetTicks)*tick/n
	r.Utilisation, r.QueuePackets, r.QueueBytes = float64(q.busy)/span, float64(q.packetTicks)/span, float64(q.byteTicks)/span
	return r
}

func bankResults(t *testing.T, lanes []queue.Lane, b *packet.Batch, cuts ...int) []queue.Result {
	t.Helper()
	bank, err := queue.NewBank(lanes)
	if err != nil {
		t.Fatal(err)
	}
	var arrivals queue.Arrivals
	from := 0
	for _, to := range append(cuts, b.Len()) {
		arrivals.Load(b.Slice(from, to))
		bank.Offer(&arrivals)
		from = to
	}
	return bank.Finish()
}

// tickedTraffic is small whole numbers, so that departures often meet arrivals. At three
// or seven bytes a microsecond, such a tie is not exact in floating point.
func tickedTraffic(r *rand.Rand, packets, lanes int) (*packet.Batch, []queue.Lane) {
	b := new(packet.Batch)
	for range packets {
		b.Add(packet.Time(r.IntN(3)*r.IntN(4))*packet.Microsecond, uint32(1+r.IntN(9)))
	}
	all := make([]queue.Lane, lanes)
	for i := range all {
		all[i] = queue.Lane{Speed: 8e6 * float64(1+r.IntN(7)), Truncate: r.IntN(2) == 0}
		switch r.IntN(3) {
		case 0:
			all[i].Limit.Packets = int64(1 + r.IntN(9))
		case 1:
			all[i].Limit.Bytes = int64(9 + r.IntN(30))
		}
	}
	return b, all
}

func TestBankAgreesWithByteByByteSimulation(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 120 {
		b, lanes := tickedTraffic(r, 1+r.IntN(300), 1+trial%40)
		for i, got := range bankResults(t, lanes, b) {
			want := tickedResult(lanes[i], b)
			if got.Packets != want.Packets || got.Bytes != want.Bytes || got.DroppedPackets != want.DroppedPackets || got.DroppedBytes != want.DroppedBytes {
				t.Fatalf("trial %d, %+v: got %+v, want %+v", trial, lanes[i], got, want)
			}
			for _, c := range [][3]float64{
				{got.Duration, want.Duration, 1e-12}, {got.WaitMean, want.WaitMean, 1e-11}, {got.WaitSD, want.WaitSD, 1e-9}, {got.WaitMax, want.WaitMax, 1e-11},
				{got.WaitP50, want.WaitP50, 0.01}, {got.WaitP90, want.WaitP90, 0.01}, {got.WaitP99, want.WaitP99, 0.01}, {got.WaitP999, want.WaitP999, 0.01},
				{got.SojournMean, want.SojournMean, 1e-11}, {got.Utilisation, want.Utilisation, 1e-11},
				// These are time averages counted tick by tick, so this is Little's law.
				{got.QueuePackets, want.QueuePackets, 1e-11}, {got.QueueBytes, want.QueueBytes, 1e-11},
			} {
				if !(math.Abs(c[0]-c[1]) <= c[2]*c[1]) {
					t.Fatalf("trial %d, %+v: got %v, want %v in\n%+v\n%+v", trial, lanes[i], c[0], c[1], got, want)
				}
			}
		}
	}
}

func TestBankDependsOnNeitherBatchesNorOtherLanes(t *testing.T) {
	b, lanes := tickedTraffic(rand.New(rand.NewPCG(2, 2)), 70, 33)
	want := bankResults(t, lanes, b)
	for cut := range b.Len() + 1 {
		if got := bankResults(t, lanes, b, cut/2, cut); !slices.Equal(got, want) {
			t.Fatalf("batches that end at %d and %d change the results", cut/2, cut)
		}
	}
	for n := 1; n < len(lanes); n++ {
		if got := bankResults(t, lanes[n:], b); !slices.Equal(got, want[n:]) {
			t.Fatalf("leaving out %d lanes changes the others", n)
		}
	}
}

func TestBankWarmUpFillsTheQueueUncounted(t *testing.T) {
	var b packet.Batch
	for range 4 {
		b.Add(packet.Second, 2) // each takes 2 s, so the waits are 0, 1, 2 and 3 s
	}
	bank, err := queue.NewBank([]queue.Lane{{Speed: 8}})
	if err != nil {
		t.Fatal(err)
	}
	var arrivals queue.Arrivals
	arrivals.Load(b.Slice(0, 2))
	bank.Warm(&arrivals)
	arrivals.Load(b.Slice(2, 4))
	bank.Offer(&arrivals)
	if r := bank.Finish()[0]; r.Packets != 2 || r.WaitMean != 2.5 || math.Abs(r.WaitSD-0.5) > 1e-12 || r.Duration != 1 || math.Abs(r.WaitP50-2) > 0.02 {
		t.Errorf("got %+v", r)
	}
}

func TestBankOverYearsOfHugePackets(t *testing.T) {
	var b packet.Batch
	for range 100 {
		b.Add(packet.MaxGap, packet.MaxSize) // each is sent in half the gap
	}
	r := bankResults(t, []queue.Lane{{Speed: 16 * packet.MaxSize / packet.MaxGap.Seconds()}}, &b)[0]
	if busy := 50 / 99.5; r.Duration != 99*packet.MaxGap.Seconds() || r.WaitMax != 0 || math.Abs(r.QueueBytes/packet.MaxSize-busy) > 1e-12 {
		t.Errorf("got %+v", r)
	}
}

func TestBankRefusesImpossibleLanes(t *testing.T) {
	for _, lane := range []queue.Lane{{}, {Speed: math.NaN()}, {Speed: 1, Limit: queue.Limit{Packets: queue.MaxLanePackets + 1}}, {Speed: 1, Limit: queue.Limit{Bytes: -1}}} {
		if _, err := queue.NewBank([]queue.Lane{lane}); err == nil {
			t.Errorf("%+v was accepted", lane)
		}
	}
}
