package path

import (
	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// flight is what has happened so far to a packet that is followed, or crosses several hops.
type flight struct {
	queue.Outcome
	strand int
}

// leg is a packet on its way to a hop.
type leg struct {
	at   packet.Time // which wraps
	size uint32
	// flight is none for cross traffic that leaves where it joined.
	flight int32
	class  uint16 // at that hop
}

// none is the number of no flight.
const none = 0

// flights lends out flights by number, and allocates only when more are out than ever before.
type flights struct {
	all  []flight
	free []int32
}

// take returns a new flight, whose address holds until the next.
func (fs *flights) take(strand int) (int32, *flight) {
	if len(fs.free) == 0 {
		fs.grow()
	}
	id := fs.free[len(fs.free)-1]
	fs.free = fs.free[:len(fs.free)-1]
	f := &fs.all[id]
	*f = flight{}
	f.strand = strand
	return id, f
}

func (fs *flights) put(id int32) { fs.free = append(fs.free, id) }

func (fs *flights) grow() {
	old := max(len(fs.all), none+1)
	fs.all = append(fs.all, make([]flight, 64)...)
	for id := len(fs.all) - 1; id >= old; id-- {
		fs.put(int32(id))
	}
}

// tickets finds the flight of a packet that a queue gives up, by the number of its arrival.
// The latest are in a ring. One that outstays the ring moves to a map, so that a starved
// packet does not hold on to all that came after it.
type tickets struct {
	ring     [ringSize]int32
	old      map[int64]int32
	arrivals int64
}

const ringSize = 8 * block

func (t *tickets) add(flight int32) {
	slot := &t.ring[uint64(t.arrivals)%ringSize]
	if *slot != none {
		t.old[t.arrivals-ringSize] = *slot
	}
	*slot = flight
	t.arrivals++
}

func (t *tickets) remove(index int64) (flight int32) {
	if index < t.arrivals-ringSize {
		flight = t.old[index]
		delete(t.old, index)
		return flight
	}
	slot := &t.ring[uint64(index)%ringSize]
	flight, *slot = *slot, none
	return flight
}
