package traffic

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"
)

type chained interface {
	Jump(int64) float64
	JumpTail(int64) float64
	chain() (*chain, error)
}

const chainMean = 0.3

// eachChain gives each chain with its f_k as published, and the sum over j >= k
// of its equilibrium probabilities.
func eachChain(t *testing.T, check func(t *testing.T, m chained, c *chain, f, occupied func(k float64) float64)) {
	for _, hurst := range []float64{0.55, 0.8, 0.99} {
		alpha, odds, slotted := 2-2*hurst, chainMean/(1-chainMean), Slotted{Mean: chainMean}
		zeta := mathext.Zeta(1+alpha, 1)
		for _, c := range []struct {
			m           chained
			f, occupied func(float64) float64
		}{{
			Wang{Hurst: hurst, Slotted: slotted},
			func(k float64) float64 { return odds / zeta * (math.Pow(k, -1-alpha) - math.Pow(k+1, -1-alpha)) },
			func(k float64) float64 { return chainMean * mathext.Zeta(1+alpha, k) / zeta },
		}, {
			CleggDodson{Hurst: hurst, Slotted: slotted},
			func(k float64) float64 {
				return odds * (math.Pow(k, -alpha) - 2*math.Pow(k+1, -alpha) + math.Pow(k+2, -alpha))
			},
			func(k float64) float64 { return chainMean * math.Pow(k, -alpha) },
		}} {
			t.Run(fmt.Sprintf("%T %v", c.m, hurst), func(t *testing.T) {
				built, err := c.m.chain()
				if err != nil {
					t.Fatal(err)
				}
				check(t, c.m, built, c.f, c.occupied)
			})
		}
	}
}

func TestJumpLawsAreAsPublished(t *testing.T) {
	eachChain(t, func(t *testing.T, m chained, _ *chain, f, occupied func(float64) float64) {
		const far = 3000
		sum, mean := m.Jump(0), 0.0
		for k := int64(1); k < far; k++ {
			wantClose(t, fmt.Sprint("f_", k), m.Jump(k), f(float64(k)), 1e-6)
			sum, mean = sum+m.Jump(k), mean+m.JumpTail(k)
		}
		wantClose(t, "total probability", sum+m.JumpTail(far), 1, 1e-12)
		wantClose(t, "mean jump", mean+occupied(far)/(1-chainMean), chainMean/(1-chainMean), 1e-10)
		// Where the published difference has cancelled to nothing, the power law still holds.
		wantClose(t, "far decay", m.Jump(2e15)/m.Jump(1e15), m.JumpTail(2e15)/m.JumpTail(1e15)/2, 1e-9)
	})
}

func TestJumpsFollowTheirLawFarIntoTheTail(t *testing.T) {
	eachChain(t, func(t *testing.T, m chained, c *chain, _, _ func(float64) float64) {
		const n, cut = 500_000, 1000
		r := seeded()
		thresholds := []int64{1, 2, 3, 4, 10, 100, 1000, 10_000, 100_000}
		counts, limited := make([]int, len(thresholds)), make([]float64, n)
		for i := range limited {
			k := c.jump(r)
			limited[i] = float64(min(k, cut))
			for j := 0; j < len(thresholds) && k >= thresholds[j]; j++ {
				counts[j]++
			}
		}
		for j, k := range thresholds {
			wantShare(t, fmt.Sprint("jumps of at least ", k), counts[j], n, m.JumpTail(k)/c.leave)
		}
		// The whole mean has infinite variance, so it has no standard error until cut.
		want := 0.0
		for k := range int64(cut) {
			want += m.JumpTail(k+1) / c.leave
		}
		wantMean(t, "mean jump, cut at 1000", limited, want)
	})
}

func TestChainsStartInEquilibrium(t *testing.T) {
	eachChain(t, func(t *testing.T, _ chained, c *chain, _, occupied func(float64) float64) {
		const n = 30000
		r := seeded()
		states := repeatedly(n, func(int) int64 {
			if idle, busy := c.bursts(r)(); idle == 0 {
				return busy
			}
			return 0
		})
		for _, k := range []int64{1, 2, 3, 100, 1e6, 1e12, 1e18} {
			wantShare(t, fmt.Sprint("first state at least ", k), countIf(states, func(s int64) bool { return s >= k }), n, occupied(float64(k)))
		}
		if least := slices.Min(states); least < 0 {
			t.Errorf("a jump overflowed to %d", least)
		}
		// In equilibrium, any later slot is as likely to be full as the first.
		full := repeatedly(n, func(int) bool {
			for next, ahead := c.bursts(r), int64(20); ; {
				idle, busy := next()
				if ahead -= idle + busy; ahead < 0 {
					return ahead+busy >= 0
				}
			}
		})
		wantShare(t, "slot 20 is full", countIf(full, func(b bool) bool { return b }), n, chainMean)
	})
}
