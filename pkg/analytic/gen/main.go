// Gen writes the vector functions that ../product_amd64.go declares.
package main

//revive:disable:dot-imports // avo reads as assembly only with its names in scope
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A tile of 4 rows by 2 vectors, and its operands, fit the 16 registers.
const rows, vectors = 4, 2

func main() {
	tile("tileAVX2", YMM)
	tile("tileAVX512", ZMM)
	addScaledBlocks()
	subtractBlocks()
	Generate()
}

func tile(name string, vector func() VecVirtual) {
	TEXT(name, NOSPLIT, "func(c *float64, cStride int, a *float64, aStride int, b []float64)")
	width := int(vector().Size())
	b, left := Load(Param("b").Base(), GP64()), Load(Param("b").Len(), GP64())
	a := rowsOf("a")
	var sums [rows * vectors]VecVirtual
	for i := range sums {
		sums[i] = vector()
		VXORPD(sums[i], sums[i], sums[i])
	}

	Label("next")
	var across [vectors]VecVirtual
	for j := range across {
		across[j] = vector()
		VMOVUPD(Mem{Base: b, Disp: width * j}, across[j])
	}
	for i := range rows {
		factor := vector()
		VBROADCASTSD(a[i], factor)
		for j, x := range across {
			term := vector()
			VMULPD(x, factor, term)
			VADDPD(term, sums[i*vectors+j], sums[i*vectors+j])
		}
	}
	ADDQ(U8(8), a[0].Base)
	ADDQ(U32(width*vectors), b)
	SUBQ(U8(width*vectors/8), left)
	JG(LabelRef("next"))

	c := rowsOf("c")
	for i, sum := range sums {
		VMOVUPD(sum, c[i/vectors].Offset(width*(i%vectors)))
	}
	VZEROUPPER()
	RET()
}

// rowsOf returns the start of each row of a matrix that is an argument.
func rowsOf(name string) [rows]Mem {
	first, one, two, three := Load(Param(name), GP64()), Load(Param(name+"Stride"), GP64()), GP64(), GP64()
	LEAQ(Mem{Base: one, Index: one, Scale: 1}, two)
	LEAQ(Mem{Base: one, Index: one, Scale: 2}, three)
	at := Mem{Base: first}
	return [rows]Mem{at, at.Idx(one, 8), at.Idx(two, 8), at.Idx(three, 8)}
}

func addScaledBlocks() {
	TEXT("addScaledBlocks", NOSPLIT, "func(to []float64, factor float64, from []float64)")
	to, from := Load(Param("to").Base(), GP64()), Load(Param("from").Base(), GP64())
	left, factor := Load(Param("to").Len(), GP64()), YMM()
	VBROADCASTSD(NewParamAddr("factor", 24), factor)

	Label("next")
	for j := range vectors {
		term := YMM()
		VMULPD(Mem{Base: from, Disp: 32 * j}, factor, term)
		VADDPD(Mem{Base: to, Disp: 32 * j}, term, term)
		VMOVUPD(term, Mem{Base: to, Disp: 32 * j})
	}
	ADDQ(U8(32*vectors), to)
	ADDQ(U8(32*vectors), from)
	SUBQ(U8(4*vectors), left)
	JG(LabelRef("next"))
	VZEROUPPER()
	RET()
}

func subtractBlocks() {
	TEXT("subtractBlocks", NOSPLIT, "func(re, im *float64, a, b float64, rowRe, rowIm *float64, n int)")
	i, n, a, b := GP64(), Load(Param("n"), GP64()), YMM(), YMM()
	column := func(name string) Mem { return Mem{Base: Load(Param(name), GP64()), Index: i, Scale: 8} }
	re, im, rowRe, rowIm := column("re"), column("im"), column("rowRe"), column("rowIm")
	VBROADCASTSD(NewParamAddr("a", 16), a)
	VBROADCASTSD(NewParamAddr("b", 24), b)
	XORQ(i, i)

	Label("next")
	x, y := YMM(), YMM()
	VMOVUPD(rowRe, x)
	VMOVUPD(rowIm, y)
	update := func(to Mem, first, second VecVirtual, op func(...Op)) {
		value, term := YMM(), YMM()
		VMOVUPD(to, value)
		VMULPD(first, x, term)
		VSUBPD(term, value, value)
		VMULPD(second, y, term)
		op(term, value, value)
		VMOVUPD(value, to)
	}
	update(re, a, b, VADDPD)
	update(im, b, a, VSUBPD)
	ADDQ(U8(4), i)
	CMPQ(i, n)
	JL(LabelRef("next"))
	VZEROUPPER()
	RET()
}
