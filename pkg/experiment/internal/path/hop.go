package path

import (
	"errors"
	"fmt"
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

	carrier carrier
	// arriving are the next packets for the carrier.
	arriving []leg
	// leaving are on their way to the next hop, and left is when the last gets there.
	leaving []leg
	left    packet.Time
	// counting is set once the warm-up is over.
	counting bool
	// alone counts the followed packets that came after the last of the cross traffic.
	alone int64
	err   error
}

// carrier is a hop's queue. It measures the packets that are not warm, and gives each
// that has a flight to the hop's drop or, in the order in which they leave, to its send.
type carrier interface {
	carry(h *hop, legs []leg, warm bool) error
	// drain sends what is still queued.
	drain(h *hop) error
	Summary() queue.Summary
}

var errTooLong = errors.New("a packet stays, or none leaves, for over 100 days; use a faster link")

func (h *hop) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("hop %s: %w", h.Name, err)
}

func (h *hop) start(brief bool) (err error) {
	h.arriving = make([]leg, 0, block)
	r := &relayed{Relay: queue.NewRelay(h.Queue, h.Port), byteTime: 8 * float64(packet.Second) / h.Port.Speed}
	if h.carrier = r; r.Relay == nil {
		h.carrier, err = newServed(h, brief)
	} else if !brief {
		r.system = new(system)
	}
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
	i, j, n, room := 0, 0, len(merged), merged[:block]
	for ; n < block && i < len(a) && j < len(b); n++ {
		// Which comes first cannot be predicted, so it is an index and not a branch.
		heads := [2]*leg{&a[i], &b[j]}
		second := int(uint64(b[j].At-a[i].At) >> 63)
		room[n], i, j = *heads[second], i+1-second, j+second
	}
	return room[:n], a[i:], b[j:]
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
	f := &h.path.flights.all[l.Tag]
	return l.Tag != none && f.followed && f.Index >= h.path.warm
}

// submit runs the arriving packets, and passes on those that leave meanwhile.
func (h *hop) submit() error {
	legs := h.arriving
	if h.arriving = legs[:0]; !h.counting && h.path.warm > 0 {
		warm := slices.IndexFunc(legs, h.counted)
		if h.counting = warm >= 0; !h.counting {
			warm = len(legs)
		}
		if err := h.carrier.carry(h, legs[:warm], true); err != nil {
			return h.blame(err)
		}
		legs = legs[warm:]
	}
	return h.forward(h.carrier.carry(h, legs, false))
}

// forward passes on what has left, unless the carrier failed.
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
			return h.forward(h.carrier.drain(h))
		}
	}
}

// drop ends the flight of a packet that the hop refused, after it had queued there so long.
func (h *hop) drop(id int32, stay float64) {
	f := &h.path.flights.all[id]
	f.Wait, f.Service, f.Stay, f.Lost, f.Refused = 0, 0, f.Wait+f.Service+stay, f.Size, true
	h.path.land(id, f)
}

// send passes on a packet that the hop has sent.
func (h *hop) send(id int32, arrival packet.Time, wait, service float64) {
	f := &h.path.flights.all[id]
	if f.Wait, f.Service = f.Wait+wait, f.Service+service; f.last == int32(h.position) {
		h.path.land(id, f)
		return
	}
	// Rounding each instant, and not each gap, keeps errors from adding up.
	stay := wait + service
	gap := arrival + packet.Time(stay+0.5) + h.Delay - h.left
	if stay > float64(packet.MaxGap) || gap > packet.MaxGap || gap < -packet.Second {
		h.err = errTooLong
	}
	h.left += max(0, gap)
	h.leaving = append(h.leaving, leg{})
	l := &h.leaving[len(h.leaving)-1] // a literal would be built on the stack and copied, which stalls the processor
	l.At, l.Size, l.Tag, l.Class = h.left, f.Size-f.Lost, id, h.next.classOf[f.strand]
}
