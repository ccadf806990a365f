package capture

import (
	"slices"

	"github.com/zeebo/xxh3"

	"lindley/pkg/trace/internal/decode"
)

const (
	// To find the directions of a link, the first sampleHead packets are looked at, and then at most one in sampleStride.
	sampleHead, sampleStride = 4096, 61
	// maxDevices is the most interfaces of cooked headers that a warning lists.
	maxDevices = 64
)

// sieve filters and labels captured packets, and samples those that it keeps.
type sieve struct {
	*decode.Session
	filter      *filter
	tapNumber   int  // of the interface to keep, or -1 if it goes by name
	way         byte // to keep, or 0
	needHeaders bool
	// idle is set if every packet is kept, without labels.
	idle    bool
	headers headers // of the frame last tested
	key     []byte

	kept, sampled int64 // packets, and those up to the last one sampled
	// arrivals has a hash of each of the packets that lately came in on a cooked link.
	arrivals [256]uint64
}

func newSieve(s *decode.Session) (*sieve, error) {
	filter, err := newFilter(&s.Keys)
	v := &sieve{Session: s, filter: filter, tapNumber: -1, way: map[string]byte{"in": inbound, "out": outbound}[s.Direction]}
	if number, ok := s.Interface.Number(); ok {
		v.tapNumber = number
	}
	v.needHeaders = s.UseDestinations(true) || filter != nil || s.Class != "" && s.Class != "interface"
	v.idle = !v.needHeaders && s.Interface == "" && s.Class == "" && v.way == 0
	return v, err
}

func (v *sieve) passes(f *frame) bool {
	answer := verdictOf(v.Interface == "" || f.tap.is(v.tapNumber, string(v.Interface)))
	if v.way != 0 && f.way == 0 {
		answer = min(answer, unknown)
	} else if v.way != 0 && f.way != v.way {
		answer = no
	}
	if answer == yes && v.needHeaders {
		v.headers.decode(f.link, f.data)
		if v.filter != nil {
			if answer = v.filter.test(&v.headers); answer == no && v.filter.missesTunnel(&v.headers) {
				v.Tunnelled++
			}
		}
	}
	if answer == unknown {
		v.Undecided++
	}
	if answer != yes {
		v.Filtered++
	}
	return answer == yes
}

// label appends the class and destination of the frame that last passed.
func (v *sieve) label(f *frame, b *decode.Block) {
	if v.ClassNames != nil {
		v.key = v.headers.appendClass(v.key[:0], v.Class, f)
		b.Class = append(b.Class, v.ClassNames.ID(v.key))
	}
	if v.DestinationNames != nil {
		v.key = v.headers.appendEnd(v.key[:0], 1)
		b.Dest = append(b.Dest, v.DestinationNames.ID(v.key))
	}
}

// sample notes what the frame that last passed says of the link.
func (v *sieve) sample(f *frame) {
	if t := f.tap; t.cooked() && !t.kept {
		if t.kept = true; len(v.Devices) < maxDevices && !slices.Contains(v.Devices, t.label()) {
			v.Devices = append(v.Devices, t.label())
		}
	}
	if v.kept++; v.kept > sampleHead && v.kept < v.sampled+sampleStride {
		return
	}
	h, sides, weight := &v.headers, &v.Sides, v.kept-v.sampled
	if v.sampled = v.kept; !v.needHeaders {
		h.decode(f.link, f.data)
	}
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
	if h.mac[1] != nil && h.mac[1][0]&1 != 0 { // to a group, which is on no one side
		return
	}
	v.count(&sides.MACs, h.mac, weight)
	v.count(&sides.Hosts, h.address, weight)
	if (f.link == linkCooked || f.link == linkCooked2) && h.identity != nil {
		hash := xxh3.HashSeed(h.identity, xxh3.Hash(h.address[0])^xxh3.Hash(h.address[1])>>1)
		if slot := &v.arrivals[byte(hash)]; f.way == inbound {
			*slot = hash
		} else if *slot == hash {
			v.Forwarded = true
		}
	}
}

func (v *sieve) count(ends *decode.Ends, pair [2][]byte, weight int64) {
	if pair[0] != nil {
		v.key = append(append(append(append(v.key[:0], addressKey), pair[0]...), addressKey), pair[1]...)
		ends.Add(v.key[:len(v.key)/2], v.key[len(v.key)/2:], weight)
	}
}
