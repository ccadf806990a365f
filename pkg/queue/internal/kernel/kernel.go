// Package kernel runs Lindley's recursion for eight FIFO queues over the same
// packets. The plain Go loop in loop.go says what is computed; the AVX2 code
// that gen writes gives the same bits, and is chosen at run time.
//
// Times are ticks and sizes bytes, both as float64.
package kernel

//go:generate go run ./gen -out avx2_amd64.s

// Lanes is the number of queues in a State.
const Lanes = 8

// Ticks is how many ticks make a picosecond. A power of two changes no digit, and
// with this one a single shift turns a wait into its bin.
const Ticks = 4

// Instant is the span within which two instants are the same: a picosecond.
const Instant = Ticks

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

	// A queue is full at K packets if its K-th latest has not left, that is, if
	// Work exceeds the time to send the K-1 latest. Their sizes are kept in a ring,
	// so the test needs no absolute time, and loses no precision.
	Latest Vector // bytes of the K-1 latest packets
	Reach  Vector // time to send one of them, or 0 if K is 1
	// At is the oldest entry of the lane's part of the ring, which has Length
	// entries up to End.
	At, End, Length [Lanes]int64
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

// Queue describes one lane. A limit of 0 is none.
type Queue struct {
	ByteTime       float64
	Packets, Bytes int64
}

// slack widens a full buffer by the rounding that a long sum of transmission times
// gathers, which on a very slow link can exceed an Instant. It is 0.06 ps a second.
const slack = 1 + 0x1p-44

// Start sets up the lanes of a zero state, and returns the ring that Run needs for them.
func (s *State) Start(mode Mode, queues []Queue) (ring []float64) {
	var end int64
	for l := range Lanes {
		var q Queue
		if l < len(queues) {
			q = queues[l]
			s.ByteTime[l], s.ByteRate[l] = q.ByteTime, 1/q.ByteTime
		}
		s.Room[l] = float64(float64(q.Bytes)*q.ByteTime*slack) + min(Instant, q.ByteTime/2) // never a whole byte
		if q.Packets > 1 {
			s.Reach[l] = q.ByteTime * slack
		}
		s.Length[l] = max(1, q.Packets-1)
		s.At[l], s.End[l], end = end, end+s.Length[l], end+s.Length[l]
	}
	if mode == DropPackets {
		ring = make([]float64, end)
	}
	return ring
}

// Run presents packets to the first n lanes, and counts each wait in the lane's
// histogram. A refused packet is counted as a wait of zero. No gap may be negative,
// nor any size above 2^32.
func (s *State) Run(mode Mode, n int, gaps, sizes []float64, waits *[Lanes]Histogram, ring []float64) {
	if len(gaps) == 0 || !s.staysInRange(len(gaps)) || !s.runVector(mode, gaps, sizes[:len(gaps)], waits, ring) {
		s.RunPlain(mode, n, gaps, sizes, waits, ring)
	}
}

// staysInRange reports whether no wait can pass the last bin within so many packets.
// The vector code relies on that; it fails only on links of a few hundred bit/s or less.
func (s *State) staysInRange(packets int) bool {
	for l := range Lanes {
		if !(s.Work[l]+float64(packets)*0x1p32*s.ByteTime[l] < longestWait*Ticks) {
			return false
		}
	}
	return true
}
