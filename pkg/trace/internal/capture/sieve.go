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
	verdicts        []verdict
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
		v.Filtered++
		v.explain(j)
		return nil
	}
	if v.Class == "interface" {
		v.key = append(v.key[:0], f.tap.label()...)
		j.class = v.ClassNames.ID(v.key)
	}
	return j
}

// explain counts a frame that fails, if it may not deserve to.
func (v *sieve) explain(j *judgement) {
	if j.verdict == unknown {
		v.Undecided++
	} else if j.tunnel {
		v.Tunnelled++
	}
}

// sift filters and labels the last packets of b, which have been skimmed from
// their places in data. The number is that of the packet before them.
func (v *sieve) sift(data []byte, places []place, number int64, b *decode.Block) {
	first, end := b.Len()-len(places), b.Len()
	b.Class, b.Dest, b.Numbers = decode.Resized(b.Class, end), decode.Resized(b.Dest, end), decode.Resized(b.Numbers, end)
	v.verdicts = decode.Resized(v.verdicts, len(places))
	class, dest, verdicts := b.Class[first:], b.Dest[first:], v.verdicts
	for i := 0; ; i++ {
		if i += v.recallRun(data, places[i:], verdicts[i:], class[i:], dest[i:]); i == len(places) {
			break
		}
		j := v.judge(places[i].link, data[places[i].start:][:places[i].length])
		if verdicts[i], class[i], dest[i] = j.verdict, j.class, j.dest; j.verdict != yes {
			v.explain(j)
		}
	}
	kept := first
	at, size, numbers := b.At[:end], b.Size[:end], b.Numbers[:end]
	for i, verdict := range verdicts {
		if verdict != yes {
			continue
		}
		if kept < first+i {
			at[kept], size[kept], b.Class[kept], b.Dest[kept] = at[first+i], size[first+i], class[i], dest[i]
		}
		numbers[kept] = number + int64(i) + 1
		if v.kept++; v.kept >= v.sampled+sampleStride {
			f := frame{link: places[i].link, data: data[places[i].start:][:places[i].length], wire: size[kept]}
			f.way = cookedWay(f.link, f.data)
			v.sample(&f)
		}
		kept++
	}
	v.Filtered += int64(end - kept)
	b.At, b.Size, b.Numbers, b.Class, b.Dest = at[:kept], size[:kept], numbers[:kept], b.Class[:kept], b.Dest[:kept]
	if v.ClassNames == nil {
		b.Class = b.Class[:0]
	}
	if v.DestinationNames == nil {
		b.Dest = b.Dest[:0]
	}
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
