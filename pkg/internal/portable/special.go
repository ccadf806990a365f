package portable

import "math"

// Turn returns the sine and cosine of k/n of a full turn, for k >= 0 and n > 0.
// Whole numbers reduce the angle without error.
func Turn(k, n int) (sin, cos float64) {
	quarters := (8*k + n) / (2 * n) // the nearest number of them
	x := math.Pi / 2 * (float64(4*k-quarters*n) / float64(n))
	square := -x * x
	for i := len(inverseFactorials) - 1; i >= 2; i -= 2 {
		sin, cos = float64(sin*square)+inverseFactorials[i-1], float64(cos*square)+inverseFactorials[i-2]
	}
	sin *= x
	for range quarters % 4 {
		sin, cos = cos, -sin
	}
	return sin, cos
}

// bernoulli holds the Bernoulli numbers B2, B4, ... B14.
var bernoulli = [...]float64{1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730, 7.0 / 6}

// Zeta returns Riemann's zeta function, for s > 1, by Euler-Maclaurin summation.
func Zeta(s float64) float64 {
	const n = 16 // the first term that is not added singly
	sum, term := n/(s-1)+0.5, s/(2*n)
	for i, b := range bernoulli {
		j := float64(2*i + 2)
		sum += float64(b * term)
		term *= (s + j - 1) * (s + j) / ((j + 1) * (j + 2) * n * n)
	}
	sum = float64(sum * Pow(n, -s))
	for k := n - 1; k >= 1; k-- {
		sum += Pow(float64(k), -s)
	}
	return sum
}

// LogGamma returns the logarithm of the gamma function, for x > 0, by Stirling's
// series. Its error is under 1e-14, or that share of a value above 1.
func LogGamma(x float64) float64 {
	skipped := 1.0
	for ; x < 10; x++ {
		skipped *= x
	}
	series, power := 0.0, x
	for i, b := range bernoulli {
		series += b / (float64((2*i+1)*(2*i+2)) * power)
		power *= x * x
	}
	return float64((x-0.5)*Log(x)) - x + Log(math.Sqrt(2*math.Pi)/skipped) + series
}
