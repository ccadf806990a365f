package stats

import "math"

// parts is how many consecutive parts of a series the jackknife leaves out in turn.
const parts = 8

// blockSums accumulates one value from each of some blocks of a series.
type blockSums struct{ count, sum, squares float64 }

func (b *blockSums) add(v float64) {
	b.count, b.sum, b.squares = b.count+1, b.sum+v, b.squares+square(v)
}

// blockMethod estimates H from how a statistic of blocks grows with their length.
type blockMethod struct {
	shortest int
	// value measures the block from start to just before end, if it can.
	value func(start, end int) (v float64, ok bool)
	// statistic combines the values of blocks of one length. Anything not above
	// noise, NaN included, means that they have none.
	statistic func(blockSums) float64
}

// blockScale holds the sums for one block length, in each part of the series.
type blockScale struct {
	length int
	sums   [parts]blockSums
}

// slope fits log statistic to log length, for a series of n values.
//
// The points share their data, so the interval of least squares would be
// several times too narrow. The margin comes from a jackknife instead.
func (m blockMethod) slope(n int) (slope, margin float64, points []Point, ok bool) {
	var scales []blockScale
	for _, length := range halfOctaves(n / parts) {
		if length >= m.shortest {
			scales = append(scales, m.measure(n, length))
		}
	}
	if slope, points, ok = m.fit(n, scales, -1); !ok {
		return 0, 0, nil, false
	}
	var slopes [parts]float64
	for omit := range slopes {
		if slopes[omit], _, ok = m.fit(n, scales, omit); !ok {
			return 0, 0, nil, false
		}
	}
	se := math.Sqrt((parts - 1) * MomentsOf(slopes[:]).Variance)
	return slope, float64(student95(parts-1) * se), points, true
}

func (m blockMethod) measure(n, length int) blockScale {
	scale, blocks := blockScale{length: length}, n/length
	for part := range parts {
		for i, end := part*blocks/parts, (part+1)*blocks/parts; i < end; i++ {
			if v, ok := m.value(i*length, (i+1)*length); ok {
				scale.sums[part].add(v)
			}
		}
	}
	return scale
}

// fit leaves out one part, or none if omit is negative. It uses lengths from
// n^(1/3) to n^(2/3): shorter blocks show short-range structure, and longer
// ones are too few.
func (m blockMethod) fit(n int, scales []blockScale, omit int) (slope float64, points []Point, ok bool) {
	var weights []float64
	for _, scale := range scales {
		var all blockSums
		for part, b := range scale.sums {
			if part != omit {
				all = blockSums{all.count + b.count, all.sum + b.sum, all.squares + b.squares}
			}
		}
		if y := m.statistic(all); y > noise {
			length, weight := float64(scale.length), 0.0
			if cube := length * length * length; cube >= float64(n) && cube <= square(float64(n)) {
				weight = 1
			}
			points, weights = append(points, Point{X: math.Log10(length), Y: math.Log10(y)}), append(weights, weight)
		}
	}
	slope, _, ok = fitLine(points, weights)
	return slope, points, ok
}
