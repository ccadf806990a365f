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
	columns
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

// Add appends a block to the lines. It returns false, and takes nothing, if that
// would put the Queue out of its range.
func (q *Queue) Add(b *Block) bool {
	if b.starts[len(q.Classes)] < b.starts[MaxLines] || float64(b.largest)*q.Whole >= longest || !q.reserve(b.Len()+1) {
		return false
	}
	for _, at := range q.Head[:len(q.Classes)] {
		if b.latest-q.Arrival[at] >= longest {
			return false
		}
	}
	q.Now, q.Arrivals, q.Added = b.latest, q.Arrivals+int64(b.Len()), q.Tail
	for line, class := range q.Classes {
		i, j := b.starts[class], b.starts[class+1]
		q.copyFrom(b.sorted, i, j, q.Tail[line])
		q.Tail[line] += j - i
		q.Arrival[q.Tail[line]] = q.Now
	}
	return true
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
	q.copyFrom(&from.columns, i, j, to)
	copy(q.Wait[to:], from.Wait[i:j])
	q.Head[line], q.Tail[line], q.Arrival[to+j-i] = to, to+j-i, q.Now
}

// Oldest returns the line, of those with a bit set in among, whose head arrived
// first. It returns -1 if none has a packet that arrived by an instant.
func (q *Queue) Oldest(among uint, by packet.Time) int {
	oldest := -1
	for line := range q.Classes {
		at := q.Head[line]
		if among>>line&1 == 1 && at < q.Tail[line] && q.Arrival[at] <= by && (oldest < 0 || q.Index[at] < q.Index[q.Head[oldest]]) {
			oldest = line
		}
	}
	return oldest
}
