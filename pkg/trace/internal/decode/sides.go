package decode

import "bytes"

// Sides is the evidence, from a sample of the packets kept, that a trace holds
// both directions of a link. Each packet counts for those that it stands for.
type Sides struct {
	// Flags counts the packets in and out, Signs those of positive and negative
	// size, and Keys those that a filter matches only at the source or only at
	// the destination.
	Flags, Signs, Keys Pair
	MACs, Hosts        Ends
}

// Pair counts the packets of two directions.
type Pair [2]int64

// Both reports whether neither direction is a mere trickle beside the other.
func (p Pair) Both() bool { return min(p[0], p[1]) > 0 && 100*min(p[0], p[1]) >= p[0]+p[1] }

// maxEnds is ample, since an end that has nearly every packet is among the first met.
const maxEnds = 4096

// Ends counts the packets from and to each address.
type Ends struct {
	// Total is in bytes, as are the elements of bytes.
	Total  int64
	bytes  []int64
	names  Names
	counts []Pair
}

// Add counts so many packets of one size between two keys.
func (e *Ends) Add(from, to []byte, weight int64, size uint32) {
	if bytes.Equal(from, to) {
		return
	}
	e.Total += weight * int64(size)
	for end, key := range [...][]byte{from, to} {
		id, known := e.names.Find(key)
		if !known && len(e.counts) < maxEnds {
			id, known, e.counts, e.bytes = e.names.ID(key), true, append(e.counts, Pair{}), append(e.bytes, 0)
		}
		if known {
			e.counts[id][end] += weight
			e.bytes[id] += weight * int64(size)
		}
	}
}

// Hub returns the end that 95% of the bytes are from or to, if packets go both ways, or else nil.
func (e *Ends) Hub() []byte {
	var hub []byte
	most := e.Total - e.Total/20 - 1
	for id, p := range e.counts {
		if e.bytes[id] > most && p.Both() {
			hub, most = e.names.Key(uint32(id)), e.bytes[id]
		}
	}
	return hub
}
