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

// Sparse is a histogram that takes memory only for the octaves that it meets, so
// that thousands can be kept. The zero value is empty.
type Sparse struct {
	octaves [lastBin/octave + 1]*[octave]uint16
	wraps   map[int]int64 // how often each bin's count has passed 2^16
}

const octave = 64

// SparseMemory is the usual bytes of a Sparse, whose waits span 16 octaves.
const SparseMemory = 8*(lastBin/octave+2) + 16*2*octave

// Count adds one to a bin.
func (s *Sparse) Count(bin int) {
	if counts := s.octaves[uint(bin)/octave]; counts != nil && counts[uint(bin)%octave] < math.MaxUint16 {
		counts[uint(bin)%octave]++
	} else {
		s.countRare(bin)
	}
}

func (s *Sparse) countRare(bin int) {
	counts := &s.octaves[bin/octave]
	if *counts == nil {
		*counts = new([octave]uint16)
	}
	if (*counts)[bin%octave]++; (*counts)[bin%octave] == 0 {
		if s.wraps == nil {
			s.wraps = map[int]int64{}
		}
		s.wraps[bin]++
	}
}

// AddTo adds the counts to a full histogram.
func (s *Sparse) AddTo(h *Histogram) {
	for i, counts := range s.octaves {
		if counts == nil {
			continue
		}
		for b, count := range counts {
			h[i*octave+b] += int64(count)
		}
	}
	for bin, wraps := range s.wraps {
		h[bin] += wraps << 16
	}
}
