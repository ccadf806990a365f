package kernel

import "math"

// A wait's bin is the top of its float64: the exponent and six more bits. Bins
// are then at most 1/64 wide, so their midpoints are within 0.8% of any value.
const (
	// BinShift drops the bits below those.
	BinShift = 52 - 6
	// BinMask drops the exponent's top bit, which any wait in ticks but zero has.
	BinMask = 1<<16 - 1
	// zeroBin is that of half a picosecond, and of all below it.
	zeroBin = 1022 << 6
	// lastBin holds every wait from longestWait, which is 38,000 years.
	lastBin     = 81 << 6
	longestWait = 0x1p80
)

// Histogram counts waits, in picoseconds. Bin 0 holds exactly the zeros. Its length is
// padded so that the same bin of neighbouring lanes falls in different cache sets.
type Histogram [lastBin + 72]int64

// Histograms are those of a Group's lanes.
type Histograms = [Lanes]Histogram

// Bin returns the bin of a wait in picoseconds.
func Bin(wait float64) int {
	bin := int64(math.Float64bits(wait)>>BinShift) - zeroBin
	return int(min(bin&^(bin>>63), lastBin)) // max would branch on whether it is zero
}

// TickBin returns the bin of a wait in ticks, which is zero or above an Instant.
func TickBin(wait float64) int { return int(bitsBin(math.Float64bits(wait))) }

func bitsBin(bits uint64) uint64 { return min(bits>>BinShift&BinMask, lastBin) }

// Add counts a wait, which is zero or above a picosecond.
func (h *Histogram) Add(wait float64) { h[Bin(wait)]++ }

// Merge adds the counts of a histogram that holds no wait above longest.
func (h *Histogram) Merge(other *Histogram, longest float64) {
	for b, count := range other[:Bin(longest)+1] {
		h[b] += count
	}
}

// Clear empties a histogram that holds no wait above longest.
func (h *Histogram) Clear(longest float64) { clear(h[:Bin(longest)+1]) }

// Quantiles replaces each share in q, which descend, with that nearest-rank
// quantile of n waits, of which the greatest is longest. Bin 0 is not read, so
// it may hold more than the zeros among those n.
func (h *Histogram) Quantiles(q []float64, n int64, longest float64) {
	b := Bin(longest)
	below := n - h[b] // waits in the bins under b
	for i, share := range q {
		// A share is whole thousandths, which keeps the rank exact.
		rank := (n*int64(math.Round(share*1000)) + 999) / 1000
		for b > 0 && below >= rank {
			for b > 8 && h[b-1]|h[b-2]|h[b-3]|h[b-4]|h[b-5]|h[b-6]|h[b-7]|h[b-8] == 0 { // a short run leaves most bins empty
				b -= 8
			}
			b--
			below -= h[b]
		}
		switch {
		case b == 0:
			q[i] = 0
		case rank == n:
			q[i] = longest
		default:
			q[i] = min(longest, math.Float64frombits(uint64(b+zeroBin)<<BinShift|1<<(BinShift-1)))
		}
	}
}
