package trace

import "lindley/pkg/packet"

const (
	// Of a long trace, the first resolutionHead gaps are looked at, and then one stretch in resolutionStride.
	resolutionHead, resolutionStretch, resolutionStride = 1 << 16, 256, 32
	// A clock shows its step once this share of the packets are tied, and is too coarse for the traffic at the next.
	someTied, manyTied = 0.01, 0.25
	// minTies keeps a few packets that were typed by hand from drawing that warning.
	minTies = 10
)

// resolution infers the step of a trace's clock from its gaps, since a file may
// write nanoseconds and count in milliseconds.
type resolution struct {
	seen           int64 // packets
	gaps, ties     int64 // looked at
	shortest, grid packet.Time
}

func (r *resolution) add(gaps []packet.Time) {
	for len(gaps) > 0 {
		n := min(len(gaps), int(resolutionStretch-r.seen%resolutionStretch))
		if r.seen == 0 {
			n, r.shortest, r.grid = 1, packet.MaxGap, packet.Second
		} else if r.seen < resolutionHead || r.seen/resolutionStretch%resolutionStride == 0 {
			r.look(gaps[:n])
		}
		gaps, r.seen = gaps[n:], r.seen+int64(n)
	}
}

func (r *resolution) look(gaps []packet.Time) {
	r.gaps += int64(len(gaps))
	for _, gap := range gaps {
		if gap == 0 {
			r.ties++
			continue
		}
		r.shortest = min(r.shortest, gap)
		for gap%r.grid != 0 {
			r.grid /= 10
		}
	}
}

// result returns the share of packets that are tied, and the step.
func (r *resolution) result() (tied float64, step packet.Time) {
	tied = float64(r.ties) / float64(max(1, r.gaps))
	switch {
	case r.ties == r.gaps:
		return tied, 0
	case tied >= someTied:
		return tied, r.shortest
	}
	return tied, r.grid
}
