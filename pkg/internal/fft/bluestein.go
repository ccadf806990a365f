package fft

// bluestein transforms a series of any length n as a convolution of a fast
// length, by the identity 2jk = j^2 + k^2 - (k-j)^2. dst may be src.
func bluestein(dst, src []complex128) {
	n := len(src)
	m := Fast(2*n - 1)
	a, b, c := make([]complex128, m), make([]complex128, m), make([]complex128, m)

	// dst keeps the chirp exp(-pi i j^2 / n) until it takes the result.
	w, square := newRoots(2*n), 0
	for j, x := range src {
		chirp := w.at(square)
		dst[j], a[j] = chirp, mul(x, chirp)
		b[j] = conj(chirp)
		if j > 0 {
			b[m-j] = conj(chirp)
		}
		if square += 2*j + 1; square >= 2*n {
			square -= 2 * n
		}
	}

	transform(c, a)
	transform(a, b)
	for k := range c {
		c[k] = conj(mul(c[k], a[k]))
	}
	transform(a, c)
	for k, chirp := range dst {
		dst[k] = scale(mul(conj(a[k]), chirp), 1/float64(m))
	}
}
