package uncertainty

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"lindley/pkg/internal/readable"
	"lindley/pkg/traffic"
)

// The thresholds below were set on simulated traffic, for false alarms in about one
// run in a thousand of traffic without memory.
const (
	// The scores are in standard errors, and plainlyCorrelated is for neighbouring batches.
	plainScore, suspectScore, plainlyCorrelated = 3.6, 2.6, 0.7
	// burstyDispersion is a variance of the load, in that of Poisson packets of one size.
	burstyDispersion = 10
	// lastingCorrelation is what remains between batches where dependence does not die out.
	lastingCorrelation = 0.15
	// A load drifts if a step, a plateau or a parabola explains driftShare of how the batches'
	// loads vary, and moves it by a factor of driftFactor.
	driftShare, driftFactor = 0.8, 1.1
)

// dependence says for how long the arrivals remember.
type dependence int

const (
	independent dependence = iota
	// brief is beyond a stretch, and lasting beyond a batch.
	brief
	lasting
	// declared is lasting by the model's own account, which one run often fails to show.
	declared
)

// longRange reports whether a model, or a member of a merge, has a Hurst parameter well above a half.
func longRange(s *traffic.Source) bool {
	if merge, merged := s.Model.(traffic.Merge); merged {
		return slices.ContainsFunc(merge.Of, longRange)
	}
	model := reflect.ValueOf(s.Model)
	if !s.Random || model.Kind() != reflect.Struct {
		return false
	}
	hurst := model.FieldByName("Hurst")
	return hurst.IsValid() && hurst.CanFloat() && hurst.Float() > 0.55
}

// level puts a rate between 0 and 1, with the run's own at a half. Halving and doubling
// then count alike, and neither a silence nor a burst outweighs all else.
func level(amount, per, rate float64) float64 {
	if amount == 0 {
		return 0
	}
	return amount / (amount + float64(per*rate))
}

// total returns the bytes and the duration of batches i to j-1.
func (r *run) total(i, j int) (size, seconds float64) {
	for ; i < j; i++ {
		size, seconds = size+r.batches[i][bytes], seconds+r.batches[i][duration]
	}
	return size, seconds
}

// levels returns how far the level of each batch is from their mean.
func (r *run) levels() (x [numBatches]float64) {
	for i := range x {
		x[i] = level(r.batches[i][bytes], r.batches[i][duration], r.whole[bytes]/r.whole[duration])
	}
	centre(x[:])
	return x
}

func centre(x []float64) {
	sum := 0.0
	for _, v := range x {
		sum += v
	}
	mean := sum / float64(len(x))
	for i := range x {
		x[i] -= mean
	}
}

// rounding is a sum of squares so small that the values are the same.
const rounding = 1e-12

// correlation returns that of neighbours, among values whose mean is 0.
func correlation(x [numBatches]float64) float64 {
	var products, squares, previous float64
	for _, v := range x {
		products, squares, previous = products+float64(v*previous), squares+float64(v*v), v
	}
	if !(squares > rounding) {
		return 0
	}
	return products / squares
}

// likeness returns by how many standard errors neighbouring stretches are alike in the
// ratio of two of their sums, and the variance of its level.
func (r *run) likeness(sum, per int) (score, variance float64) {
	var room [128]float64
	x, mean := room[:0], r.whole[sum]/r.whole[per]
	for i := range len(r.stretches) - 1 { // the last may be short
		s := &r.stretches[i]
		amount, base := float64(s.Bytes), s.Duration
		if sum == wait {
			amount = s.Wait
		}
		if per == packets {
			base = float64(s.Packets)
		}
		x = append(x, level(amount, base, mean))
	}
	centre(x)
	var squares, products, previous, earlier float64
	for _, v := range x {
		squares, products = squares+float64(v*v), products+float64(v*(previous+earlier/2))
		previous, earlier = v, previous
	}
	if !(squares > rounding) {
		return 0, 0
	}
	n := float64(len(x))
	return products / squares * math.Sqrt(n/1.25), squares / n
}

// dependence looks first at the load, since in the waits one long queue hides the rest.
// Traffic that is far burstier than Poisson's is suspected on less, and by other signs too.
func (r *run) dependence() dependence {
	if !r.batched {
		return independent
	} else if longRange(r.Source) {
		return declared
	}
	score, variance := r.likeness(bytes, duration)
	// A level moves a quarter as much as its rate.
	if dispersion := 16 * variance * float64(r.stretches[0].Packets); dispersion > burstyDispersion {
		sizes, _ := r.likeness(bytes, packets)
		waits, _ := r.likeness(wait, packets)
		if score < plainScore && max(score, sizes, waits) > suspectScore {
			return brief
		}
	}
	if score < plainScore {
		return independent
	} else if correlation(r.levels()) < lastingCorrelation {
		return brief
	}
	return lasting
}

// drift notes a load that moves more plainly than bursty but steady traffic makes it.
func (r *run) drift() string {
	const n, eighth = numBatches, numBatches / 8
	x := r.levels()
	var before [n + 1]float64
	var squares, slope, bend float64
	for i, v := range x {
		at := float64(i) - (n-1)/2.0
		before[i+1], squares, slope, bend = before[i]+v, squares+float64(v*v), slope+float64(v*at), bend+float64(v*at*at)
	}
	load := func(size, seconds float64) float64 { return 8 * size / seconds / r.Speed }
	var loads []float64
	for i := 0; i < n; i += eighth {
		loads = append(loads, load(r.total(i, i+eighth)))
	}
	from, to := slices.Min(loads), slices.Max(loads)
	if slices.Index(loads, from) > slices.Index(loads, to) {
		from, to = to, from
	}
	// The divisors are the sums of squares of the orthogonal polynomials.
	explained := slope*slope/(n*(n*n-1)/12) + bend*bend/(n*(n*n-1)*(n*n-4)/180)
	// Batches i to j-1 against the rest: a step if they reach the end, and else a plateau.
	for i := 1; i < n; i++ {
		for j := i + 2; j <= n && j-i <= n-2; j++ {
			sum, inside := before[j]-before[i], float64(j-i)
			if fit := sum * sum * n / (inside * (n - inside)); fit > explained {
				own, span := r.total(i, j)
				explained, from, to = fit, load(r.whole[bytes]-own, r.whole[duration]-span), load(own, span)
			}
		}
	}
	if explained < driftShare*squares || !(max(from, to) > driftFactor*min(from, to)) || math.IsInf(from+to, 0) {
		return ""
	}
	return fmt.Sprintf("the load drifts or steps from %s to %s, so the means describe no one part of the run", readable.Number(from, 2), readable.Number(to, 2))
}
