package kernel

import "math"

// A wait's bin is the top of its float64: the exponent and six more bits. Bins
// are then at most 1/64 wide, so their midpoints are within 0.8% of any value.
const (
	binShift = 52 - 6
	// zeroBin is that of half a picosecond, and of all below it.
	zeroBin = 1022 << 6
	// lastBin holds every wait from longestWait, which is 38,000 years.
	lastBin     = 81 << 6
	longestWait = 0x1p80
)

// Histogram counts waits, in picoseconds. Bin 0 holds exactly the zeros. Its length is
// padded so that the same bin of neighbouring lanes falls in different cache sets.
type Histogram [lastBin + 72]int64

func bin(wait float64) int {
	return max(0, min(int(math.Float64bits(wait)>>binShift)-zeroBin, lastBin))
}

// Add counts a wait, which is zero or above a picosecond.
func (h *Histogram) Add(wait float64) { h[bin(wait)]++ }

// Clear empties a histogram that holds no wait above longest.
func (h *Histogram) Clear(longest float64) { clear(h[:bin(longest)+1]) }

// Quantiles replaces each share in q, which descend, with that nearest-rank
// quantile of n waits, of which the greatest is longest. Bin 0 is not read, so
// it may hold more than the zeros among those n.
func (h *Histogram) Quantiles(q []float64, n int64, longest float64) {
	b := bin(longest)
	below := n - h[b] // waits in the bins under b
	for i, share := range q {
		// A share is whole thousandths, which keeps the rank exact.
		rank := (n*int64(math.Round(share*1000)) + 999) / 1000
		for b > 0 && below >= rank {
			b--
			below -= h[b]
		}
		switch {
		case b == 0:
			q[i] = 0
		case rank == n:
			q[i] = longest
		default:
			q[i] = min(longest, math.Float64frombits(uint64(b+zeroBin)<<binShift|1<<(binShift-1)))
		}
	}
}
