package uncertainty

import (
	"math"

	"lindley/pkg/internal/portable"
	"lindley/pkg/internal/study/result"
)

// numBatches is how many batches a run is judged by. An interval takes them in twos or eights.
const numBatches = 32

// The sums of a batch.
const (
	packets = iota
	bytes
	admitted
	dropped
	droppedBytes
	duration
	wait
	sojourn
	// held is as sojourn, with the time of packets that were dropped after waiting.
	held
	byteSojourn
	numSums
)

type batch [numSums]float64

func (r *run) sumBatches() {
	n := len(r.stretches)
	for i := range r.batches {
		b := &r.batches[i]
		for j := i * n / numBatches; j < (i+1)*n/numBatches; j++ {
			s := &r.stretches[j]
			b[packets] += float64(s.Packets)
			b[bytes] += float64(s.Bytes)
			b[admitted] += float64(s.Admitted)
			b[dropped] += float64(s.Dropped)
			b[droppedBytes] += float64(s.DroppedBytes)
			b[duration] += s.Duration
			b[wait] += s.Wait
			b[sojourn] += s.Wait + s.Service
			b[held] += s.Wait + s.Service + s.Stay
			b[byteSojourn] += s.ByteSojourn
		}
		for sum, x := range b {
			r.whole[sum] += x
		}
	}
}

// residuals returns how far each batch's sum is from its share of the whole's, were
// it in proportion to another sum, as a share of the whole's. They add up to 0.
func (r *run) residuals(sum, per int) (e [numBatches]float64) {
	if r.whole[sum] == 0 || r.whole[per] == 0 {
		return e
	}
	total, base := 1/r.whole[sum], 1/r.whole[per]
	for i := range r.batches {
		e[i] = float64(r.batches[i][sum]*total) - float64(r.batches[i][per]*base)
	}
	return e
}

// The 97.5% points of Student's t law, for 16 and for 4 batches.
const student16, student4 = 2.131449545559323, 3.182446305284263

// margin returns the half-width of the interval of a ratio, as a share of the ratio.
// A wide one is the greater of those that long and short batches give.
func (r *run) margin(sum, per int, wide bool) float64 {
	if r.whole[sum] == 0 {
		return 0
	}
	e := r.residuals(sum, per)
	standardError := func(n int) (squares float64) {
		for i, size := 0, numBatches/n; i < numBatches; i += size {
			joint := 0.0
			for _, x := range e[i : i+size] {
				joint += x
			}
			squares += float64(joint * joint)
		}
		return math.Sqrt(squares * float64(n) / float64(n-1))
	}
	if wide {
		return student4 * max(standardError(4), standardError(16))
	}
	return student16 * standardError(16)
}

// intervals fills the bounds. The wait's relative standard error is at least spread.
//
// A run that met few long queues has both a low mean and a low variance, so an even
// interval would miss the truth mostly from below. These are even in the logarithm,
// and reach further up by a term that vanishes as the run grows.
func (r *run) intervals(x *result.Intervals, dependent bool, spread float64) {
	// The error that a queue of this mean has under steady traffic: the second term rules at light load.
	usual := math.Sqrt(float64(spread*spread) + 7/(r.get(result.Utilisation)*r.packets))
	if dependent || correlation(r.residuals(wait, admitted)) > plainlyCorrelated {
		x.Note = "the intervals are widened and may still be too narrow, as the batches of the run depend on one another"
	} else if r.margin(wait, admitted, false) > student16*max(0.1, 3*usual) && spread > 0 {
		x.Note = "the intervals are widened and may still be too narrow, as the waits depend on a few long bursts"
	}
	wide := x.Note != ""
	// The share of the time in the system that is spent waiting, and so has the wait's error.
	waiting := 1 - 1/BurstSize(r.measures)
	margin := func(sum, per int, share float64) float64 {
		return max(r.margin(sum, per, wide), student16*spread*share)
	}
	for i, m := range result.Batched {
		var a, above float64
		switch mean := r.get(m); m {
		case result.WaitMean:
			a = margin(wait, admitted, 1)
		case result.SojournMean:
			a = margin(sojourn, admitted, waiting)
		case result.QueueMeanPackets:
			a = margin(held, duration, waiting)
		case result.QueueMeanBytes:
			a = margin(byteSojourn, duration, waiting)
		case result.BacklogMean: // which moves with the bytes in the system
			if mean > 0 {
				a = min(3, margin(byteSojourn, duration, waiting)*r.get(result.QueueMeanBytes)/float64(r.Source.Slots.Unit)/mean)
			}
		case result.LossPackets:
			a = r.margin(dropped, packets, wide)
		case result.LossBytes:
			a = r.margin(droppedBytes, bytes, wide)
		}
		mean := r.get(m)
		if m != result.LossPackets && m != result.LossBytes {
			above = mean * portable.Exp(a+float64(min(a, 1)*a)/2)
		} else if MayDrop(r.Queue) { // room for bursts that the run did not meet
			above = float64(mean*(1+a)) + r.unseen()
		}
		if !math.IsNaN(mean) {
			x.Set(i, mean/portable.Exp(a), above)
		}
	}
}

// unseen returns the loss at which a run has a chance of 5% of dropping nothing:
// three bursts' worth.
func (r *run) unseen() float64 { return min(1, 3*BurstSize(r.measures)/r.packets) }
