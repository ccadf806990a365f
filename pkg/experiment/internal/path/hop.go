package path

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// hop is a running Hop.
type hop struct {
	Hop
	path     *Path
	position int
	rate     float64  // nominal, of all that crosses it
	next     *hop     // nil at the end
	classOf  []uint16 // by strand
	feed     feed

	server  queue.Server
	tallies *queue.Tallies
	tickets *tickets
	// arriving are the next packets for the server, and now the instant of the last.
	arriving []leg
	batch    packet.Batch
	now      packet.Time
	// leaving are on their way to the next hop, and left is when the last gets there.
	leaving []leg
	left    packet.Time
	// counting is set once the warm-up is over.
	counting bool
	// alone counts the followed packets that came after the last of the cross traffic.
	alone int64
	err   error
}

var errTooLong = errors.New("a packet stays, or none leaves, for over 100 days; use a faster link")

func (h *hop) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("hop %s: %w", h.Name, err)
}

func (h *hop) start(brief bool) (err error) {
	h.tallies, h.tickets = queue.NewTallies(len(h.Port.Classes)), &tickets{old: map[int64]int32{}}
	h.tallies.Sojourns = true
	port := h.Port
	port.Brief, port.Report = brief, h.settle
	h.server, err = h.Queue.Start(port)
	return err
}

// offer presents packets from upstream, and the cross traffic that comes before the last
// of them. At one instant, those from upstream come first.
func (h *hop) offer(upstream []leg) error {
	for len(upstream) > 0 {
		if err := h.refill(); err != nil {
			return err
		}
		if len(h.feed.legs) > 0 {
			h.arriving, upstream, h.feed.legs = interleave(h.arriving, upstream, h.feed.legs)
		} else {
			n := min(len(upstream), block-len(h.arriving))
			h.countAlone(upstream[:n])
			h.arriving, upstream = append(h.arriving, upstream[:n]...), upstream[n:]
		}
		if len(h.arriving) == block {
			if err := h.submit(); err != nil {
				return err
			}
		}
	}
	return nil
}

// interleave moves the earlier of a's and b's first legs to merged, until that is a
// block or one of them is empty.
func interleave(merged, a, b []leg) (_, restA, restB []leg) {
	i, j := 0, 0
	for len(merged) < block && i < len(a) && j < len(b) {
		if b[j].at-a[i].at < 0 {
			merged = append(merged, b[j])
			j++
		} else {
			merged = append(merged, a[i])
			i++
		}
	}
	return merged, a[i:], b[j:]
}

func (h *hop) countAlone(legs []leg) {
	for i := 0; h.Cross != nil && i < len(legs); i++ {
		if h.counted(legs[i]) {
			h.alone++
		}
	}
}

// counted reports whether a packet is of the followed source, and after its warm-up.
func (h *hop) counted(l leg) bool {
	f := &h.path.flights.all[l.flight]
	return l.flight != none && h.path.strands[f.strand].followed && f.Index >= h.path.warm
}

// submit runs the arriving packets, and passes on those that leave meanwhile.
func (h *hop) submit() error {
	b, n := &h.batch, len(h.arriving)
	b.Gap, b.Size, b.Class = slices.Grow(b.Gap[:0], n)[:n], slices.Grow(b.Size[:0], n)[:n], slices.Grow(b.Class[:0], n)[:n]
	for i := range h.arriving {
		l := &h.arriving[i]
		b.Gap[i], b.Size[i], b.Class[i], h.now = l.at-h.now, l.size, l.class, l.at
		h.tickets.add(l.flight)
	}
	warm := 0
	if !h.counting && h.path.warm > 0 {
		if warm = slices.IndexFunc(h.arriving, h.counted); warm < 0 {
			warm = n
		}
		h.tallies.Warm(b.Gap[:warm])
	}
	if warm < n {
		h.tallies.Arrive(b.Gap[warm:])
		h.counting = true
	}
	h.arriving = h.arriving[:0]
	return h.forward(h.server.Offer(b))
}

// forward passes on what has left, unless the server failed.
func (h *hop) forward(err error) error {
	if err := errors.Join(err, h.err); err != nil || h.next == nil {
		return h.blame(err)
	}
	err = h.next.offer(h.leaving)
	h.leaving = h.leaving[:0]
	return err
}

// drain runs the rest of the cross traffic, and empties the queue. Nothing more comes from upstream.
func (h *hop) drain() error {
	for {
		if err := h.refill(); err != nil {
			return err
		}
		n := min(len(h.feed.legs), block-len(h.arriving))
		h.arriving, h.feed.legs = append(h.arriving, h.feed.legs[:n]...), h.feed.legs[n:]
		if n > 0 && len(h.arriving) < block {
			continue
		} else if err := h.submit(); err != nil {
			return err
		} else if n == 0 {
			return h.forward(h.server.Drain())
		}
	}
}

// settle takes the outcomes of the hop's queue.
func (h *hop) settle(outcomes []queue.Outcome) {
	h.tallies.Add(outcomes)
	p := h.path
	for i := range outcomes {
		o := &outcomes[i]
		id := h.tickets.remove(o.Index)
		if id == none {
			continue
		}
		f := &p.flights.all[id]
		f.Wait, f.Service, f.Lost = f.Wait+o.Wait, f.Service+o.Service, f.Lost+o.Lost
		f.FoundBytes, f.FoundPackets, f.Backlog = f.FoundBytes+o.FoundBytes, f.FoundPackets+o.FoundPackets, f.Backlog+o.Backlog
		switch {
		case o.Refused:
			f.Wait, f.Service, f.Stay, f.Refused = 0, 0, f.Wait+f.Service+o.Stay, true
			p.land(id, f)
		case p.strands[f.strand].last == h.position:
			p.land(id, f)
		default:
			h.leaving = append(h.leaving, leg{h.reaches(o), o.Size - o.Lost, id, h.next.classOf[f.strand]})
		}
	}
}

// reaches returns when a packet that was sent gets to the next hop. Rounding each
// instant, and not each gap, keeps errors from adding up.
func (h *hop) reaches(o *queue.Outcome) packet.Time {
	stay := math.RoundToEven(o.Wait + o.Service)
	gap := o.Arrival + packet.Time(stay) + h.Delay - h.left
	if stay > float64(packet.MaxGap) || gap > packet.MaxGap || gap < -packet.Second {
		h.err = errTooLong
	}
	h.left += max(0, gap)
	return h.left
}
