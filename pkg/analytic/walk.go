package analytic

import "slices"

const (
	// maxTable and maxTableWork end the table of an unbounded law, by its
	// length and by the multiplications spent on it.
	maxTable     = 1 << 22
	maxTableWork = 1 << 31

	// negligible is the probability of a jump below which it is ignored. Its
	// products would be subnormal, and a hundred times slower.
	negligible = 1e-200
	// unseen is the share of a table's depth below which a jump cannot show in it.
	unseen = 1e-20
)

// walk returns the steady state of X' = max(0, X + A - 1), where A is drawn
// afresh from the table a and slack is 1 - E[A]. The law is tabulated until
// its tail is at most depth.
//
// X falls by one at most, so the flow down across the cut below a state comes
// from that state alone, and equals the flow up from all those beneath. Each
// state, once known, adds its flow to the cuts above it.
func walk(a []float64, slack, depth float64) Law {
	t := tails(a)
	first, second := powerSums(t)
	mean := first / slack
	law := Law{Moments: Moments{mean, float64(mean*mean) + second/slack}}

	jumps := trimmed(t[min(1, len(t)):], depth*unseen) // P[A > 1], P[A > 2], ...
	longest := min(maxTable, maxTableWork/(len(jumps)+1))
	p := []float64{slack} // the states so far, then the flows across the next cuts
	for i := 0; ; i++ {
		end := i + 1 + len(jumps)
		p = slices.Grow(p, end-len(p))[:end]
		p[i] /= a[0]
		addScaled(p[i+1:], p[i], jumps)
		if i%64 == 0 || len(jumps) < 64 {
			if beyond := sum(p[i+1:]) / slack; beyond <= depth || i >= longest {
				law.P, law.Beyond = p[:i+1], beyond
				return law
			}
		}
	}
}

// floored keeps a depth within what a table can resolve.
func floored(depth float64) float64 {
	if !(depth > 1e-90) {
		return 1e-90
	}
	return depth
}
