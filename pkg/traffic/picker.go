package traffic

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// picker draws indices with given weights in constant time, by Walker's alias
// method. Gonum's Categorical is slower, and is tied to one generator.
type picker []aliased

type aliased struct {
	keep  uint64 // the chance of keeping this index, as a share of 2^64
	other int
}

// newPicker takes weights that are not negative and have a positive sum.
func newPicker(weights []float64) picker {
	p := make(picker, len(weights))
	scaled := floats.ScaleTo(make([]float64, len(p)), float64(len(p))/total(weights), weights)
	heaviest := floats.MaxIdx(weights)
	var light, heavy []int
	for i, w := range scaled {
		if p[i] = (aliased{math.MaxUint64, i}); w >= 1 {
			heavy = append(heavy, i)
		} else {
			light = append(light, i)
		}
	}
	for len(light) > 0 {
		i := light[len(light)-1]
		light = light[:len(light)-1]
		p[i] = aliased{uint64(scaled[i]*(1<<63)) << 1, heaviest}
		if len(heavy) == 0 {
			continue // only rounding leaves a light index without a heavy one
		}
		j := heavy[len(heavy)-1]
		p[i].other = j
		if scaled[j] -= 1 - scaled[i]; scaled[j] < 1 {
			heavy, light = heavy[:len(heavy)-1], append(light, j)
		}
	}
	return p
}

func (p picker) pick(r *rand.Rand) int { return p.at(r.Uint64()) }

// at returns the index that some random bits pick.
func (p picker) at(random uint64) int {
	i, rest := bits.Mul64(random, uint64(len(p)))
	// A branch here could not be predicted, and the compiler would not remove it.
	_, kept := bits.Sub64(rest, p[i].keep, 0)
	return p[i].other ^ (p[i].other^int(i))&-int(kept)
}

// total adds in order. Gonum's Sum adds in an order that depends on the platform.
func total(x []float64) float64 {
	sum := 0.0
	for _, v := range x {
		sum += v
	}
	return sum
}
