package trace

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/capture"
	"lindley/pkg/trace/internal/decode"
)

const (
	maxClasses      = 1024
	maxDestinations = 1 << 16
)

// Labels returns, for a reader with Options.Top and Options.Unranked, a number
// for the host, flow or class of each packet of the last batch. The numbers
// count from 0 in order of first appearance. They are valid until the next Read.
func (r *Reader) Labels() []uint32 { return r.packets.Class }

// Ranking returns the class of each of the numbers that Labels gave. It is
// complete once Read has returned io.EOF.
func (r *Reader) Ranking() []uint16 { return r.ranking }

// Reopen returns the same packets again, with their classes, after Read has
// returned io.EOF. It may be called from many goroutines at once.
func (r *Reader) Reopen() (packet.Stream, error) {
	again, err := r.reopen(true)
	if err != nil {
		return nil, err
	}
	return again, nil
}

func (r *Reader) reopen(skipDigest bool) (*Reader, error) {
	o := r.options
	o.Unranked, o.SkipDigest = true, skipDigest
	again, err := Open(r.paths, o)
	if err == nil {
		again.ranking, again.ranked = r.ranking, r.ranking != nil
	}
	return again, err
}

// rankFirst reads the whole trace to rank its classes, and opens it again.
func (r *Reader) rankFirst() (*Reader, error) {
	if !r.files.in.Regular || slices.Contains(r.paths, "-") {
		r.Close()
		return nil, fmt.Errorf("%s: top reads a trace twice; save it to a file first", r.name)
	}
	skipDigest := r.options.SkipDigest
	r.options.SkipDigest = true
	if err := packet.Each(r, func(*packet.Batch) error { return nil }); err != nil {
		return nil, err
	}
	return r.reopen(skipDigest)
}

// labels numbers afresh, without holes, the classes or destinations of the packets selected.
type labels struct {
	final    []uint32 // by the decoders' number: 1 + the index in selected, or 0
	selected []uint32 // the decoders' numbers
	bytes    []int64  // by index in selected, under Top
	spilled  bool
}

// renumber replaces the decoders' numbers. Past the first most, all are "other".
func (l *labels) renumber(names *decode.Names, ids []uint32, most int) {
	l.final = decode.Resized(l.final, names.Len()+1) // which leaves room for "other"
	final := l.final
	for i, id := range ids {
		if final[id] == 0 {
			l.admit(names, id, most)
		}
		ids[i] = final[id] - 1
	}
}

func (l *labels) admit(names *decode.Names, id uint32, most int) {
	as := id
	if len(l.selected) >= most {
		as = names.ID([]byte(decode.Other))
		l.spilled = l.spilled || as != id
	}
	if l.final[as] == 0 {
		l.selected = append(l.selected, as)
		l.final[as] = uint32(len(l.selected))
	}
	l.final[id] = l.final[as]
}

// label gives the packets of a batch their destinations and, unless they wait for the ranking, their classes.
func (r *Reader) label(b *packet.Batch) error {
	s, l, ids := r.session, &r.classes, r.packets.Class
	if s.DestinationNames != nil {
		r.destinations.renumber(s.DestinationNames, b.Dest, maxDestinations)
	}
	if b.Class = b.Class[:0]; s.ClassNames == nil {
		return nil
	}
	l.renumber(s.ClassNames, ids, math.MaxInt)
	if r.options.Top == 0 {
		if len(l.selected) > maxClasses {
			return fmt.Errorf("%s: there are more than %d classes; set top = 10, say, to name only those with most bytes", r.name, maxClasses)
		}
		b.Class = decode.Resized(b.Class, len(ids))
		for i, classes := 0, b.Class[:len(ids)]; i < len(ids); i++ {
			classes[i] = uint16(ids[i])
		}
		return nil
	}
	l.bytes = decode.Resized(l.bytes, len(l.selected))
	for i, id := range ids {
		l.bytes[id] += int64(b.Size[i])
	}
	if r.ranked && len(l.selected) > len(r.ranking) {
		return fmt.Errorf("%s changed while it was read; try again once it is complete", r.name)
	}
	for i := 0; r.ranked && i < len(ids); i++ {
		b.Class = append(b.Class, r.ranking[ids[i]])
	}
	return nil
}

// rank returns the decoders' numbers of the top labels by bytes, with "other" after them, and the class of every label.
func (l *labels) rank(names *decode.Names, top int) (named []uint32, ranking []uint16) {
	other := names.ID([]byte(decode.Other))
	var leaders []int // in order; of two with equal bytes, the earlier leads
	for i, id := range l.selected {
		if id != other && (len(leaders) < top || l.bytes[i] > l.bytes[leaders[top-1]]) {
			at := sort.Search(len(leaders), func(k int) bool { return l.bytes[leaders[k]] < l.bytes[i] })
			leaders = slices.Insert(leaders[:min(len(leaders), top-1)], at, i)
		}
	}
	ranking = slices.Repeat([]uint16{uint16(len(leaders))}, len(l.selected))
	for class, i := range leaders {
		named, ranking[i] = append(named, l.selected[i]), uint16(class)
	}
	if len(leaders) < len(l.selected) {
		named = append(named, other)
	}
	return named, ranking
}

// nameLabels puts the names of some classes, and of the destinations so far, in a summary.
func (r *Reader) nameLabels(summary *Summary, classes []uint32) {
	s := r.session
	for _, id := range classes {
		name := capture.Name(s.ClassNames.Key(id))
		summary.Classes, summary.ClassFilters = append(summary.Classes, name), append(summary.ClassFilters, capture.ClassFilter(s, name))
	}
	for _, id := range r.destinations.selected {
		summary.Destinations = append(summary.Destinations, capture.Name(s.DestinationNames.Key(id)))
	}
}

// settleLabels ranks and names the labels at the end of the trace, and frees their keys.
func (r *Reader) settleLabels() {
	s, named := r.session, r.classes.selected
	if r.options.Top > 0 {
		named, r.ranking = r.classes.rank(s.ClassNames, r.options.Top)
	}
	r.nameLabels(&r.summary, named)
	r.classes = labels{spilled: s.ClassNames != nil && s.ClassNames.Spilled}
	r.destinations = labels{spilled: r.destinations.spilled}
	s.ClassNames, s.DestinationNames = nil, nil
}
