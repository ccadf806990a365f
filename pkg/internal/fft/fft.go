// Package fft computes discrete Fourier transforms of real series, in
// O(n log n) time at every length.
//
// It stands in for gonum's dsp/fourier, which takes O(n^2) time at a prime
// length and works outside the cache at a long one; BenchmarkReal compares them.
package fft

import "unsafe"

// Fast returns the least even length, not below n, whose only prime factors are
// 2, 3 and 5. At such a length a transform allocates little more than its
// result. Other lengths take several times the time and memory.
func Fast(n int) int {
	best := 2
	for best < n {
		best *= 2
	}
	for fives := 2; fives < best; fives *= 5 {
		for threes := fives; threes < best; threes *= 3 {
			length := threes
			for length < n {
				length *= 2
			}
			best = min(best, length)
		}
	}
	return best
}

// Real returns c[k] = sum over j of x[j] exp(-2 pi i j k / n), for k from 0 to
// n/2, where n is len(x). The other coefficients are their conjugates.
func Real(x []float64) []complex128 {
	n := len(x)
	if n == 0 {
		return nil
	}
	if n%2 == 1 {
		z := make([]complex128, n)
		for j, v := range x {
			z[j] = complex(v, 0)
		}
		transform(z, z)
		return z[:n/2+1]
	}
	c := make([]complex128, n/2+1)
	transform(c[:n/2], pairs(x))
	c[n/2] = c[0]
	untangle(c, 0.5)
	return c
}

// InverseReal returns the n values of which c is the [Real] transform, and
// overwrites c. The length of c must be n/2+1. It ignores the imaginary parts
// that the transform of a real series lacks: of c[0], and of c[n/2] if n is even.
func InverseReal(c []complex128, n int) []float64 {
	x := make([]float64, n)
	if n == 0 {
		return x
	}
	c[0] = complex(real(c[0]), 0)
	if n%2 == 1 {
		z := make([]complex128, n)
		for k, v := range c {
			z[k], z[(n-k)%n] = conj(v), v
		}
		transform(z, z)
		for j, v := range z {
			x[j] = real(v) / float64(n)
		}
		return x
	}
	// The inverse transform is the forward one between two conjugations.
	c[n/2] = complex(real(c[n/2]), 0)
	for k, v := range c {
		c[k] = conj(v)
	}
	untangle(c, 1/float64(n))
	transform(pairs(x), c[:n/2])
	for j := 1; j < n; j += 2 {
		x[j] = -x[j]
	}
	return x
}

// pairs views an even number of reals as half as many complex numbers, which
// have the same layout and alignment. It saves a copy of the whole series.
func pairs(x []float64) []complex128 {
	return unsafe.Slice((*complex128)(unsafe.Pointer(&x[0])), len(x)/2)
}

// untangle turns the transform of a series' pairs, with its first coefficient
// repeated at the end, into the series' own transform times twice the factor.
// Between conjugates it also maps the second back to the first.
func untangle(c []complex128, factor float64) {
	half := len(c) - 1
	w := newRoots(2 * half)
	for k := 0; k <= half/2; k++ {
		a, b := c[k], conj(c[half-k])
		even, odd := scale(a+b, factor), mul(turn(scale(a-b, factor)), w.at(k))
		c[k], c[half-k] = even+odd, conj(even-odd)
	}
}

// transform stores the transform of src in dst, which is as long. They may be
// the same slice, at the cost of a copy.
func transform(dst, src []complex128) {
	n := len(src)
	switch {
	case !smooth(n):
		bluestein(dst, src)
	case n <= cachedLength:
		copy(dst, src)
		copy(dst, newStockham(n).run(dst, make([]complex128, n), 1))
	case &dst[0] == &src[0]:
		fourStep(dst, append([]complex128(nil), src...))
	default:
		fourStep(dst, src)
	}
}

func smooth(n int) bool {
	for _, p := range [...]int{2, 3, 5} {
		for n%p == 0 {
			n /= p
		}
	}
	return n == 1
}
