package traffic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"lindley/pkg/analytic"
)

// MAPOf describes a source for [analytic.SolveMAPG1], in seconds and bytes, or says
// why it is no Markovian arrival process. It has a class for each of the source's.
func MAPOf(s *Source) (analytic.MAP, error) {
	return remember(s, asMAP{}, func() (analytic.MAP, error) {
		process, err := markedOf(s)
		if err != nil {
			return analytic.MAP{}, err
		}
		m := analytic.MAP{D0: process.d0}
		for k, l := range process.sizes {
			square := float64(l.mean * l.mean)
			class := analytic.MAPClass{D1: process.d1[k], Initial: l.initial, Generator: l.generator}
			class.Moments = [3]float64{l.mean, l.variance + square, l.skew + float64(l.mean*(float64(3*l.variance)+square))}
			if l.generator == nil {
				if class.Sizes, class.Shares, err = l.points(); err != nil {
					return m, err
				}
			}
			m.Classes = append(m.Classes, class)
		}
		return m, nil
	})
}

// asMAP is the key under which a source remembers its MAP.
type asMAP struct{}

func markedOf(s *Source) (*marked, error) {
	var d0, d1 [][]float64
	var sizes Distribution
	switch m := s.Model.(type) {
	case MAP:
		return m.resolve()
	case Merge:
		return superposed(m)
	case Poisson:
		d0, d1, sizes = [][]float64{{-m.Rate}}, [][]float64{{m.Rate}}, m.Size
	case MMPP:
		d0, d1, sizes = square(len(m.Rates)), square(len(m.Rates)), m.Size
		for i, rate := range m.Rates {
			copy(d0[i], m.Transitions[i])
			d0[i][i], d1[i][i] = 0, rate
			d0[i][i] = -total(d0[i]) - rate
		}
	case Renewal:
		gap, err := lawOf("gap", m.Gap, asGap)
		if err != nil || gap.generator == nil {
			return nil, fmt.Errorf("needs gaps of phases: exponential, phase_type, or gamma with (mean / sd)^2 a whole number up to %d", maxPhases)
		}
		d0, sizes = gap.generator, m.Size
		for _, row := range d0 {
			d1 = append(d1, stretched(gap.initial, max(0, -total(row))))
		}
	default:
		return nil, errors.New("needs a map, mmpp, poisson or renewal source, or a merge of such")
	}
	size, err := lawOf("size", sizes, asSize)
	return &marked{d0, [][][]float64{d1}, []*law{size}}, err
}

// superposed returns the chain whose state is that of every member of a merge.
func superposed(m Merge) (*marked, error) {
	all := &marked{d0: square(1)}
	for _, member := range m.Of {
		own, err := markedOf(member)
		if err != nil {
			return nil, err
		}
		n, first, copies, factor := len(own.d0), len(all.d1), m.Copies, 1.0
		if n == 1 { // Poisson copies are one faster stream
			copies, factor = 1, float64(m.Copies)
		}
		for range own.d1 {
			all.d1 = append(all.d1, square(len(all.d0)))
		}
		all.sizes = append(all.sizes, own.sizes...)
		for range copies {
			if len(all.d0)*n > analytic.MaxMAPOrder || len(all.d1) > maxMAPClasses {
				return nil, fmt.Errorf("needs a merge of at most %d states, which multiply, and %d classes", analytic.MaxMAPOrder, maxMAPClasses)
			}
			all.d0 = kroneckerSum(all.d0, own.d0, factor)
			for k, d1 := range all.d1 {
				added := square(n)
				if k >= first {
					added = own.d1[k-first]
				}
				all.d1[k] = kroneckerSum(d1, added, factor)
			}
		}
	}
	return all, nil
}

// kroneckerSum returns the rates of two chains that move independently, those of b times a factor.
func kroneckerSum(a, b [][]float64, factor float64) [][]float64 {
	n := len(b)
	both := square(len(a) * n)
	for at, row := range both {
		i, k := at/n, at%n
		copy(row[i*n:], stretched(b[k], factor))
		for j, rate := range a[i] {
			row[j*n+k] += rate
		}
	}
	return both
}

func square(n int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, n*n), n))
}

// erlangPhases gives a law the phases of an Erlang law of its mean, if it has one of that shape.
func (l *law) erlangPhases(shape float64) *law {
	n := math.Round(shape)
	if n < 1 || n > maxPhases || math.Abs(shape-n) > 1e-9*n {
		return l
	}
	l.initial, l.generator = make([]float64, int(n)), square(int(n))
	l.initial[0] = 1
	for i, row := range l.generator {
		if row[i] = -n / l.mean; i+1 < len(row) {
			row[i+1] = n / l.mean
		}
	}
	return l
}

// points returns a law as values that rise, with their shares. A continuous law is cut
// into cells 0.1% wide, which is too fine to show in a wait, as is a long list of values.
func (l *law) points() (values, shares []float64, err error) {
	const width, negligible, mostValues = 1.001, 1e-30, 1 << 24
	add := func(value, share float64) {
		if last := len(values) - 1; share > 0 && last > 2000 && value < width*values[last] {
			shares[last] += share
			values[last] += float64((value - values[last]) * share / shares[last])
		} else if share > 0 {
			values, shares = append(values, value), append(shares, share)
		}
	}
	switch {
	case l.constant():
		add(l.least, 1)
	case l.tabulated != nil:
		listed, _ := l.tabulated()
		for _, value := range listed {
			add(value, l.mass(value))
		}
	case l.mass != nil:
		for value := l.least; value <= l.most && (value < l.mean || l.mass(value) > negligible); value++ {
			if add(value, l.mass(value)); value-l.least > mostValues {
				return nil, nil, fmt.Errorf("needs a law of at most %d different sizes", mostValues)
			}
		}
	default:
		for low, left := l.least, 1.0; left > negligible && low < asSize.most; {
			high := min(l.most, low+min(max(float64(low*(width-1)), l.mean/20000), (l.most-l.least)/200, math.Sqrt(l.variance)/100+float64(math.Abs(low-l.mean)/200)))
			above := min(left, l.above(high))
			add(float64((low+high)/2), left-above)
			low, left = high, above
		}
	}
	shares = stretched(shares, 1/total(shares))
	return stretched(values, l.mean/weighted(shares, values)), shares, nil
}
