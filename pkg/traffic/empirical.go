package traffic

import (
	"errors"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Empirical draws independently from the sizes, or the gaps, of a source's
// first run: the same marginal law, with no correlation.
type Empirical struct {
	Of *Source `key:"of" required:"true" help:"The source whose own sizes or gaps are drawn from."`
}

// maxSample is the most gaps, or distinct sizes, that an empirical law holds.
// Of more gaps it keeps a uniform sample.
const maxSample = 1 << 22

func (e Empirical) resolve(u use) (*law, error) {
	if err := param.Complete(&e); err != nil {
		return nil, err
	}
	if u == asRun {
		return nil, param.Errorf("dist", `"empirical" draws sizes or gaps; for measured runs, set fit and write on = "empirical" or off = "empirical"`)
	}
	l, err := remember(e.Of, u, func() (*law, error) {
		if u == asSize {
			return measureSizes(e.Of)
		}
		return measureGaps(e.Of)
	})
	return l, param.Under("of", err)
}

func measureSizes(s *Source) (*law, error) {
	common, counts := make([]int64, 1<<16), tally{}
	err := s.each(func(b *packet.Batch) error {
		for _, size := range b.Size {
			if int(size) < len(common) {
				common[size]++
			} else {
				counts[float64(size)]++
			}
		}
		if len(counts) > maxSample {
			return errors.New("has over 4 million different sizes; give a distribution with parameters")
		}
		return nil
	})
	for size, n := range common {
		if n > 0 {
			counts[float64(max(size, 1))] += float64(n)
		}
	}
	if err != nil {
		return nil, err
	}
	if len(counts) == 0 {
		return nil, errors.New("has no packets to draw sizes from; lengthen it")
	}
	return counts.law(), nil
}

func measureGaps(s *Source) (*law, error) {
	var gaps []float64
	seen, r := int64(-1), rand.New(rand.NewPCG(1, 1))
	err := s.each(func(b *packet.Batch) error {
		for _, gap := range b.Gap {
			switch seen++; {
			case seen == 0: // the time before the first packet is no gap
			case seen <= maxSample:
				gaps = append(gaps, gap.Seconds())
			default:
				if i := r.Int64N(seen); i < maxSample {
					gaps[i] = gap.Seconds()
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(gaps) == 0 {
		return nil, errors.New("has under two packets, so no gaps to draw from; lengthen it")
	}
	l := weightedMoments(gaps, func(int) float64 { return 1 / float64(len(gaps)) })
	l.draw = func(r *rand.Rand) float64 { return gaps[r.IntN(len(gaps))] }
	return l, nil
}
