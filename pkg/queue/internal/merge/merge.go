// Package merge sends a few classes of packets over a fixed link that refuses none.
//
// The order of sending is then a merge of the classes' arrivals, so they can be
// sorted into columns a block at a time, and the link takes one step for each
// packet. A simulation that interleaves arrivals and departures does several
// times the work, and guesses wrongly about once a packet which comes next.
package merge

import "lindley/pkg/packet"

const (
	// MaxLines is the most lines that a Queue has, and a power of two.
	MaxLines = 8
	// Block is the most packets to add at once. While the queue is short, it keeps
	// the columns within a core's first cache.
	Block = 512

	// maxWaiting bounds the columns, which are copied as they grow.
	maxWaiting = 1 << 17
	// longest bounds a wait and a packet's time on the link, so that a float holds their sum.
	longest = 1 << 52
	// latest keeps instants from wrapping.
	latest = 1 << 62
)

// Queue is a link, and a line of packets for each class.
type Queue struct {
	Link
	// Now is the instant of the latest arrival, and Arrivals counts them.
	Now      packet.Time
	Arrivals int64

	// Each line has a part of the columns, so that a loop over all needs few
	// registers. Its packets run from Head to Tail. At the Tail is an Arrival of
	// Now, before which no more can come.
	Arrival []packet.Time
	Size    []uint32
	Index   []int64
	// Wait is that of a packet that has been sent, in picoseconds. Until then it
	// is the caller's to use.
	Wait       []float64
	Head, Tail [MaxLines]int
	// Added is where the packets of the last Add begin, in each line.
	Added [MaxLines]int

	// Classes has the class of each line.
	Classes []uint16
	end     [MaxLines]int // of each line's part
}

var unclassed [Block]uint16

// Add appends up to a Block of arrivals to their lines. It takes none, and
// returns false, if they would put the Queue out of its range.
func (q *Queue) Add(b *packet.Batch) bool {
	if !q.reserve(b.Len() + 1) {
		return false
	}
	classes, tails := b.Class, [MaxLines]int{}
	if len(classes) == 0 {
		classes = unclassed[:]
	}
	for class := range tails {
		tails[class] = len(q.Arrival)
	}
	oldest := q.Now
	for line, class := range q.Classes {
		tails[class], oldest = q.Tail[line], min(oldest, q.Arrival[q.Head[line]])
	}
	now, gapBits, sizeBits, known := q.split(b.Gap, b.Size, classes, &tails)
	if !known || gapBits >= longest || now-oldest >= longest || now >= latest || float64(sizeBits)*q.Whole >= longest {
		return false
	}
	q.Now, q.Arrivals, q.Added = now, q.Arrivals+int64(b.Len()), q.Tail
	for line, class := range q.Classes {
		q.Tail[line], q.Arrival[tails[class]] = tails[class], now
	}
	return true
}

// split writes arrivals at the tails of their classes. It returns the last one's
// instant, every bit that is set in a gap and in a size, and whether all classes have a line.
func (q *Queue) split(gaps []packet.Time, sizes []uint32, classes []uint16, tails *[MaxLines]int) (now, gapBits packet.Time, sizeBits uint32, known bool) {
	arrival, size, index := q.Arrival, q.Size[:len(q.Arrival)], q.Index[:len(q.Arrival)]
	sizes, classes, now = sizes[:len(gaps)], classes[:len(gaps)], q.Now
	for i, gap := range gaps {
		class := classes[i]
		if class >= MaxLines || uint(tails[class]) >= uint(len(arrival)) {
			return 0, 0, 0, false
		}
		at := tails[class]
		now += gap
		arrival[at], size[at], index[at] = now, sizes[i], q.Arrivals+int64(i)
		tails[class], gapBits, sizeBits = at+1, gapBits|gap, sizeBits|sizes[i]
	}
	return now, gapBits, sizeBits, true
}

// Waiting returns the number of packets in the lines.
func (q *Queue) Waiting() (packets int) {
	for line := range q.Classes {
		packets += q.Tail[line] - q.Head[line]
	}
	return packets
}

// reserve makes room for n more entries in every line, unless too many wait.
func (q *Queue) reserve(n int) bool {
	fits, start := true, 0
	for line := range q.Classes {
		if q.Head[line]-start > q.Tail[line]-q.Head[line] {
			q.move(line, q, start)
		}
		fits, start = fits && q.Tail[line]+n <= q.end[line], q.end[line]
	}
	if fits || q.Waiting() > maxWaiting {
		return fits
	}
	old, length := *q, 0
	for line := range q.Classes {
		length += 5*(q.Tail[line]-q.Head[line])/2 + 2*n
		q.end[line] = length
	}
	q.Arrival, q.Size, q.Index, q.Wait = make([]packet.Time, length), make([]uint32, length), make([]int64, length), make([]float64, length)
	start = 0
	for line := range q.Classes {
		q.move(line, &old, start)
		start = q.end[line]
	}
	return true
}

// move puts a line's packets at a place, from where they are in some Queue.
func (q *Queue) move(line int, from *Queue, to int) {
	i, j := from.Head[line], from.Tail[line]
	copy(q.Arrival[to:], from.Arrival[i:j])
	copy(q.Size[to:], from.Size[i:j])
	copy(q.Index[to:], from.Index[i:j])
	copy(q.Wait[to:], from.Wait[i:j])
	q.Head[line], q.Tail[line], q.Arrival[to+j-i] = to, to+j-i, q.Now
}

// Oldest returns the line, of those with a bit set in among, whose head arrived
// first. It returns -1 if none has a packet that arrived by an instant.
func (q *Queue) Oldest(among uint, by packet.Time) int {
	oldest := -1
	for line := range q.Classes {
		at := q.Head[line]
		if among>>line&1 == 1 && q.Arrival[at] <= by && at < q.Tail[line] && (oldest < 0 || q.Index[at] < q.Index[q.Head[oldest]]) {
			oldest = line
		}
	}
	return oldest
}
