package traffic

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Distribution is the law of a packet size in bytes, of a gap in seconds, or
// of the length of a run in slots. Its parameters are in that unit.
//
// Sizes and runs are whole numbers of at least 1. A continuous law keeps its
// declared moments there and its draws are rounded, so one whose mean the
// rounding would move by more than 1% is refused.
type Distribution interface {
	// resolve checks the parameters. Its faults are keyed relative to the distribution.
	resolve(use) (*law, error)
}

// use is what a distribution describes.
type use struct {
	noun, unit string
	whole      bool
	most       float64 // a larger draw is cut to this
}

// maxSlots bounds every count of slots, so that a sum of several cannot overflow.
const maxSlots = 1 << 60

var (
	asSize = use{noun: "size", unit: "B", whole: true, most: packet.MaxSize}
	asGap  = use{noun: "gap", unit: "s", most: packet.MaxGap.Seconds()}
	asRun  = use{noun: "run", unit: "slots", whole: true, most: maxSlots}
)

// law is a checked distribution. Many goroutines may use it at once.
type law struct {
	mean, variance, skew float64 // skew is the third central moment; it and variance may be +Inf
	least, most          float64 // the support; most may be +Inf
	exponential          bool
	draw                 func(*rand.Rand) float64
	// initial and generator are set if the law is that of the time until a chain ends.
	initial   []float64
	generator [][]float64
	// tabulated, if set, is the table that draw picks from.
	tabulated func() ([]float64, picker)

	// A discrete law sets mass, P[X = x], which is asked only within the support.
	mass func(x float64) float64
	// A continuous law sets survival, P[X > x], and limited, E[min(X, x)],
	// which are asked only strictly within the support.
	survival, limited func(x float64) float64
}

// lawOf checks the distribution given under key.
func lawOf(key string, d Distribution, u use) (*law, error) {
	if d == nil {
		return nil, param.Errorf(key, `is missing; give a number, or a table such as { dist = "exponential", mean = 500 }`)
	}
	l, err := d.resolve(u)
	if _, bare := d.(Constant); bare && err != nil {
		var blamed *param.Error
		if errors.As(err, &blamed) {
			err = blamed.Err // the user wrote a number, which has no keys
		}
	}
	if err == nil {
		err = u.admits(l)
	}
	if err != nil {
		return nil, param.Under(key, err)
	}
	return l, nil
}

// admits returns an error if rounding or cutting the draws would change the law.
func (u use) admits(l *law) error {
	const rarely = 1e-6
	switch {
	case l.mean > u.most || l.most > u.most && (l.survival == nil && !math.IsInf(l.most, 1) || l.above(u.most) > rarely):
		return fmt.Errorf("reaches past the largest %s, %s %s; lower its mean or its max", u.noun, param.Format(u.most), u.unit)
	case !(l.mean > 0) || math.IsNaN(l.variance):
		return fmt.Errorf("has a mean of %s %s; a %s needs a mean above 0", param.Format(l.mean), u.unit, u.noun)
	case !u.whole && l.mean < shortestMeanGap:
		return fmt.Errorf("has a mean of %s s, but time is kept in whole picoseconds; use 50 ps or more", param.Format(l.mean))
	case u.whole && l.mass == nil:
		if shift := l.roundingShift(); !(math.Abs(shift) <= 0.01*l.mean) {
			return fmt.Errorf(`has a mean of %.4g %s, which rounding to whole numbers of at least 1 would turn into %.4g; `+
				`use larger values, or a whole-numbered law such as dist = "geometric" or "table"`, l.mean, u.unit, l.mean+shift)
		}
	}
	return nil
}

// above returns P[X > x] for a continuous law, and 0 for a discrete one.
func (l *law) above(x float64) float64 {
	switch {
	case l.survival == nil || x >= l.most:
		return 0
	case x <= l.least:
		return 1
	}
	return l.survival(x)
}

// roundingShift returns how far rounding moves the mean, to within 0.25% of the mean.
func (l *law) roundingShift() float64 {
	const far = 200 // rounding moves a value beyond this by 0.25% at most
	if l.mean >= 2*far || l.least >= far {
		return 0
	}
	// A count's mean is the sum of P[count >= n].
	rounded, n := 1.0, 1.0
	for tail := 1.0; n < far && tail > 1e-9; n++ {
		tail = l.above(n + 0.5)
		rounded += tail
	}
	if n >= l.most {
		return rounded - l.mean
	}
	return rounded - l.limited(n)
}

// probability returns P[count = n], for a law of whole numbers.
func (l *law) probability(n float64) float64 {
	switch {
	case n < 1, l.mass != nil && (n < l.least || n > l.most):
		return 0
	case l.mass != nil:
		return l.mass(n)
	case n == 1:
		return 1 - l.above(1.5)
	}
	return l.above(n-0.5) - l.above(n+0.5)
}

func (l *law) moments() *Moments { return &Moments{Mean: l.mean, Variance: l.variance} }

// constant reports whether every draw is the same.
func (l *law) constant() bool { return l.least == l.most }

// size draws a packet size.
func (l *law) size(r *rand.Rand) uint32 { return uint32(nearest(l.draw(r), 1, packet.MaxSize)) }

// fill draws many sizes.
func (l *law) fill(sizes []uint32, source *rand.PCG) {
	if l.tabulated != nil {
		values, table := l.tabulated()
		for i := range sizes {
			sizes[i] = uint32(nearest(values[table.at(source.Uint64())], 1, packet.MaxSize))
		}
		return
	}
	r := rand.New(source)
	for i := range sizes {
		sizes[i] = l.size(r)
	}
}

// run draws a number of slots.
func (l *law) run(r *rand.Rand) int64 { return nearest(l.draw(r), 1, maxSlots) }

// gap draws a gap.
func (l *law) gap(r *rand.Rand) packet.Time { return picoseconds(l.draw(r)) }

// picoseconds is packet.Seconds for s >= 0, without the cost of math.Round.
func picoseconds(s float64) packet.Time {
	return packet.Time(nearest(float64(s*float64(packet.Second)), 0, int64(packet.MaxGap)))
}

// nearest rounds x, which is not negative and may be +Inf, into [least, most].
func nearest(x float64, least, most int64) int64 {
	if x < float64(most) {
		return max(least, int64(x+0.5))
	}
	return most
}

// value returns an error unless x, given under key, is a possible draw.
func (u use) value(key string, x float64) error {
	switch {
	case u.whole && (x < 1 || x != math.Trunc(x)):
		return param.Errorf(key, "%s is not a possible %s; use a whole number of %s, at least 1", param.Format(x), u.noun, u.unit)
	case x > u.most:
		return param.Errorf(key, "%s is past the largest %s, %s %s", param.Format(x), u.noun, param.Format(u.most), u.unit)
	}
	return nil
}

// span returns an error unless least and most, the keys min and max, bound a law.
func (u use) span(least, most float64) error {
	if most < least {
		return param.Errorf("max", "%s is below min, %s; raise it", param.Format(most), param.Format(least))
	}
	return errors.Join(u.value("min", least), u.value("max", most))
}

// counted returns an error if the named law of whole numbers is used for gaps.
func (u use) counted(name, instead string) error {
	if u.whole {
		return nil
	}
	return param.Errorf("dist", "%q gives whole numbers of bytes or slots, not times; use %q", name, instead)
}

// inside returns an error unless the key mean lies strictly between least and most.
func inside(mean, least, most float64) error {
	if mean > least && mean < most || mean == least && mean == most {
		return nil
	}
	return param.Errorf("mean", "%s is outside (%s, %s), the span from min to max",
		param.Format(mean), param.Format(least), param.Format(most))
}

// SizeLaw is what an exact solver needs to know of a distribution of sizes.
type SizeLaw struct {
	// Mean, Second and Third are the declared raw moments, in powers of a
	// byte. Second and Third may be +Inf.
	Mean, Second, Third float64
	Exponential         bool
	// Min and Max bound the sizes drawn. Max is packet.MaxSize if the law has no end.
	Min, Max uint32
	// Probability returns the chance of drawing a size, after any rounding.
	Probability func(size uint32) float64
}

// SizeLawOf checks d as a distribution of sizes and describes it.
func SizeLawOf(d Distribution) (*SizeLaw, error) {
	l, err := lawOf("size", d, asSize)
	if err != nil {
		return nil, err
	}
	square := float64(l.mean * l.mean)
	return &SizeLaw{
		Mean:        l.mean,
		Second:      l.variance + square,
		Third:       l.skew + float64(l.mean*(float64(3*l.variance)+square)),
		Exponential: l.exponential,
		Min:         uint32(nearest(l.least, 1, packet.MaxSize)),
		Max:         uint32(nearest(l.most, 1, packet.MaxSize)),
		Probability: func(size uint32) float64 { return l.probability(float64(size)) },
	}, nil
}
