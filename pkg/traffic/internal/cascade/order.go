package cascade

import (
	"math"
	"math/rand/v2"
	"slices"
)

// order is an order of the blocks. Nothing above them says which follow which, and
// at a high load that decides the queue. So the order walks at random among those
// that queue as the first one did, with each block taken as a steady flow.
type order struct {
	durations []float64 // in units of their mean
	blocks    []int
	trial     []int
	target    curve
}

// curve holds the mean and the root mean square of the backlog at each load, in blocks.
type curve [2 * len(loads)]float64

var loads = [...]float64{0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9}

const (
	// A run's order may stray from the model's queue by this share, and the model's from the trace's by the other.
	looseness, strictness = 0.1, 0.03
	// settling is how many moves are tried to forget an order.
	settling = 1000
	// slight is a backlog that is lost among those within a block.
	slight = 0.02
)

func newOrder(durations []float64) *order {
	o, sum := &order{durations: slices.Clone(durations)}, 0.0
	for _, d := range durations {
		sum += d
	}
	for i := range durations {
		o.durations[i] *= float64(len(durations)) / sum
		o.blocks = append(o.blocks, i)
	}
	o.trial, o.target = slices.Clone(o.blocks), o.queue(o.blocks)
	return o
}

// queue returns the backlog that the bytes find, plus a slight one.
func (o *order) queue(blocks []int) (c curve) {
	var backlog [len(loads)]float64
	for _, i := range blocks {
		for j, load := range loads {
			q := max(0, backlog[j]+1-o.durations[i]/load)
			backlog[j], c[2*j], c[2*j+1] = q, c[2*j]+q, c[2*j+1]+float64(q*q)
		}
	}
	for j, n := 0, float64(len(blocks)); j < len(c); j += 2 {
		c[j], c[j+1] = c[j]/n+slight, math.Sqrt(c[j+1]/n)+slight
	}
	return c
}

// stir tries so many moves, and keeps each that leaves the queue within a share of
// the target. A move exchanges two stretches or reverses one, so it parts few neighbours.
func (o *order) stir(r *rand.Rand, moves int, share float64) {
	for range moves {
		copy(o.trial, o.blocks)
		from, to := r.IntN(len(o.trial)), r.IntN(len(o.trial))
		stretch := o.trial[min(from, to) : max(from, to)+1]
		slices.Reverse(stretch)
		if cut := r.IntN(2 * len(stretch)); cut < len(stretch) {
			slices.Reverse(stretch[:cut])
			slices.Reverse(stretch[cut:])
		}
		if o.near(o.queue(o.trial), share) {
			o.blocks, o.trial = o.trial, o.blocks
		}
	}
}

func (o *order) near(c curve, share float64) bool {
	for j, target := range o.target {
		if max(c[j], target) > (1+share)*min(c[j], target) {
			return false
		}
	}
	return true
}
