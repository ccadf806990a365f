package path

import (
	"math"

	"lindley/pkg/queue"
)

// relayed is the quick carrier of the commonest queue, a FIFO that drops at its tail.
type relayed struct {
	*queue.Relay
	byteTime float64
	found    [block]float64
	system   *system // nil unless what arrivals find is wanted
}

func (r *relayed) drain(*hop) error { return nil }

func (r *relayed) carry(h *hop, legs []leg, warm bool) error {
	offer := r.Offer
	if warm {
		offer = r.Warm
	}
	if err := offer(legs, r.found[:]); err != nil {
		return err
	}
	for i := 0; r.system != nil && i < len(legs); i++ {
		r.system.arrive(&h.path.flights.all[legs[i].Tag].Outcome, legs[i].Size, math.Abs(r.found[i]), !math.Signbit(r.found[i]), r.byteTime)
	}
	// Which packets have flights cannot be predicted, so they are listed without a branch.
	var flying [block]uint16
	n := uint(0)
	for i := range legs {
		flying[n%block] = uint16(i)
		n += uint(uint32(-legs[i].Tag) >> 31)
	}
	for _, i := range flying[:n] {
		if l, wait := &legs[i], r.found[i%block]; math.Signbit(wait) {
			h.drop(l.Tag, 0)
		} else {
			h.send(l.Tag, l.At, wait, float64(float64(l.Size)*r.byteTime))
		}
	}
	return nil
}

// system follows the whole packets in a FIFO, which the recursion alone does not know.
type system struct {
	sizes []uint32 // of those that may still be there, in order
	bytes int64
}

// arrive adds to an outcome what its packet finds.
func (s *system) arrive(o *queue.Outcome, size uint32, work float64, admitted bool, byteTime float64) {
	// The oldest has left if the work that remains is only that of those behind it, but for rounding.
	for len(s.sizes) > 0 && work <= float64(float64(s.bytes-int64(s.sizes[0]))*byteTime*(1+0x1p-44))+1 {
		s.bytes, s.sizes = s.bytes-int64(s.sizes[0]), s.sizes[1:]
	}
	o.FoundBytes, o.FoundPackets, o.Backlog = o.FoundBytes+s.bytes, o.FoundPackets+int32(len(s.sizes)), o.Backlog+work/byteTime
	if admitted {
		s.bytes, s.sizes, o.Backlog = s.bytes+int64(size), append(s.sizes, size), o.Backlog+float64(size)
	}
}
