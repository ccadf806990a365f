package merge

import (
	"math"
	"math/bits"
)

// ByPriority sends all that start before Now, each from the first line that has a packet.
func (q *Queue) ByPriority() {
	if len(q.Classes) == 2 && q.sendTwo(false) {
		return
	}
	for next, known := q.Next(); known; next, known = q.Next() {
		q.Send(bits.TrailingZeros(q.Arrived(next)))
	}
}

// ByFinish sends all that start before Now. Each is the head, of those that have
// arrived, with the least finish, which the caller has put in its Wait.
func (q *Queue) ByFinish() {
	if len(q.Classes) == 2 && q.sendTwo(true) {
		return
	}
	absent := math.Float64bits(math.MaxFloat64)
	for next, known := q.Next(); known; next, known = q.Next() {
		// Choosing among bits takes no branch, and which line is next cannot be predicted.
		best, finish := 0, absent
		for line, at := range q.Head[:len(q.Classes)] {
			own := math.Float64bits(q.Wait[at])
			if q.Arrival[at] > next {
				own = absent
			}
			bar := math.Float64bits(ToBeat(math.Float64frombits(own)))
			if math.Float64frombits(own) < math.Float64frombits(finish) {
				best, finish = line, bar
			}
		}
		q.Send(best)
	}
}

// ToBeat returns what the finish of a later line must be under, to go first.
// It must lead by more than rounding, or six sixths could beat one.
func ToBeat(finish float64) float64 { return finish - 1e-9 - float64(1e-13*math.Abs(finish)) }
