package portable

import "math"

// Log returns the natural logarithm of x, to within a unit in the last place.
//
// With x = 2^k (1+f) and s = f/(2+f), ln(1+f) = 2 atanh s. The minimax
// coefficients of that series, and the order of the sums, are those of Sun's
// fdlibm, which math.Log follows on amd64.
func Log(x float64) float64 {
	const (
		ln2High, ln2Low = 0x1.62e42feep-1, 0x1.a39ef35793c76p-33
		least           = 0x3fe6a09e667f3bce // the bits of the least 1+f, just above the root of a half
	)
	switch {
	case x >= 0x1p-1022 && x <= math.MaxFloat64:
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	case x < 1:
		return Log(x*0x1p60) - 60*math.Ln2
	default:
		return x
	}
	twos := int64(math.Float64bits(x)-least) >> 52
	k, f := float64(twos), math.Float64frombits(math.Float64bits(x)-uint64(twos)<<52)-1
	s := f / (2 + f)
	z := s * s
	w := z * z
	odd := float64(z * cubic(w, 0x1.5555555555593p-1, 0x1.2492494229359p-2, 0x1.7466496cb03dep-3, 0x1.2f112df3e5244p-3))
	even := float64(w * (0x1.999999997fa04p-2 + float64(w*(0x1.c71c51d8e78afp-3+float64(w*0x1.39a09d078c69fp-3)))))
	half := float64(0.5 * f * f)
	small := float64(s*(half+(odd+even))) + float64(k*ln2Low)
	return float64(k*ln2High) - (half - small - f)
}

func cubic(x, a, b, c, d float64) float64 {
	return a + float64(x*(b+float64(x*(c+float64(x*d)))))
}

// Log1p returns ln(1+x), and keeps its precision near 0.
func Log1p(x float64) float64 {
	x = float64(x)
	u := 1 + x
	if u == 0 || math.IsInf(u, 1) {
		return Log(u)
	}
	// The second term puts back what the rounding of u lost.
	return Log(u) + (x-(u-1))/u
}

// Log2 returns the binary logarithm of x. It is exact at powers of two.
func Log2(x float64) float64 {
	fraction, twos := math.Frexp(x)
	return float64(twos-1) + float64(Log(2*fraction)*math.Log2E)
}

// Log10 returns the decimal logarithm of x.
func Log10(x float64) float64 { return float64(Log(x) * (1 / math.Ln10)) }
