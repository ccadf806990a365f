package kernel

import "math"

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

// SparseLanes has a class's Sparse in each lane. Those of thousands of classes outgrow the
// caches, so a class's bins are gathered, and counted together once they are many.
type SparseLanes struct {
	gathered [][Lanes]uint16
	lanes    [Lanes]Sparse
}

// GatheredMemory is the most bytes that a SparseLanes gathers.
const GatheredMemory = 4 << 10

// CountByClass counts each wait of a block that has been run, for classes too many to have
// the histograms that Run counts in.
func (g *Group) CountByClass(classes []SparseLanes, b *Block) {
	for i, class := range b.classes() {
		var bins [Lanes]uint16
		c, found, sent := &classes[class], &b.Found[i], &b.Sent[i]
		for l := range min(len(g.Queues), Lanes) {
			bins[l] = uint16(TickBin(g.WaitOf(l, found, sent)))
		}
		if c.gathered = append(c.gathered, bins); len(c.gathered) == GatheredMemory/(2*Lanes) {
			c.count(len(g.Queues))
		}
	}
}

// count finds the counts of a packet before it adds to any, so that their loads overlap.
func (c *SparseLanes) count(lanes int) {
	lanes = min(lanes, Lanes)
	for i := range c.gathered {
		bins := &c.gathered[i]
		var octaves [Lanes]*[octave]uint16
		for l := range lanes {
			octaves[l] = c.lanes[l].octaves[bins[l]/octave]
		}
		for l := range lanes {
			if counts, at := octaves[l], bins[l]%octave; counts != nil && counts[at] < math.MaxUint16 {
				counts[at]++
			} else {
				c.lanes[l].countRare(int(bins[l]))
			}
		}
	}
	c.gathered = c.gathered[:0]
}

// Lane returns the histogram of one of a group's lanes.
func (c *SparseLanes) Lane(g *Group, l int) *Sparse {
	c.count(len(g.Queues))
	return &c.lanes[l]
}
