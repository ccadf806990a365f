package capture

import (
	"slices"

	"github.com/zeebo/xxh3"

	"lindley/pkg/trace/internal/decode"
)

const (
	// To find the directions of a link, the first sampleHead packets are looked at, and then at most one in sampleStride.
	sampleHead, sampleStride = 4096, 251
	// maxDevices is the most interfaces of cooked headers that a warning lists.
	maxDevices = 64
)

// keep counts a frame that has passed.
func (v *sieve) keep(f *frame) {
	if t := f.tap; !t.kept && t.cooked() {
		if t.kept = true; len(v.Devices) < maxDevices && !slices.Contains(v.Devices, t.label()) {
			v.Devices = append(v.Devices, t.label())
		}
	}
	if v.kept++; v.kept <= sampleHead || v.kept >= v.sampled+sampleStride {
		v.sample(f)
	}
}

// sample notes what a frame says of the link.
func (v *sieve) sample(f *frame) {
	h, sides, weight := &v.headers, &v.Sides, v.kept-v.sampled
	v.sampled = v.kept
	h.decode(f.link, f.data)
	if f.way != 0 {
		sides.Flags[f.way-1] += weight
	}
	if v.filter != nil {
		if from, to := v.filter.testEnd(h, 0) == yes, v.filter.testEnd(h, 1) == yes; from && !to {
			sides.Keys[0] += weight
		} else if to && !from {
			sides.Keys[1] += weight
		}
	}
	v.count(&sides.MACs, h.mac, weight, f.wire)
	v.count(&sides.Hosts, h.address, weight, f.wire)
	if (f.link == linkCooked || f.link == linkCooked2) && h.identity != nil {
		hash := xxh3.HashSeed(h.identity, xxh3.Hash(h.address[0])^xxh3.Hash(h.address[1])>>1)
		if slot := &v.arrivals[byte(hash)]; f.way == inbound {
			*slot = hash
		} else if *slot == hash {
			v.Forwarded = true
		}
	}
}

func (v *sieve) count(ends *decode.Ends, pair [2][]byte, weight int64, size uint32) {
	if pair[0] != nil {
		v.key = append(append(append(append(v.key[:0], addressKey), pair[0]...), addressKey), pair[1]...)
		ends.Add(v.key[:len(v.key)/2], v.key[len(v.key)/2:], weight, size)
	}
}
