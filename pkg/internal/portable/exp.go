// Package portable is mathematics that gives the same bits on every processor.
//
// The elementary functions of package math do not: each processor has routines
// of its own, and where they are written in Go, the compiler may fuse a product
// with a sum. The samplers of math/rand and gonum call them. One last bit is
// enough to turn a chaotic map or a rejection step, and all the packets after it.
//
// Whatever decides a packet therefore uses this package, and writes float64(a*b)
// where a product meets a sum. What IEEE 754 defines exactly, such as math.Sqrt,
// math.Floor and math.FMA, is safe. The tests of this package hold both rules.
package portable

import "math"

// Exp returns e^x, to within a few units in the last place.
//
// It is Shibata's method (2010): a series for e^(r/16) - 1, doubled four times.
// The steps are those that math.Exp takes on an amd64 processor with FMA, so
// results made there stay as they are.
func Exp(x float64) float64 {
	const (
		overflow, underflow = 709.782712893384, -746
		// The first part of ln 2 has so few bits that its multiples are exact.
		ln2High = 0x1.62e42fefa3p-1
		ln2Low  = math.Ln2 - ln2High
		// Adding this leaves no bits for a fraction, so it rounds to a whole number.
		rounder = 0x1.8p52
	)
	switch {
	case x < underflow:
		return 0
	case !(x <= overflow):
		return x + math.Inf(1)
	}
	k := float64(x*math.Log2E) + rounder - rounder
	r := math.FMA(-k, ln2Low, x-float64(k*ln2High)) / 16
	s := math.FMA(r, 1.0/40320, 1.0/5040)
	s = math.FMA(r, s, 1.0/720)
	s = math.FMA(r, s, 1.0/120)
	s = math.FMA(r, s, 1.0/24)
	s = math.FMA(r, s, 1.0/6)
	s = math.FMA(r, s, 1.0/2)
	s = float64(r * math.FMA(r, s, 1))
	s = float64(s * (s + 2))
	s = float64(s * (s + 2))
	s = float64(s * (s + 2))
	s = math.FMA(s, s+2, 1)
	if k < -1022 || k > 1023 {
		return math.Ldexp(s, int(k))
	}
	return s * math.Float64frombits(uint64(int64(k)+1023)<<52)
}

// Expm1 returns e^x - 1, and keeps its precision near 0.
func Expm1(x float64) float64 {
	if !(math.Abs(x) < 0.7) {
		return Exp(x) - 1
	}
	sum := 0.0
	for n := len(inverseFactorials) - 1; n >= 2; n-- {
		sum = float64(sum*x) + inverseFactorials[n]
	}
	return x + float64(x*x*sum)
}

// inverseFactorials holds 1/n!, far enough for any series whose argument is below 0.8.
var inverseFactorials = func() (table [19]float64) {
	factorial := 1.0
	for n := range table {
		factorial *= float64(max(n, 1))
		table[n] = 1 / factorial
	}
	return table
}()

// Pow returns x^y, for x >= 0 or a whole y below 65,536.
// Its error grows with |y| and |ln x|, as that of math.Pow does.
func Pow(x, y float64) float64 {
	switch {
	case y == 0 || x == 1:
		return 1
	case y == 0.5:
		return math.Sqrt(x)
	case x == 0 || math.IsInf(x, 1) || !(math.Abs(y) < 1<<16):
		return Exp(y * Log(x))
	}
	// The whole part of the power is taken by squaring, with the exponents of
	// two kept apart so that nothing overflows on the way.
	whole := math.Ceil(math.Abs(y) - 0.5)
	result, twos := 1.0, 0
	if rest := math.Abs(y) - whole; rest != 0 {
		result = Exp(rest * Log(x))
	}
	base, baseTwos := math.Frexp(x)
	for n := int(whole); n > 0; n /= 2 {
		if n%2 == 1 {
			result, twos = result*base, twos+baseTwos
		}
		square, squareTwos := math.Frexp(base * base)
		base, baseTwos = square, 2*baseTwos+squareTwos
	}
	if y < 0 {
		result, twos = 1/result, -twos
	}
	return math.Ldexp(result, twos)
}
