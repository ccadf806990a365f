package traffic

import (
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// TruncatedExponential is Kos and Bešter's law of sizes: Min + x (Max - Min),
// where x lies in [0, 1] with density proportional to exp(-a x), and a gives
// the Mean. It is uniform at a = 0, and rises towards Max if a is negative.
type TruncatedExponential struct {
	Min  float64 `key:"min" unit:"*" range:"[0, inf)" help:"Smallest value."`
	Max  float64 `key:"max" unit:"*" range:"(0, inf)" required:"true" help:"Largest value."`
	Mean float64 `key:"mean" unit:"*" range:"(0, inf)" required:"true" help:"Mean, between min and max."`
}

func (t TruncatedExponential) resolve(u use) (*law, error) {
	if err := param.Complete(&t); err != nil {
		return nil, err
	}
	if err := u.span(t.Min, t.Max); err != nil {
		return nil, err
	}
	if err := inside(t.Mean, t.Min, t.Max); err != nil {
		return nil, err
	}
	if t.Min == t.Max {
		return pointLaw(t.Min), nil
	}
	a := t.exponent()
	l := decay(math.Abs(a)).stretched(t.Min, t.Max)
	if a < 0 {
		l = l.mirrored()
	}
	l.mean = t.Mean
	return l, nil
}

// exponent returns the a for which 1/a - 1/(e^a - 1) = (Mean - Min)/(Max - Min).
func (t TruncatedExponential) exponent() float64 {
	below, above := t.Mean-t.Min, t.Max-t.Mean
	share := min(below, above) / (t.Max - t.Min)
	a := solveFalling(share, func(a float64) float64 { return decay(a).mean() })
	return math.Copysign(a, above-below)
}

// decay is the law on [0, 1] with density proportional to exp(-a x), for a > 0.
// Its closed forms cancel at small a, where series take over.
type decay float64

const smallDecay = 0.1

func (d decay) mean() float64 {
	a := float64(d)
	if a < smallDecay {
		return 0.5 - float64(a*polynomial(a*a, 1.0/12, -1.0/720, 1.0/30240, -1.0/1209600, 1.0/47900160))
	}
	return 1/a - 1/portable.Expm1(a)
}

func (d decay) variance() float64 {
	a := float64(d)
	if a < smallDecay {
		return polynomial(a*a, 1.0/12, -1.0/240, 1.0/6048, -1.0/172800, 1.0/5322240)
	}
	return 1/(a*a) - d.curvature()
}

func (d decay) skew() float64 {
	a := float64(d)
	if a < smallDecay {
		return a * polynomial(a*a, 1.0/120, -1.0/1512, 1.0/28800, -1.0/665280)
	}
	return 2/(a*a*a) - float64(d.curvature()*(1+2/portable.Expm1(a)))
}

// curvature returns 1/(2 sinh(a/2))².
func (d decay) curvature() float64 {
	return -1 / (portable.Expm1(float64(d)) * portable.Expm1(-float64(d)))
}

// sampler returns a function that draws from the law.
func (d decay) sampler() func(*rand.Rand) float64 {
	a := float64(d)
	if a > 0.01 {
		// An exponential forgets the whole units that it has passed.
		return func(r *rand.Rand) float64 {
			x := portable.Exponential(r) / a
			return x - math.Floor(x)
		}
	}
	total := portable.Expm1(-a)
	return func(r *rand.Rand) float64 { return -portable.Log1p(r.Float64()*total) / a }
}

// stretched returns the law moved onto [least, most].
func (d decay) stretched(least, most float64) *law {
	a, width, draw := float64(d), most-least, d.sampler()
	survival := func(x float64) float64 {
		return portable.Exp(-a*(x-least)/width) * portable.Expm1(-a*(most-x)/width) / portable.Expm1(-a)
	}
	mean := least + float64(width*d.mean())
	return &law{
		mean: mean, variance: width * width * d.variance(), skew: width * width * width * d.skew(),
		least: least, most: most,
		draw:     func(r *rand.Rand) float64 { return least + float64(width*draw(r)) },
		survival: survival,
		limited: func(x float64) float64 {
			// What lies beyond x is again a truncated exponential.
			return mean - float64(survival(x)*(most-x)*decay(a*(most-x)/width).mean())
		},
	}
}

// polynomial evaluates c[0] + c[1] x + c[2] x² + ... without fusing.
func polynomial(x float64, c ...float64) float64 {
	sum := 0.0
	for i := len(c) - 1; i >= 0; i-- {
		sum = float64(sum*x) + c[i]
	}
	return sum
}

// solveFalling returns the x in [1e-100, 1e100] at which the falling function
// f comes down to target. Gonum has no scalar root finder. Halving the span of
// bit patterns reaches neighbouring floats in 62 steps, at any magnitude.
func solveFalling(target float64, f func(float64) float64) float64 {
	low, high := math.Float64bits(1e-100), math.Float64bits(1e100)
	for high-low > 1 {
		if middle := low + (high-low)/2; f(math.Float64frombits(middle)) > target {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Float64frombits(high)
}
