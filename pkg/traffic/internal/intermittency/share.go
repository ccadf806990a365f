package intermittency

import (
	"math"
	"sync"

	"lindley/pkg/internal/portable"
)

const (
	cells   = 128 // of a distribution function
	history = 16  // steps of a stay that are followed back one by one
	rounds  = 12  // of the search for the invariant law
)

// cdf is the distribution function of the position at which a side is entered,
// at i/cells, and is straight between those points.
type cdf [cells + 1]float64

func (h *cdf) at(u float64) float64 {
	i := min(int(u*cells), cells-1)
	return h[i] + float64((float64(u*cells)-float64(i))*(h[i+1]-h[i]))
}

// Share returns the long-run share of steps that the map spends above D.
//
// A time average would converge only as a small power of its length, since stays
// have infinite variance. This finds the invariant law of the points of entry
// instead, and sums the chances of staying for each number of steps.
func (m Map) Share() float64 {
	low, high := m.sides()
	below, above := low.pasts(), high.pasts()
	var enterBelow, enterAbove cdf
	for i := range enterBelow {
		enterBelow[i] = float64(i) / cells
	}
	for range rounds {
		enterAbove = below.transfer(&enterBelow)
		enterBelow = above.transfer(&enterAbove)
	}
	off, on := below.meanStay(&enterBelow), above.meanStay(&enterAbove)
	return on / (on + off)
}

// pasts holds, for each point i/cells of entry to the other side, where an orbit
// that enters there was 1, 2, ... steps before.
type pasts struct {
	*side
	before [cells + 1][history]float64
	phase  [cells + 1]float64 // its place within one step, deep in the side: from 1 down to 0
}

func (s *side) pasts() *pasts {
	t := &pasts{side: s}
	for i := range t.before {
		u := 1 + float64(s.c*(float64(cells-i)/cells))
		for n := range history {
			u = s.back(u)
			t.before[i][n] = u
		}
		t.phase[i] = s.fatou(s.depth(u))
	}
	first, last := t.phase[0], t.phase[cells]
	for i := range t.phase {
		t.phase[i] = (last - t.phase[i]) / (last - first)
	}
	return t
}

// back inverts step by Newton's method, which falls steadily to the root of a convex function.
func (s *side) back(y float64) float64 {
	u := min(y, power(y/s.c, 1/(1+s.p)))
	for {
		growth := float64(s.c * power(u, s.p))
		change := (u + float64(u*growth) - y) / (1 + float64((1+s.p)*growth))
		if u -= change; change < 1e-7*u {
			return u
		}
	}
}

// transfer returns the law of entry to the other side, given that to this one.
func (t *pasts) transfer(entry *cdf) (next cdf) {
	edge := &t.before[cells]
	for i := range next {
		beyond := 0.0 // the chance of entering at more than i/cells
		for n, u := range t.before[i] {
			beyond += entry.at(u) - entry.at(edge[n])
		}
		// Longer stays end at a phase that is almost uniform.
		next[i] = 1 - beyond - float64(t.phase[i]*entry.at(edge[history-1]))
	}
	return next
}

// meanStay sums, over n >= 0, the chance of staying more than n steps.
func (t *pasts) meanStay(entry *cdf) float64 {
	edge := &t.before[cells]
	last := edge[history-1]
	sum := 1 - float64(entry.at(last)/2)
	for _, u := range edge {
		sum += entry.at(u)
	}
	// The rest is an integral over the Fatou coordinate. It is taken in terms of
	// u^(1-p), which removes the pole at 0. The integrand is flat below least, where
	// the rounding left in entry[0] would swamp it.
	const points, least = 256, 1e-18
	integral := 0.0
	for i := range points {
		u := max(least, last*power((float64(i)+0.5)/points, 1/(1-t.p)))
		w := t.depth(u)
		integral += float64((entry.at(u) - entry[0]) / u * (1 + (t.a-t.b/w)/w))
	}
	return sum + integral/points*power(last, 1-t.p)/(t.c*(1-t.p))
}

var thresholds sync.Map // [m1, m2, share] -> D, or 0; a grid repeats a few of them many times

// Threshold returns the D at which a map with these exponents has the given
// [Map.Share], or false if there is none from MinD to MaxD.
func Threshold(m1, m2, share float64) (float64, bool) {
	key := [3]float64{m1, m2, share}
	d, known := thresholds.Load(key)
	if !known {
		d, _ = thresholds.LoadOrStore(key, searchThreshold(m1, m2, share))
	}
	return d.(float64), d.(float64) != 0
}

// searchThreshold uses the secant method on log-odds, which are almost proportional.
func searchThreshold(m1, m2, share float64) float64 {
	logit := func(p float64) float64 { return portable.Log(p / (1 - p)) }
	x, slope := 0.0, -1.5
	miss := logit(Map{0.5, m1, m2}.Share()) - logit(share)
	for range 40 {
		if math.Abs(miss) < 1e-7 {
			return 1 / (1 + portable.Exp(-x))
		}
		next := max(logit(MinD), min(x-miss/slope, logit(MaxD)))
		if next == x || math.IsNaN(next) {
			break
		}
		nextMiss := logit(Map{1 / (1 + portable.Exp(-next)), m1, m2}.Share()) - logit(share)
		x, miss, slope = next, nextMiss, min(-0.1, (nextMiss-miss)/(next-x))
	}
	return 0
}
