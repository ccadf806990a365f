// Gen writes the AVX2 functions that ../product_amd64.go declares.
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
	tile()
	addScaledBlocks()
	Generate()
}

func tile() {
	TEXT("tile", NOSPLIT, "func(c *[32]float64, a, b []float64)")
	a, b := Load(Param("a").Base(), GP64()), Load(Param("b").Base(), GP64())
	left := Load(Param("a").Len(), GP64())
	var sums [rows * vectors]VecVirtual
	for i := range sums {
		sums[i] = YMM()
		VXORPD(sums[i], sums[i], sums[i])
	}

	Label("next")
	var across [vectors]VecVirtual
	for j := range across {
		across[j] = YMM()
		VMOVUPD(Mem{Base: b, Disp: 32 * j}, across[j])
	}
	for i := range rows {
		factor := YMM()
		VBROADCASTSD(Mem{Base: a, Disp: 8 * i}, factor)
		for j, x := range across {
			term := YMM()
			VMULPD(x, factor, term)
			VADDPD(term, sums[i*vectors+j], sums[i*vectors+j])
		}
	}
	ADDQ(U8(8*rows), a)
	ADDQ(U8(32*vectors), b)
	SUBQ(U8(rows), left)
	JG(LabelRef("next"))

	c := Load(Param("c"), GP64())
	for i, sum := range sums {
		VMOVUPD(sum, Mem{Base: c, Disp: 32 * i})
	}
	VZEROUPPER()
	RET()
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
