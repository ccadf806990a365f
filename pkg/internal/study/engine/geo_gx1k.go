package engine

import (
	"errors"
	"fmt"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

// GeoGX1K solves Mirtchev's model of a buffer of bytes.
var GeoGX1K = Solver{
	Name:    "geo_gx1k",
	Help:    "Mirtchev's Geo/Gx/1/k queue: a geo source in a FIFO queue with a limit in bytes or none, which drops or truncates.",
	Accepts: acceptGeo,
	Solve:   solveGeo,
}

// maxGeoSize bounds the table of sizes.
const maxGeoSize = 1 << 20

func acceptGeo(c Case) error {
	if _, ok := c.Source.Model.(traffic.Geo); !ok {
		return errors.New("needs a geo source")
	}
	buffer, err := plainFIFO(c)
	switch {
	case err != nil:
		return err
	case buffer.Limit.Packets > 0:
		return errors.New("needs a buffer counted in bytes, or an infinite one")
	}
	return naturalLink(c)
}

func solveGeo(c Case) result.Answer {
	m := c.Source.Model.(traffic.Geo)
	buffer, _ := plainFIFO(c)
	law, err := traffic.SizeLawOf(m.Size)
	if err != nil {
		return unsolved(err)
	}
	sizes, err := sizeTable(law)
	if err != nil {
		return unsolved(err)
	}
	a := solveSlotted(c, analytic.GeoGX1K{
		Arrival: m.Offered / law.Mean, Sizes: sizes,
		Capacity: buffer.Limit.Bytes, Truncate: buffer.Overflow == "truncate",
	})
	if buffer.Limit.Bytes > 0 && a.Measures[result.LossBytes].Float() == 0 && len(sizes) > 2 {
		remark(&a, tinyLoss)
	}
	if _, resampled := m.Size.(traffic.Empirical); resampled && a.Status == result.OK {
		remark(&a, "treats the measured sizes as independent")
	}
	return a
}

// sizeTable returns the probability of each size. A law that has no end will
// do if its probabilities are too small for a float64 before the table ends.
func sizeTable(law *traffic.SizeLaw) ([]float64, error) {
	if law.Max > maxGeoSize && (law.Max < packet.MaxSize || law.Mean > maxGeoSize || law.Probability(maxGeoSize) > 0) {
		return nil, fmt.Errorf("%w: sizes must end by %d B; give them a max", analytic.ErrLimit, maxGeoSize)
	}
	sizes := make([]float64, min(law.Max, maxGeoSize)+1)
	for size := int(law.Min); size < len(sizes); size++ {
		sizes[size] = max(0, law.Probability(uint32(size)))
	}
	return sizes, nil
}
