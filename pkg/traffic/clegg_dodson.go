package traffic

import (
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/portable"
)

// CleggDodson is the chain of [Wang], with the same fields, and the jump law
//
//	f_k = Mean/(1 - Mean) (k^-α - 2 (k+1)^-α + (k+2)^-α),
//	f_0 = 1 - Mean/(1 - Mean) (1 - 2^-α),
//
// where α = 2 - 2 Hurst. In equilibrium, where it starts, a burst has k or more
// slots to run with probability exactly Mean k^-α.
type CleggDodson Wang

// Build implements [Model].
func (m CleggDodson) Build() (*Source, error) { return buildJumps(m) }

// JumpTail returns the sum of f_j over j >= k. Mean and Hurst must be set.
func (m CleggDodson) JumpTail(k int64) float64 {
	if k <= 0 {
		return 1
	}
	alpha := 2 - 2*m.Hurst
	return m.Mean / (1 - m.Mean) * portable.Pow(float64(k), -alpha) * powerStep(float64(k), alpha)
}

// Jump returns f_k, for k >= 0. Mean and Hurst must be set.
func (m CleggDodson) Jump(k int64) float64 {
	if k < 2000 {
		return m.JumpTail(k) - m.JumpTail(k+1)
	}
	// Far out the difference cancels, and two terms of its Taylor series are better.
	alpha, x := 2-2*m.Hurst, float64(k)+1
	return m.Mean / (1 - m.Mean) * alpha * (alpha + 1) * portable.Pow(x, -alpha-2) * (1 + (alpha+2)*(alpha+3)/(12*x*x))
}

func (m CleggDodson) chain() (*chain, error) {
	alpha, leave := 2-2*m.Hurst, m.JumpTail(1)
	if !(leave < 1) {
		return nil, outsideRegion(m.Mean, m.Hurst, 1/(1+powerStep(1, alpha)), "1 - mean > (2^alpha - 1) / (2^(alpha+1) - 1)")
	}
	offset, scale := decay(alpha*math.Ln2).sampler(), 1/(1+alpha)
	return &chain{
		mean: m.Mean, leave: leave,
		// k^-α - (k+1)^-α is the integral of α (k+u)^-(1+α) over u in [0, 1]. So the
		// jump is a Pareto variable less a random offset u: no difference is taken.
		jump: func(r *rand.Rand) int64 {
			start := portable.Exp(offset(r) * math.Ln2) // 1 + u
			return 1 + wholePart(start*(portable.Exp(portable.Exponential(r)*scale)-1))
		},
		resume: func(r *rand.Rand) int64 { return wholePart(portable.Exp(portable.Exponential(r) / alpha)) },
	}, nil
}
