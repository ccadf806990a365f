package traffic

import (
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/portable"
)

// Wang is slotted, long-range-dependent traffic from a Markov chain. After an
// empty slot come k full ones and then an empty one, with probability
//
//	f_k = c (k^-(1+α) - (k+1)^-(1+α)),  f_0 = 1 - c,
//
// where α = 2 - 2 Hurst and c = Mean / ((1 - Mean) ζ(1+α)). It starts in equilibrium.
type Wang struct {
	Fit   *Source `key:"fit" help:"A source whose bit rate, mean size, duration and Hurst parameter are the defaults."`
	Hurst float64 `key:"hurst" range:"(0.5, 1)" help:"Hurst parameter; 0.8 unless fitted."`
	Bin   float64 `key:"bin" unit:"s" range:"[1e-12, 8640000]" help:"Width of the bins in which a fit measures the traffic; by default a power of ten that holds a few packets."`
	Slotted
}

// Build implements [Model].
func (m Wang) Build() (*Source, error) { return buildJumps(m) }

// JumpTail returns the sum of f_j over j >= k. Mean and Hurst must be set.
func (m Wang) JumpTail(k int64) float64 {
	if k <= 0 {
		return 1
	}
	index := 3 - 2*m.Hurst
	return m.Mean / (1 - m.Mean) / portable.Zeta(index) * portable.Pow(float64(k), -index)
}

// Jump returns f_k, for k >= 0. Mean and Hurst must be set.
func (m Wang) Jump(k int64) float64 {
	if k == 0 {
		return 1 - m.JumpTail(1)
	}
	return m.JumpTail(k) * powerStep(float64(k), 3-2*m.Hurst)
}

// powerStep returns 1 - (k/(k+1))^power, without cancellation.
func powerStep(k, power float64) float64 { return -portable.Expm1(-power * portable.Log1p(1/k)) }

func (m Wang) chain() (*chain, error) {
	alpha, leave := 2-2*m.Hurst, m.JumpTail(1)
	if !(leave <= 1) {
		zeta := portable.Zeta(1 + alpha)
		return nil, outsideRegion(m.Mean, m.Hurst, zeta/(1+zeta), "mean / (1 - mean) <= zeta(1 + alpha)")
	}
	scale, two := 1/(1+alpha), (1+alpha)*math.Ln2
	return &chain{
		mean: m.Mean, leave: leave,
		jump: func(r *rand.Rand) int64 {
			e := portable.Exponential(r)
			if e < two {
				return 1
			}
			return wholePart(portable.Exp(e * scale))
		},
		resume: func(r *rand.Rand) int64 { return zipf(r, alpha) },
	}, nil
}

// zipf draws k >= 1 in proportion to k^-(1+alpha), by rejection from the whole
// part of a Pareto variable. The standard library's Zipf needs a largest value,
// and conditions on it.
func zipf(r *rand.Rand, alpha float64) int64 {
	for {
		k := wholePart(portable.Exp(portable.Exponential(r) / alpha))
		if r.Float64()*float64(k)*powerStep(float64(k), alpha) <= powerStep(1, alpha) {
			return k
		}
	}
}
