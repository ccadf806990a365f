package capture

import "lindley/pkg/trace/internal/decode"

// sieve filters and labels captured packets, and samples those that it keeps.
type sieve struct {
	*decode.Session
	filter      *filter
	tapNumber   int  // of the interface to keep, or -1 if it goes by name
	way         byte // to keep, or 0
	needHeaders bool
	// idle is set if every packet is kept, without labels, and byHeaders if nothing but its headers matters.
	idle, byHeaders bool
	headers         headers
	memory
	key []byte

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
	v.byHeaders = s.Interface == "" && s.Class != "interface" && v.way == 0
	v.idle = v.byHeaders && !v.needHeaders
	v.memory = newMemory(s, filter, v.needHeaders)
	return v, err
}

// passes returns what a frame that passes the filters is labelled with, or nil.
func (v *sieve) passes(f *frame) *judgement {
	answer := verdictOf(v.Interface == "" || f.tap.is(v.tapNumber, string(v.Interface)))
	if v.way != 0 && f.way == 0 {
		answer = min(answer, unknown)
	} else if v.way != 0 && f.way != v.way {
		answer = no
	}
	j := &v.scratch
	if j.verdict, j.tunnel = answer, false; answer == yes {
		j = v.judge(f.link, f.data)
	}
	if j.verdict != yes {
		v.refuse(j)
		return nil
	}
	if v.Class == "interface" {
		v.key = append(v.key[:0], f.tap.label()...)
		j.class = v.ClassNames.ID(v.key)
	}
	return j
}

func (v *sieve) refuse(j *judgement) {
	if v.Filtered++; j.verdict == unknown {
		v.Undecided++
	} else if j.tunnel {
		v.Tunnelled++
	}
}

// sift filters and labels the packets of b from the nth on, which have been skimmed from
// data. The number is that of the packet before them.
func (v *sieve) sift(from skimmer, data []byte, number int64, b *decode.Block, n int) {
	var f frame
	for i, size := range b.Size[n:] {
		f.link, f.data, data = from.frame(data)
		j := v.judge(f.link, f.data)
		if j.verdict != yes {
			v.refuse(j)
			continue
		}
		if v.kept++; v.kept >= v.sampled+sampleStride {
			f.wire, f.way = size, cookedWay(f.link, f.data)
			v.sample(&f)
		}
		kept := len(b.Numbers)
		b.At[kept], b.Size[kept] = b.At[n+i], size
		v.label(j, number+int64(i)+1, b)
	}
	b.At, b.Size = b.At[:len(b.Numbers)], b.Size[:len(b.Numbers)]
}

// label appends what b holds of a packet besides its time and size.
func (v *sieve) label(j *judgement, number int64, b *decode.Block) {
	if b.Numbers = append(b.Numbers, number); v.ClassNames != nil {
		b.Class = append(b.Class, j.class)
	}
	if v.DestinationNames != nil {
		b.Dest = append(b.Dest, j.dest)
	}
}
