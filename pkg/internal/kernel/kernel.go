// Package kernel runs Lindley's recursion for eight FIFO queues over the same
// packets. The plain Go loop in loop.go says what is computed; the AVX2 code
// that gen writes gives the same bits, and is chosen at run time.
//
// Times are picoseconds and sizes bytes, both as float64.
package kernel

//go:generate go run ./gen -out avx2_amd64.s

// Lanes is the number of queues in a State.
const Lanes = 8

// Instant is the span within which two instants are the same.
const Instant = 1.0

// Mode is the kind of buffer, which all lanes of a State share.
type Mode int

// The kinds of buffer.
const (
	Infinite Mode = iota
	DropBytes
	TruncateBytes
	DropPackets
)

// ModeOf returns the mode of a buffer with these limits, where 0 is none.
func ModeOf(packets, bytes int64, truncate bool) Mode {
	switch {
	case packets > 0:
		return DropPackets
	case bytes == 0:
		return Infinite
	case truncate:
		return TruncateBytes
	}
	return DropBytes
}

// Vector holds one value for each lane.
type Vector = [Lanes]float64

// State is eight queues. A lane whose ByteTime is zero is idle.
type State struct {
	ByteTime Vector // time to send one byte
	ByteRate Vector // its reciprocal
	Room     Vector // time to send a full buffer, plus an Instant
	Work     Vector // time to empty the queue, just after the latest arrival
	Sums

	// A queue is full at K packets if its K-th latest has not left, that is,
	// if Work exceeds the time to send the K-1 latest. Their bytes are the
	// difference between Total and an earlier Total, kept in a ring. This
	// needs no absolute time, and so loses no precision.
	Total Vector       // bytes ever admitted
	At    [Lanes]int64 // where the ring holds the latest Total
	Back  [Lanes]int64 // how far before that it holds the earlier one
	Mask  [Lanes]int64 // the ring's length, less one
}

// Sums are the running statistics of each lane.
type Sums struct {
	// Over admitted packets: sums of the wait, its square and its product with
	// the bytes admitted, and its maximum.
	Wait, WaitSquare, WaitBytes, WaitMax Vector
	// Not kept for Infinite: sums of the bytes admitted and their squares, and
	// counts of packets refused whole and admitted in part.
	Sent, SentSquare, Refused, Cut Vector
}

// NewRing limits each lane of a new state to so many packets, and returns the
// ring that Run needs for it. The lanes' entries are interleaved.
func (s *State) NewRing(limits []int64) []float64 {
	slots := int64(1)
	for _, k := range limits {
		for slots < k {
			slots *= 2
		}
	}
	for lane := range Lanes {
		s.At[lane], s.Mask[lane] = int64(lane), slots*Lanes-1
		if lane < len(limits) {
			s.Back[lane] = (limits[lane] - 1) * Lanes
		}
	}
	ring := make([]float64, slots*Lanes)
	for i := range ring {
		ring[i] = -1e100 // no such packet, so it has surely left
	}
	return ring
}

// Run presents packets to the first n lanes, and counts each wait in the lane's
// histogram. A refused packet is counted as a wait of zero.
func (s *State) Run(mode Mode, n int, gaps, sizes []float64, waits *[Lanes]Histogram, ring []float64) {
	if len(gaps) > 0 && !s.runVector(mode, gaps, sizes[:len(gaps)], waits, ring) {
		s.RunPlain(mode, n, gaps, sizes, waits, ring)
	}
}
