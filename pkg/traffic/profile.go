package traffic

import (
	"math"

	"lindley/pkg/packet"
)

// Profile holds the first-order statistics of a stream. Variances have divisor n.
type Profile struct {
	Packets, Bytes int64
	// Duration is the time from the first packet to the last, in seconds.
	Duration         float64
	Gap, Size        Moments
	MinSize, MaxSize uint32
	// Destinations counts the packets for each value of packet.Batch's Dest.
	Destinations []int64
}

// BitRate returns 8 x bytes / duration, or 0 if there is no duration.
func (p *Profile) BitRate() float64 {
	if p.Duration == 0 {
		return 0
	}
	return 8 * float64(p.Bytes) / p.Duration
}

// profiler sums squares about the first gap and the first size, so that nearly
// constant traffic does not lose its variance to cancellation.
type profiler struct {
	Profile
	clock                   packet.Clock
	gapPivot                packet.Time
	sizePivot               int64
	gapSquares, sizeSquares float64
}

func measure(s packet.Stream) (*Profile, error) {
	p := profiler{Profile: Profile{MinSize: math.MaxUint32}}
	err := packet.Each(s, func(b *packet.Batch) error {
		p.addGaps(b.Gap)
		p.addSizes(b.Size)
		p.addDestinations(b.Dest)
		p.Packets += int64(b.Len())
		return nil
	})
	if err != nil {
		return nil, err
	}
	if p.Packets == 0 {
		return &Profile{}, nil
	}
	n := float64(p.Packets)
	p.Duration = p.clock.Seconds()
	p.Size = about(float64(p.sizePivot), float64(p.Bytes)/n, p.sizeSquares/n)
	if n > 1 {
		const second = float64(packet.Second)
		p.Gap = about(p.gapPivot.Seconds(), p.Duration/(n-1), p.gapSquares/(n-1)/second/second)
	}
	return &p.Profile, nil
}

// about returns the moments of values with the given mean, and mean square about a pivot.
func about(pivot, mean, square float64) Moments {
	return Moments{Mean: mean, Variance: max(0, square-float64((mean-pivot)*(mean-pivot)))}
}

func (p *profiler) addGaps(gaps []packet.Time) {
	if p.Packets == 0 {
		gaps = gaps[1:]
	}
	if p.Packets < 2 && len(gaps) > 0 {
		p.gapPivot = gaps[0]
	}
	clock, pivot, squares := p.clock, p.gapPivot, p.gapSquares
	for _, gap := range gaps {
		clock.Add(gap)
		d := float64(gap - pivot)
		squares += float64(d * d)
	}
	p.clock, p.gapSquares = clock, squares
}

func (p *profiler) addSizes(sizes []uint32) {
	if p.Packets == 0 {
		p.sizePivot = int64(sizes[0])
	}
	bytes, least, most, pivot, squares := p.Bytes, p.MinSize, p.MaxSize, p.sizePivot, p.sizeSquares
	for _, size := range sizes {
		bytes += int64(size)
		least, most = min(least, size), max(most, size)
		d := int64(size) - pivot
		squares += float64(d * d)
	}
	p.Bytes, p.MinSize, p.MaxSize, p.sizeSquares = bytes, least, most, squares
}

func (p *profiler) addDestinations(destinations []uint32) {
	for _, d := range destinations {
		for int(d) >= len(p.Destinations) {
			p.Destinations = append(p.Destinations, 0)
		}
		p.Destinations[d]++
	}
}
