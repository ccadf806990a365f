package kernel

// A ring need only reach back to the oldest packet in the queue. So that of a large
// limit starts short, and doubles before the queue can fill it.
const (
	// FirstRing is the most entries that a ring starts with.
	FirstRing = 1 << 16
	// LastRing is the most that it grows to.
	LastRing = 1 << 22
	// ringMargin is the most packets that arrive between two checks.
	ringMargin = 1024
)

func (g *Group) startRing() {
	var lengths [Lanes]int64
	for l, q := range g.Queues {
		lengths[l] = min(q.Packets-1, FirstRing)
	}
	g.layRing(lengths)
}

// layRing gives each lane so many entries, of which the oldest are new and empty.
func (g *Group) layRing(lengths [Lanes]int64) {
	var total int64
	for l := range lengths {
		lengths[l] = max(1, lengths[l])
		total += lengths[l]
	}
	ring, end := make([]float64, total), int64(0)
	for l, length := range lengths {
		older, newer := g.ringOf(l)
		end += length
		copy(ring[end-g.Length[l]:], older)
		copy(ring[end-int64(len(newer)):], newer)
		g.At[l], g.End[l], g.Length[l] = end-length, end, length
	}
	g.ring, g.short = ring, false
	for l, q := range g.Queues {
		g.short = g.short || lengths[l] < q.Packets-1
	}
}

// rotate replaces a lane's oldest entry.
func (g *Group) rotate(l uint, size float64) {
	s := g.State
	at := s.At[l]
	s.Latest[l] += size - g.ring[at]
	if g.ring[at], s.At[l] = size, at+1; at+1 == s.End[l] {
		s.At[l] -= s.Length[l]
	}
}

// ringOf returns a lane's entries, from the oldest, in two parts.
func (g *Group) ringOf(l int) (older, newer []float64) {
	return g.ring[g.At[l]:g.End[l]], g.ring[g.End[l]-g.Length[l] : g.At[l]]
}

// widenRing doubles the short rings that might soon forget a packet still queued.
func (g *Group) widenRing() {
	lengths := g.Length
	for l, q := range g.Queues {
		if lengths[l] >= q.Packets-1 {
			continue
		}
		older, newer := g.ringOf(l)
		older = older[:min(len(older), ringMargin+1)]
		kept := g.Latest[l] - sum(older) - sum(newer[:ringMargin+1-len(older)])
		if g.Work[l] > float64(kept*g.Reach[l])+Instant {
			g.Overrun[l] = g.Overrun[l] || lengths[l] == LastRing
			lengths[l] = min(2*lengths[l], q.Packets-1, LastRing)
		}
	}
	if lengths != g.Length {
		g.layRing(lengths)
	}
}

func sum(sizes []float64) (total float64) {
	for _, size := range sizes {
		total += size
	}
	return total
}
