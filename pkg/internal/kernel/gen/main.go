// Gen writes the AVX2 form of the loops in ../loop.go, operation for operation.
//
// Eight lanes are two vectors, whose recursions overlap in the processor. AVX2
// cannot scatter, so bins go to a small ring on the stack and are counted by
// scalar code some packets later. The delay matters: their addresses are then
// known early, and the counting runs beside the arithmetic instead of after it.
package main

//revive:disable:dot-imports // avo reads as assembly only with its names in scope
import (
	"math"
	"reflect"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"lindley/pkg/internal/kernel"
)

// Predicates of VCMPPD.
const (
	equal     = U8(0x00)
	lessEqual = U8(0x12)
	greater   = U8(0x1e)
)

// delay is how many packets late a bin is counted, and a power of two.
const delay = 16

var instant, one, zero, zeroBin, lastBin, lanes Mem

func main() {
	instant = constant("instant", math.Float64bits(kernel.Instant))
	one = constant("one", math.Float64bits(1))
	zero = constant("zero", 0)
	zeroBin = constant("zeroBin", kernel.ZeroBin<<32|kernel.ZeroBin)
	lastBin = constant("lastBin", (kernel.ZeroBin+kernel.LastBin)*(1<<32+1))
	lanes = constant("lanes", kernel.Lanes)

	function("infiniteAVX2", kernel.Infinite)
	function("dropBytesAVX2", kernel.DropBytes)
	function("truncateBytesAVX2", kernel.TruncateBytes)
	function("dropPacketsAVX2", kernel.DropPackets)
	Generate()
}

// constant declares a vector of four equal words.
func constant(name string, bits uint64) Mem {
	m := GLOBL(name, RODATA|NOPTR)
	for i := range 4 {
		DATA(8*i, U64(bits))
	}
	return m
}

// loop holds the registers of one function.
type loop struct {
	mode               kernel.Mode
	state, waits, ring Register
	held               map[string][2]VecVirtual // fields of State kept in registers
	scratch            Mem
}

func function(name string, mode kernel.Mode) {
	TEXT(name, 0, "func(s *byte, gaps, sizes []float64, waits *byte, ring []float64)")
	l := &loop{mode: mode, state: Load(Param("s"), GP64()), waits: Load(Param("waits"), GP64())}
	gaps, sizes := Load(Param("gaps").Base(), GP64()), Load(Param("sizes").Base(), GP64())
	n := Load(Param("gaps").Len(), GP64())
	pending := GP64()
	LEAQ(AllocLocal(32*(delay+1)).Offset(31), pending)
	ANDQ(I8(-32), pending)

	held := []string{"Work", "Wait", "WaitSquare", "WaitBytes"}
	switch mode {
	case kernel.Infinite:
		held = append(held, "WaitMax")
	case kernel.DropPackets:
		held = []string{"Work", "Total", "At"}
		l.ring, l.scratch = Load(Param("ring").Base(), GP64()), AllocLocal(64)
	}
	l.held = map[string][2]VecVirtual{}
	for _, field := range held {
		l.held[field] = [2]VecVirtual{YMM(), YMM()}
		for half := range 2 {
			VMOVUPD(l.memory(field, half), l.held[field][half])
		}
	}

	Comment("Start with zeros pending, and take them off the count.")
	zeros := YMM()
	VMOVDQU(zeroBin, zeros)
	for i := range delay {
		VMOVDQA(zeros, Mem{Base: pending, Disp: 32 * i})
	}
	for lane := range kernel.Lanes {
		SUBQ(U8(delay), Mem{Base: l.waits, Disp: histogram(lane)})
	}

	i, slot := GP64(), GP64()
	XORQ(i, i)
	XORQ(slot, slot)
	Label("packet")
	l.count(Mem{Base: pending, Index: slot, Scale: 1})
	gap, size := Mem{Base: gaps, Index: i, Scale: 8}, Mem{Base: sizes, Index: i, Scale: 8}
	VMOVDQA(l.packet(gap, size), Mem{Base: pending, Index: slot, Scale: 1})
	ADDQ(U8(32), slot)
	ANDQ(U32(32*delay-1), slot)
	INCQ(i)
	CMPQ(i, n)
	JB(LabelRef("packet"))

	XORQ(slot, slot)
	Label("flush")
	l.count(Mem{Base: pending, Index: slot, Scale: 1})
	ADDQ(U8(32), slot)
	CMPQ(slot, U32(32*delay))
	JB(LabelRef("flush"))

	for _, field := range held {
		for half := range 2 {
			VMOVUPD(l.held[field][half], l.memory(field, half))
		}
	}
	VZEROUPPER()
	RET()
}

// histogram returns the offset of a lane's histogram.
func histogram(lane int) int { return lane * int(reflect.TypeFor[kernel.Histogram]().Size()) }

func (l *loop) memory(field string, half int) Mem {
	t := reflect.TypeFor[kernel.State]()
	f, _ := t.FieldByName(field)
	offset := f.Offset
	if len(f.Index) > 1 {
		offset += t.Field(f.Index[0]).Offset
	}
	return Mem{Base: l.state, Disp: int(offset) + 32*half}
}

// count adds one to each of eight bins, in the order that packet leaves them.
func (l *loop) count(bins Mem) {
	for i, lane := range []int{0, 1, 4, 5, 2, 3, 6, 7} {
		bin := GP64()
		MOVL(bins.Offset(4*i), bin.As32())
		INCQ(Mem{Base: l.waits, Index: bin, Scale: 8, Disp: histogram(lane) - 8*kernel.ZeroBin})
	}
}
