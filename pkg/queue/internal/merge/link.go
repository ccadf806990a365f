package merge

import (
	"math/bits"

	"lindley/pkg/packet"
)

// Link keeps time exactly, in whole picoseconds less a fraction in units of 2^-64.
type Link struct {
	// A byte takes Whole, less Part.
	Whole float64
	Part  uint64
	// The link is free at Free, less Short.
	Free  packet.Time
	Short uint64
}

// Fraction returns units of 2^-64 as a float.
func Fraction(short uint64) float64 { return float64(float64(int64(short>>11)) * 0x1p-53) }

// Next returns the instant at which the link next chooses a packet, and whether
// all that arrive by then have been added.
func (q *Queue) Next() (packet.Time, bool) {
	first := q.Now
	for _, at := range q.Head[:len(q.Classes)] {
		first = min(first, q.Arrival[at])
	}
	next := max(first, q.Free)
	return next, next < q.Now
}

// Arrived has a bit for each line whose head has arrived by an instant before Now.
func (q *Queue) Arrived(by packet.Time) (lines uint) {
	for line, at := range q.Head[:len(q.Classes)] {
		lines |= uint(uint64(q.Arrival[at]-by-1)>>63) << (line % MaxLines)
	}
	return lines
}

// Send sends the packet at the head of a line, which has arrived by Next.
func (q *Queue) Send(line int) {
	at := q.Head[line%MaxLines]
	q.Head[line%MaxLines]++
	arrival, size, short := q.Arrival[at], q.Size[at], q.Short
	// Within a picosecond of its arrival, a packet starts at its arrival.
	wait := q.Free - arrival
	if wait <= 1 {
		wait, short = 0, 0
	}
	q.Wait[at] = float64(wait) - Fraction(short)
	over, part := bits.Mul64(uint64(size), q.Part)
	short, carry := bits.Add64(short, part, 0)
	q.Free, q.Short = max(q.Free, arrival+wait+packet.Time(size)*packet.Time(q.Whole)-packet.Time(over+carry)), short
}
