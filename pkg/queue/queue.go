// Package queue sends packets through a link's buffer and measures what happens.
//
// A [Discipline] starts a [Server], which reports the fate of every packet to
// the caller or to a [Tally]. A [Bank] is the fast path for what matters most:
// it measures many FIFO queues over the same packets at once.
//
// A limit in packets counts the one being sent; a limit in bytes counts bytes
// not yet sent. Instants within a picosecond are the same instant. At one
// instant departures come before arrivals, and all arrivals before the choice
// of what to send next; only a Mahimahi [Schedule] sends before they come.
package queue

import (
	"math/rand/v2"

	"lindley/pkg/packet"
)

// Discipline is a description of a queue: a plain struct of parameters.
type Discipline interface {
	// Start checks the parameters against the port and returns an empty queue.
	// It is cheap, so starting a queue is also the way to validate one.
	Start(Port) (Server, error)
}

// Shaper is a discipline with a sending rate of its own. It never sends faster
// than its port, and needs no link to be given.
type Shaper interface {
	Discipline
	// PeakRate returns the port speed, in bit/s, to use where none is given.
	PeakRate() float64
}

// Port is where a queue runs.
type Port struct {
	// Speed is the link's speed in bit/s.
	Speed float64
	// Schedule, if not nil, makes the speed vary. It starts at the stream's
	// origin, and its rates are scaled so that their mean is Speed.
	Schedule *Schedule
	// Classes names the values of packet.Batch's Class. Packets of a stream
	// without classes are of class 0.
	Classes []string
	// Rand serves random drop policies; others leave it unused. Nil stands for
	// a generator with a fixed seed.
	Rand rand.Source
	// Report receives every packet's outcome exactly once, a few hundred at a
	// time. Those that are sent come in the order in which they leave. The
	// slice is valid only during the call.
	Report func([]Outcome)
	// Brief is set if the caller reads neither what an arrival found nor the backlog.
	Brief bool
	// ReportRun, if set, makes the port Brief, and may receive sent packets in place
	// of Report, which is far quicker. They then keep their order only within each class.
	// The Run is valid only during the call.
	ReportRun func(*Run)
}

// Server is a running queue.
type Server interface {
	// Offer presents the next arrivals. Where batches begin and end has no
	// effect on any outcome. After an error the queue is of no further use.
	Offer(*packet.Batch) error
	// Drain sends what is still queued after the last arrival.
	Drain() error
}

// Outcome is the fate of one packet.
type Outcome struct {
	// Index counts the arrivals before this one.
	Index int64
	// Arrival is the sum of the gaps up to this packet's own. It may wrap.
	Arrival packet.Time
	// Wait is the time before transmission starts and Service the time that
	// transmission takes, in picoseconds. Both are 0 for a refused packet.
	Wait, Service float64
	// Stay is the time, in picoseconds, that a packet queued before it was
	// dropped from within the queue, as by CoDel. It is 0 for all others.
	Stay float64
	// Backlog is the bytes of every class not yet sent, just after the arrival.
	Backlog float64
	// Size is the bytes that arrived, and Lost how many of them were refused:
	// all for a drop, some for a truncation.
	Size, Lost uint32
	// FoundBytes and FoundPackets are what the arrival found in the system:
	// whole packets of every class, the one being sent included.
	FoundBytes   int64
	FoundPackets int32
	Class        uint16
	// Refused is set if no part of the packet was sent.
	Refused bool
}

// Run is the outcomes of some packets of one class, in columns and in order of
// arrival. All were sent whole, and each took Size times ByteTime picoseconds.
type Run struct {
	Class    uint16
	Index    []int64
	Arrival  []packet.Time
	Size     []uint32
	Wait     []float64
	ByteTime float64
}

// Random reports whether a discipline may draw on its port's Rand.
func Random(d Discipline) bool {
	switch d := d.(type) {
	case PIE:
		return true
	case interface{ Buffering() Buffer }:
		return d.Buffering().Overflow == "red"
	}
	return true
}

// Caveat returns what belongs beside every result of a discipline, if anything.
func Caveat(d Discipline) string {
	if d, ok := d.(interface{ caveat() string }); ok {
		return d.caveat()
	}
	return ""
}

// MaxHeld is the most packets that a [Server] holds at once, in about 130 MB.
// Offer fails on the packet that would exceed it.
const MaxHeld = 2_000_000

// instant is the span, in picoseconds, within which two instants are the same.
const instant = 1.0

// byteTime returns the picoseconds that one byte takes at a speed in bit/s.
func byteTime(speed float64) float64 { return 8 * float64(packet.Second) / speed }
