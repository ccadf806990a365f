package traffic

import (
	"cmp"
	"math"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/traffic/internal/cascade"
)

// Sizes are counted exactly below 2^14 and in bins of 0.1% above, and the gaps after
// them are counted in bands of sizes that are a sixteenth of an octave wide.
const exactSizes, sizeBins, sizeBands = 1 << 14, 1<<14 + 17<<10, 31 << 4

func sizeBin(size uint32) int {
	if size < exactSizes {
		return int(size)
	}
	return exactSizes + int(math.Float64bits(float64(size))>>42) - (1023+14)<<10
}

func sizeBand(size uint32) int { return int(math.Float64bits(float64(size))>>48) - 1023<<4 }

type sizeCount struct{ packets, bytes int64 }

func (c sizeCount) mean() uint32 { return uint32((c.bytes + c.packets/2) / c.packets) }

// packetSurvey is the first pass of a multiscale fit.
type packetSurvey struct {
	pace           cascade.Survey
	clock          packet.Clock
	packets, bytes int64
	squares        float64
	largest        uint32
	sizes          [sizeBins]sizeCount
	gaps           [sizeBands]*cascade.Histogram
}

func (s *packetSurvey) add(size uint32, gap packet.Time, _ uint32) {
	seconds, count, band := gap.Seconds(), &s.sizes[sizeBin(size)], sizeBand(size)
	s.pace.Add(size, seconds)
	s.clock.Add(gap)
	s.packets, s.bytes, s.largest = s.packets+1, s.bytes+int64(size), max(s.largest, size)
	s.squares += float64(float64(size) * float64(size))
	count.packets, count.bytes = count.packets+1, count.bytes+int64(size)
	if s.gaps[band] == nil {
		s.gaps[band] = new(cascade.Histogram)
	}
	s.gaps[band].Add(seconds, 1)
}

// quantum returns the finest scale: four packets of the size that a typical byte is in, and up
// to eight as sizes vary. Below that, a duration says more of the packets' edges than of their pace.
func (s *packetSurvey) quantum() float64 {
	typical, mean := s.squares/float64(s.bytes), float64(s.bytes)/float64(s.packets)
	return 4 * typical * min(typical/mean, 2)
}

// shortGap returns a gap to put after the last packet. It adds next to nothing to
// the duration, and does not make the traffic seem able to go faster than it did.
func (s *packetSurvey) shortGap(size uint32) packet.Time {
	shortest := s.clock.Seconds() / float64(s.packets)
	if gaps := s.gaps[sizeBand(size)]; gaps != nil {
		for seconds := range gaps.All {
			shortest = min(shortest, seconds)
		}
	}
	return packet.Seconds(shortest)
}

// counter puts the sizes in groups, and the gaps after each group in classes.
func (s *packetSurvey) counter(pace *cascade.Counter) *packetCounter {
	sizes := slices.DeleteFunc(s.sizes[:], func(c sizeCount) bool { return c.packets == 0 })
	var bands []int
	var points []cascade.Point
	for _, c := range sizes {
		if band := sizeBand(c.mean()); len(bands) == 0 || band != bands[len(bands)-1] {
			bands, points = append(bands, band), append(points, cascade.Point{Value: math.Sqrt(float64(c.mean()))})
		}
		points[len(points)-1].Weight += float64(c.packets)
	}
	c, from := &packetCounter{pace: pace, room: pace.Quantum}, 0
	for group, end := range cascade.Cut(points, mostGroups) {
		var gaps cascade.Histogram
		for _, band := range bands[from:end] {
			c.groupOf[band] = uint8(group)
			for seconds, n := range s.gaps[band].All {
				gaps.Add(seconds, n)
			}
		}
		c.gapClasses[group] = gaps.Classifier(mostGaps, 1, s.clock.Seconds()/float64(s.packets)/300)
		own := slices.DeleteFunc(slices.Clone(sizes), func(c sizeCount) bool { return sizeBand(c.mean()) < bands[from] || sizeBand(c.mean()) > bands[end-1] })
		c.groups, from = append(c.groups, groupOfSizes(own, 1+len(own)*mostSizes/max(len(sizes), mostSizes))), end
	}
	return c
}

// groupOfSizes keeps at most so many sizes. Each stands for its neighbours, of which it is the nearest to their mean.
func groupOfSizes(sizes []sizeCount, most int) (g MultiscaleGroup) {
	var points []cascade.Point
	for _, c := range sizes {
		points = append(points, cascade.Point{Value: float64(c.mean()), Weight: float64(c.packets)})
	}
	from := 0
	for _, end := range cascade.Cut(points, most) {
		var all sizeCount
		for _, c := range sizes[from:end] {
			all.packets, all.bytes = all.packets+c.packets, all.bytes+c.bytes
		}
		distance := func(c sizeCount) uint32 { return max(c.mean(), all.mean()) - min(c.mean(), all.mean()) }
		nearest := slices.MinFunc(sizes[from:end], func(a, b sizeCount) int { return cmp.Compare(distance(a), distance(b)) })
		g.Sizes, g.Counts, from = append(g.Sizes, nearest.mean()), append(g.Counts, all.packets), end
	}
	return g
}
