package path

import "lindley/pkg/queue"

// flight is what has happened so far to a packet that is followed, or crosses several hops.
type flight struct {
	queue.Outcome
	strand   int32
	last     int32 // the hop after which it leaves
	followed bool
}

// leg is a packet on its way to a hop, with its class there. Its Tag is the number of
// its flight, or none for cross traffic that leaves where it joined.
type leg = queue.Transit

// none is the number of no flight. There is one of that number, which nothing reads.
const none = 0

// flights lends out flights by number, and allocates only when more are out than ever before.
type flights struct {
	all  []flight
	free []int32
}

// take returns a new flight, whose address holds until the next.
func (fs *flights) take() (int32, *flight) {
	if len(fs.free) == 0 {
		fs.grow()
	}
	id := fs.free[len(fs.free)-1]
	fs.free = fs.free[:len(fs.free)-1]
	f := &fs.all[id]
	*f = flight{}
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
