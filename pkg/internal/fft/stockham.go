package fft

// stockham transforms series whose length n has no prime factor above 5. It
// holds the n powers of exp(-2 pi i / n). Each pass reads one buffer and writes
// the other, in an order that leaves no digits to reverse at the end.
type stockham []complex128

func newStockham(n int) stockham {
	powers, w := make(stockham, n), newRoots(n)
	for k := range powers {
		powers[k] = w.at(k)
	}
	return powers
}

// run transforms each column of x, which has n rows of the given width. It
// overwrites x and spare, which is as long, and returns the one with the result.
func (w stockham) run(x, spare []complex128, width int) []complex128 {
	for n := len(w); n > 1; x, spare = spare, x {
		radix, pass := 2, w.pass2
		switch {
		case n%4 == 0:
			radix, pass = 4, w.pass4
		case n%3 == 0:
			radix, pass = 3, w.pass3
		case n%5 == 0:
			radix, pass = 5, w.pass5
		}
		pass(spare, x, n/radix, width, len(w)/n)
		n, width = n/radix, width*radix
	}
	return x
}

// row returns row i of a matrix whose rows have s entries.
func row(x []complex128, i, s int) []complex128 { return x[i*s:][:s] }

// A pass of radix r splits s interleaved transforms of length r*m into r*s of
// length m. Their root of unity is w[step].

func (w stockham) pass2(y, x []complex128, m, s, step int) {
	for p := range m {
		w1 := w[p*step]
		x0, x1 := row(x, p, s), row(x, p+m, s)
		y0, y1 := row(y, 2*p, s), row(y, 2*p+1, s)
		for q := range s {
			a, b := x0[q], x1[q]
			y0[q], y1[q] = a+b, mul(a-b, w1)
		}
	}
}

func (w stockham) pass3(y, x []complex128, m, s, step int) {
	const sin = 0.86602540378443864676 // of a third of a turn
	for p := range m {
		w1, w2 := w[p*step], w[2*p*step]
		x0, x1, x2 := row(x, p, s), row(x, p+m, s), row(x, p+2*m, s)
		y0, y1, y2 := row(y, 3*p, s), row(y, 3*p+1, s), row(y, 3*p+2, s)
		for q := range s {
			a, sum, diff := x0[q], x1[q]+x2[q], x1[q]-x2[q]
			even, odd := a-scale(sum, 0.5), turn(scale(diff, sin))
			y0[q], y1[q], y2[q] = a+sum, mul(even+odd, w1), mul(even-odd, w2)
		}
	}
}

func (w stockham) pass4(y, x []complex128, m, s, step int) {
	for p := range m {
		w1, w2, w3 := w[p*step], w[2*p*step], w[3*p*step]
		x0, x1, x2, x3 := row(x, p, s), row(x, p+m, s), row(x, p+2*m, s), row(x, p+3*m, s)
		y0, y1, y2, y3 := row(y, 4*p, s), row(y, 4*p+1, s), row(y, 4*p+2, s), row(y, 4*p+3, s)
		for q := range s {
			a, b, c, d := x0[q], x1[q], x2[q], x3[q]
			sum02, diff02, sum13, diff13 := a+c, a-c, b+d, turn(b-d)
			y0[q] = sum02 + sum13
			y2[q] = mul(sum02-sum13, w2)
			y1[q] = mul(diff02+diff13, w1)
			y3[q] = mul(diff02-diff13, w3)
		}
	}
}

func (w stockham) pass5(y, x []complex128, m, s, step int) {
	const ( // of one and two fifths of a turn
		cos1, sin1 = 0.30901699437494742410, 0.95105651629515357212
		cos2, sin2 = -0.80901699437494742410, 0.58778525229247312917
	)
	for p := range m {
		w1, w2, w3, w4 := w[p*step], w[2*p*step], w[3*p*step], w[4*p*step]
		x0, x1, x2, x3, x4 := row(x, p, s), row(x, p+m, s), row(x, p+2*m, s), row(x, p+3*m, s), row(x, p+4*m, s)
		y0, y1, y2, y3, y4 := row(y, 5*p, s), row(y, 5*p+1, s), row(y, 5*p+2, s), row(y, 5*p+3, s), row(y, 5*p+4, s)
		for q := range s {
			a := x0[q]
			sum14, diff14, sum23, diff23 := x1[q]+x4[q], x1[q]-x4[q], x2[q]+x3[q], x2[q]-x3[q]
			y0[q] = a + sum14 + sum23
			even, odd := a+scale(sum14, cos1)+scale(sum23, cos2), turn(scale(diff14, sin1)+scale(diff23, sin2))
			y1[q], y4[q] = mul(even+odd, w1), mul(even-odd, w4)
			even, odd = a+scale(sum14, cos2)+scale(sum23, cos1), turn(scale(diff14, sin2)-scale(diff23, sin1))
			y2[q], y3[q] = mul(even+odd, w2), mul(even-odd, w3)
		}
	}
}
