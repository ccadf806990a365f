package traffic

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"lindley/pkg/internal/param"
)

// Tabulated gives each of Values with the matching one of Probabilities.
type Tabulated struct {
	Values        []float64 `key:"values" unit:"*" range:"[0, inf)" required:"true" help:"The possible values."`
	Probabilities []float64 `key:"probabilities" range:"[0, 1]" required:"true" help:"The probability of each value; they must sum to 1."`
}

func (t Tabulated) resolve(u use) (*law, error) {
	if err := param.Complete(&t); err != nil {
		return nil, err
	}
	if len(t.Values) != len(t.Probabilities) {
		return nil, param.Errorf("probabilities", "has %d entries for %d values; give one for each", len(t.Probabilities), len(t.Values))
	}
	if sum := total(t.Probabilities); math.Abs(sum-1) > 1e-6 {
		return nil, param.Errorf("probabilities", "sum to %.9g; make them sum to 1", sum)
	}
	weights := tally{}
	for i, x := range t.Values {
		if err := u.value("values", x); err != nil {
			return nil, err
		}
		if t.Probabilities[i] > 0 {
			weights[x] += t.Probabilities[i]
		}
	}
	return weights.law(), nil
}

// tally holds a positive weight for each of some values.
type tally map[float64]float64

// law returns the law that draws in proportion to the weights. The tally must
// not be empty, nor change afterwards.
func (t tally) law() *law {
	values := slices.Sorted(maps.Keys(t))
	weights := make([]float64, len(values))
	for i, x := range values {
		weights[i] = t[x]
	}
	sum, table := total(weights), sync.OnceValue(func() picker { return newPicker(weights) })
	l := weightedMoments(values, func(i int) float64 { return weights[i] / sum })
	l.draw = func(r *rand.Rand) float64 { return values[table().pick(r)] }
	l.tabulated = func() ([]float64, picker) { return values, table() }
	l.mass = func(x float64) float64 { return t[x] / sum }
	return l
}

// weightedMoments returns a law with only its moments and support filled in.
func weightedMoments(values []float64, share func(i int) float64) *law {
	l := &law{least: slices.Min(values), most: slices.Max(values)}
	for i, x := range values {
		l.mean += float64(share(i) * (x - l.least))
	}
	l.mean += l.least
	for i, x := range values {
		d := x - l.mean
		l.variance += float64(share(i) * d * d)
		l.skew += float64(share(i) * d * d * d)
	}
	return l
}
