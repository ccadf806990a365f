package fft

import (
	"math/bits"

	"lindley/pkg/internal/portable"
)

// roots gives the powers of exp(-2 pi i / n) as products from two tables of
// about sqrt(n) entries, which are quick to fill and stay in the cache.
type roots struct {
	coarse, fine []complex128
	shift        uint
}

func newRoots(n int) roots {
	shift := uint(bits.Len(uint(n))+1) / 2
	w := roots{coarse: make([]complex128, n>>shift+1), fine: make([]complex128, 1<<shift), shift: shift}
	for k := range w.coarse {
		w.coarse[k] = root(k<<shift, n)
	}
	for k := range w.fine {
		w.fine[k] = root(k, n)
	}
	return w
}

// at returns the k-th power, for k in [0, n].
func (w *roots) at(k int) complex128 {
	return mul(w.coarse[k>>(w.shift&63)], w.fine[k&(len(w.fine)-1)])
}

func root(k, n int) complex128 {
	sin, cos := portable.Turn(k, n)
	return complex(cos, -sin)
}

// mul returns a*b. The conversions keep the compiler from fusing operations,
// which would make results differ between processors.
func mul(a, b complex128) complex128 {
	return complex(
		float64(real(a)*real(b))-float64(imag(a)*imag(b)),
		float64(real(a)*imag(b))+float64(imag(a)*real(b)))
}

func scale(a complex128, s float64) complex128 {
	return complex(float64(real(a)*s), float64(imag(a)*s))
}

// turn returns -i a.
func turn(a complex128) complex128 { return complex(imag(a), -real(a)) }

func conj(a complex128) complex128 { return complex(real(a), -imag(a)) }
