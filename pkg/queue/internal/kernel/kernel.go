// Package kernel runs Lindley's recursion for eight FIFO queues over the same
// packets, and adds up the waits. The plain Go loops in loop.go, sums.go and
// finder.go say what is computed; the vector code that gen writes gives the same
// bits, and is chosen at run time.
//
// Times are ticks and sizes bytes, both as float64.
package kernel

import (
	"unsafe"

	"lindley/pkg/internal/portable"
)

//go:generate go run ./gen -out vector_amd64.s

// Lanes is the number of queues in a Group.
const Lanes = 8

// Ticks is how many ticks make a picosecond. A power of two changes no digit, and
// with this one the bits of a wait hold its bin.
const Ticks = 4

// Instant is the span within which two instants are the same: a picosecond.
const Instant = Ticks

// Vectors is whether the vector code runs. GODEBUG=cpu.avx2=off clears it for a
// process, and a test may do so between runs.
var Vectors = hasVectors

// Wide is whether that code uses AVX-512 for infinite buffers, so that RunTwo is quicker
// than two Runs. GODEBUG=cpu.avx512f=off clears it.
var Wide = portable.HasAVX512()

// Mode is the kind of buffer, which all lanes of a Group share.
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

// Block is consecutive packets, and what they met. No gap may be negative, nor any
// size above 2^32.
type Block struct {
	Gaps, Sizes []float64
	// Classes is nil if all are of class 0.
	Classes []uint16
	// Found is the work that each arrival finds, which is its wait unless it is
	// refused. Sent is the bytes admitted, or -0 if it is; it means nothing in an
	// Infinite group. Both are nil if nothing observes them, and Classes is then ignored.
	Found, Sent []Vector
}

// BlockSize is the most packets of a Block that is observed. Its waits then stay in
// a core's nearest caches.
const BlockSize = 256

// Slice returns packets i to j-1.
func (b *Block) Slice(i, j int) Block {
	s := Block{Gaps: b.Gaps[i:j], Sizes: b.Sizes[i:j]}
	if b.Classes != nil {
		s.Classes = b.Classes[i:j]
	}
	if b.Found != nil {
		s.Found, s.Sent = b.Found[i:j], b.Sent[i:j]
	}
	return s
}

var classless [BlockSize]uint16

// classes returns the class of each packet of an observed block.
func (b *Block) classes() []uint16 {
	if b.Classes == nil {
		return classless[:len(b.Gaps)]
	}
	return b.Classes
}

// State is what the loops work on. It holds no pointer, so the allocator aligns it.
// A lane whose ByteTime is zero is idle.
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

// Queue describes one lane. A limit of 0 is none.
type Queue struct {
	ByteTime       float64
	Packets, Bytes int64
}

// Group is up to eight queues of one mode.
type Group struct {
	*State
	Mode   Mode
	Queues []Queue
	// Waits has an entry for each class, which classes may share.
	Waits []*Histograms
	// Overrun marks the lanes that came to hold more packets than a ring or a Finder can.
	Overrun [Lanes]bool

	// firsts has, for the vector code, the address of each histogram in Waits.
	firsts [][Lanes]uintptr
	ring   []float64
	short  bool // whether any lane's ring is shorter than its limit
}

// Slack widens a full buffer by the rounding that a long sum of transmission times
// gathers, which on a very slow link can exceed an Instant. It is 0.06 ps a second.
const Slack = 1 + 0x1p-44

// NewGroup returns empty queues.
func NewGroup(mode Mode, queues []Queue, waits []*Histograms) *Group {
	g := &Group{State: new(State), Mode: mode, Queues: queues, Waits: waits}
	for l, q := range queues {
		g.ByteTime[l], g.ByteRate[l] = q.ByteTime, 1/q.ByteTime
		g.Room[l] = float64(float64(q.Bytes)*q.ByteTime*Slack) + min(Instant, q.ByteTime/2) // never a whole byte
		if q.Packets > 1 {
			g.Reach[l] = q.ByteTime * Slack
		}
	}
	g.firsts = make([][Lanes]uintptr, len(waits))
	for class, lanes := range waits {
		for l := range lanes {
			g.firsts[class][l] = uintptr(unsafe.Pointer(&lanes[l]))
		}
	}
	if mode == DropPackets {
		g.startRing()
	}
	return g
}

// Run presents packets. It adds them to the group's Sums, counts each wait in the
// histogram of its class, and fills in Found and Sent. A refused packet is counted
// as a wait of zero.
func (g *Group) Run(b *Block) {
	n := len(b.Gaps)
	for i := 0; i < n; {
		end := n
		if g.short {
			end = min(n, i+ringMargin)
			g.widenRing()
		}
		if part := b.Slice(i, end); Vectors && g.staysInRange(end-i) {
			g.runVector(&part)
		} else {
			g.runPlain(&part)
		}
		i = end
	}
}

// RunTwo is Run for two groups, whose blocks hold the same packets.
func RunTwo(g, twin *Group, b, twins *Block) {
	if n := len(b.Gaps); Vectors && Wide && n > 0 && g.Mode == Infinite && twin.Mode == Infinite && g.staysInRange(n) && twin.staysInRange(n) {
		g.runWide(b, twin, twins.Found)
		return
	}
	g.Run(b)
	twin.Run(twins)
}

// staysInRange reports whether no wait can pass the last bin within so many packets.
// The quicker loops rely on that; it fails only on links of a few hundred bit/s or less.
func (s *State) staysInRange(packets int) bool {
	for l := range Lanes {
		if !(s.Work[l]+float64(float64(packets)*0x1p32*s.ByteTime[l]) < longestWait*Ticks) {
			return false
		}
	}
	return true
}
