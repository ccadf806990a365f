package traffic

import (
	"errors"
	"math/rand/v2"

	"lindley/pkg/internal/param"
)

// chain is the Markov chain of [Wang] and [CleggDodson]. From state 0 it jumps
// to state k with probability f_k, then counts down to 0. It spends one slot in
// each state, and a state above 0 emits a packet.
type chain struct {
	mean  float64 // the share of slots spent above state 0
	leave float64 // 1 - f_0
	// jump draws k >= 1 in proportion to f_k, and resume in proportion to the
	// equilibrium probability of state k.
	jump, resume func(*rand.Rand) int64
}

// bursts returns the chain's runs, as for slotClock.bursts, started in equilibrium.
func (c *chain) bursts(r *rand.Rand) func() (idle, busy int64) {
	stay, midway := geometricRuns(c.leave), r.Float64() < c.mean
	return func() (int64, int64) {
		if midway {
			midway = false
			return 0, c.resume(r)
		}
		return 1 + stay.draw(r), c.jump(r)
	}
}

// outsideRegion blames the key mean for exceeding what a chain can reach.
func outsideRegion(mean, hurst, most float64, region string) error {
	return param.Errorf("mean", "%s is outside (0, %.6g), the valid region at hurst = %s (%s, with alpha = 2 - 2 hurst); lower mean or raise hurst",
		param.Format(mean), most, param.Format(hurst), region)
}

// jumpModel is a model that is defined by its chain.
type jumpModel interface {
	Wang | CleggDodson
	Model
	// chain needs only Mean and Hurst, and checks that they are in the valid region.
	chain() (*chain, error)
}

func buildJumps[M jumpModel](model M) (*Source, error) {
	m := Wang(model)
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	hurstErr := f.hurst(&m.Hurst, &m.Bin, longRange)
	clock, err := m.settle(f)
	if hurstErr != nil || m.Mean == 0 {
		return nil, errors.Join(hurstErr, err)
	}
	c, regionErr := M(m).chain()
	if err := errors.Join(regionErr, err); err != nil {
		return nil, err
	}
	f.add("alpha", 2-2*m.Hurst, "", "2 - 2 hurst; the autocorrelation decays as lag^-alpha")
	f.add("f_0", 1-c.leave, "", "the chance that an empty slot follows another")
	idle := geometricRuns(c.leave).moments()
	idle.Mean++
	s := m.source(clock, m.Mean, c.bursts)
	s.Gap = clock.gapMoments(idle.Mean*m.Mean/(1-m.Mean), idle)
	return f.finish(M(m), s), nil
}
