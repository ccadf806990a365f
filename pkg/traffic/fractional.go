package traffic

import (
	"fmt"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/portable"
	"lindley/pkg/traffic/internal/fgn"
)

// fractional is the work, in packets, that [FGN] and [FBM] offer in each step:
// drift plus spread times fractional Gaussian noise.
type fractional struct {
	drift, spread, hurst float64
	steps                float64 // in one exact path
}

// stepsFor returns the length of a path that reaches the given number of packets
// unless it falls four standard deviations short, or four times the mean length
// if that is less.
func (p fractional) stepsFor(packets int64) float64 {
	mean := float64(packets) / p.drift
	steps := mean
	for steps < 4*mean && float64(p.drift*steps)-float64(4*p.spread*portable.Pow(steps, p.hurst)) < float64(packets) {
		steps *= 1.05
	}
	return math.Ceil(min(steps, 4*mean)) + 1
}

// memory returns the bytes that a path needs, or an error if they exceed the limit.
func (p fractional) memory(l Length, limit int64, advice string) (int64, error) {
	need := p.steps * fgn.BytesPerPoint
	if err := checkMemory(l.key(), need, limit, fmt.Sprintf("exact noise of %.4g points", p.steps), advice); err != nil {
		return 0, err
	}
	return int64(need), nil
}

// path draws the work offered in each step.
func (p fractional) path(r *rand.Rand) []float64 {
	work := fgn.Sample(int(p.steps), p.hurst, r)
	for i, noise := range work {
		work[i] = p.drift + float64(p.spread*noise)
	}
	return work
}
