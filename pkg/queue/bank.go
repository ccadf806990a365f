package queue

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"

	"lindley/pkg/queue/internal/kernel"
)

// MaxLanePackets is the largest limit in packets that NewBank takes. NewBanks and a
// FIFO Server take any.
const MaxLanePackets = 1 << 16

// Lane is one FIFO queue of a Bank.
type Lane struct {
	// Speed is the link's speed in bit/s.
	Speed float64
	Limit Limit
	// Truncate admits the whole bytes that fit of a packet that overflows a
	// limit in bytes.
	Truncate bool
}

func (l Lane) mode() kernel.Mode { return kernel.ModeOf(l.Limit.Packets, l.Limit.Bytes, l.Truncate) }

// Bank runs Lindley's recursion for many FIFO queues over the same packets,
// eight or sixteen at a time in vector lanes. A queue's result depends neither on the other
// queues, nor on where batches end, nor on the processor, nor on what observes it.
// Memory is constant: about 40 kB a queue, and 8 bytes for each packet of a limit.
type Bank struct {
	lanes []int
	teams []*team
}

// NewBank returns empty queues.
func NewBank(lanes []Lane) (*Bank, error) {
	teams, err := divide(lanes, MaxLanePackets)
	if err != nil {
		return nil, err
	}
	return &Bank{lanes: indexes(len(lanes)), teams: pairUp(teams, 1)}, nil
}

// NewBanks divides empty queues among banks for different goroutines: the smallest that are
// no slower than one, or smaller if a core would go without. Their Summaries have
// stretches, and so many classes.
func NewBanks(lanes []Lane, classes int) ([]*Bank, error) {
	teams, err := divide(lanes, math.MaxInt64)
	for _, t := range teams {
		t.groups[0].stretched, t.groups[0].classes = true, classes
	}
	teams = pairUp(teams, runtime.GOMAXPROCS(0))
	banks := make([]*Bank, len(teams))
	for i, t := range teams {
		banks[i] = &Bank{lanes: t.lanes, teams: teams[i : i+1]}
		t.lanes = indexes(len(t.lanes))
	}
	return banks, err
}

func indexes(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// divide puts like lanes together, in teams of one group.
func divide(lanes []Lane, maxPackets int64) (teams []*team, err error) {
	for i, l := range lanes {
		if !(l.Speed > 0) || math.IsInf(l.Speed, 0) {
			return nil, fmt.Errorf("lane %d: the speed, %v bit/s, must be finite and above 0", i, l.Speed)
		}
		if k, n := l.Limit.Packets, l.Limit.Bytes; k < 0 || n < 0 || k > maxPackets || k > 0 && n > 0 {
			return nil, fmt.Errorf("lane %d: the limit, %+v, must be in bytes or in at most %d packets", i, l.Limit, maxPackets)
		}
	}
	order := indexes(len(lanes))
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(lanes[i].mode(), lanes[j].mode()), cmp.Compare(lanes[i].Limit.Packets, lanes[j].Limit.Packets))
	})
	for len(order) > 0 {
		g := &group{mode: lanes[order[0]].mode(), queues: make([]kernel.Queue, 0, kernel.Lanes)}
		for _, i := range order {
			l := lanes[i]
			if len(g.queues) == kernel.Lanes || l.mode() != g.mode {
				break
			}
			g.queues = append(g.queues, kernel.Queue{ByteTime: byteTime(l.Speed) * kernel.Ticks, Packets: l.Limit.Packets, Bytes: l.Limit.Bytes})
		}
		teams, order = append(teams, &team{groups: []*group{g}, lanes: order[:len(g.queues)]}), order[len(g.queues):]
	}
	return teams, nil
}

// Lanes returns the place of each of its queues among those from which it was made.
func (b *Bank) Lanes() []int { return b.lanes }

// Memory returns about the most bytes that the Bank will hold. It takes them when
// the first packets come.
func (b *Bank) Memory() (bytes int64) {
	for _, t := range b.teams {
		for _, g := range t.groups {
			bytes += g.memory()
		}
	}
	return bytes
}

// Observe has all packets shown to a function as they are run, a block at a time. It
// is called before any are presented.
func (b *Bank) Observe(observer func(*Block)) {
	for _, t := range b.teams {
		t.observer = observer
	}
}

// KeepTails has the Summaries give Tails, which take up to 16 bytes more for each packet
// in a lane. It is called before any are presented.
func (b *Bank) KeepTails() {
	for _, t := range b.teams {
		for _, g := range t.groups {
			g.tailed = true
		}
	}
}

// Warm presents packets that fill the queues but are not counted. They all come
// before the first Offer.
func (b *Bank) Warm(a *Arrivals) {
	for _, t := range b.teams {
		t.warm(a)
	}
}

// Offer presents the next packets.
func (b *Bank) Offer(a *Arrivals) {
	for _, t := range b.teams {
		t.offer(a)
	}
}

// Finish returns a result for each lane, in the order given. The Bank must not
// be used afterwards.
func (b *Bank) Finish() []Result {
	results := make([]Result, len(b.lanes))
	for i, s := range b.Summaries() {
		results[i] = s.Result
	}
	return results
}

// Summaries is Finish with all that was measured.
func (b *Bank) Summaries() []Summary {
	summaries := make([]Summary, len(b.lanes))
	for _, t := range b.teams {
		t.start()
		for l, lane := range t.lanes {
			summaries[lane] = t.groups[l/kernel.Lanes].summary(l % kernel.Lanes)
		}
		for _, g := range t.groups {
			g.release()
		}
	}
	b.teams = nil
	return summaries
}
