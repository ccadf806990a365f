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

	"lindley/pkg/queue/internal/kernel"
)

// Predicates of VCMPPD.
const (
	equal     = U8(0x00)
	lessEqual = U8(0x12)
	greater   = U8(0x1e)
)

// delay is how many packets late a bin is counted, and a power of two.
const delay = 32

var instant, one, zero Mem

func main() {
	instant = constant("instant", math.Float64bits(kernel.Instant))
	one = constant("one", math.Float64bits(1))
	zero = constant("zero", 0)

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
}

func function(name string, mode kernel.Mode) {
	TEXT(name, 0, "func(s *byte, gaps, sizes []float64, waits *byte, ring []float64)")
	l := &loop{mode: mode, state: Load(Param("s"), GP64()), waits: Load(Param("waits"), GP64())}
	gaps, sizes := Load(Param("gaps").Base(), GP64()), Load(Param("sizes").Base(), GP64())

	Comment("Count packets up to zero from the end, which saves a register.")
	i := Load(Param("gaps").Len(), GP64())
	LEAQ(Mem{Base: gaps, Index: i, Scale: 8}, gaps)
	LEAQ(Mem{Base: sizes, Index: i, Scale: 8}, sizes)
	NEGQ(i)

	held := []string{"Work", "Wait", "WaitSquare", "WaitBytes"}
	switch mode {
	case kernel.Infinite:
		held = append(held, "WaitMax")
	case kernel.DropPackets:
		held = []string{"Work", "Latest", "At"}
		l.ring = Load(Param("ring").Base(), GP64())
	}
	l.held = map[string][2]VecVirtual{}
	for _, field := range held {
		l.held[field] = [2]VecVirtual{YMM(), YMM()}
		for half := range 2 {
			VMOVUPD(l.memory(field, half), l.held[field][half])
		}
	}

	Comment("Align the ring of bins so that clearing one bit of an address wraps it round.")
	const ringBytes = 32 * delay
	slot := GP64()
	LEAQ(AllocLocal(3*ringBytes).Offset(2*ringBytes-1), slot)
	ANDQ(I32(-2*ringBytes), slot)
	pending := Mem{Base: slot}

	Comment("Start with zeros pending, and take them off the count.")
	zeros := YMM()
	VMOVDQU(zero, zeros)
	for i := range delay {
		VMOVDQA(zeros, pending.Offset(32*i))
	}
	for lane := range kernel.Lanes {
		SUBQ(U8(delay), Mem{Base: l.waits, Disp: histogram(lane)})
	}

	Label("packet")
	l.count(pending)
	gap, size := Mem{Base: gaps, Index: i, Scale: 8}, Mem{Base: sizes, Index: i, Scale: 8}
	VMOVDQA(l.packet(gap, size), pending)
	ADDQ(U8(32), slot)
	ANDQ(I32(^ringBytes), slot)
	INCQ(i)
	JNZ(LabelRef("packet"))

	ANDQ(I32(-ringBytes), slot)
	Label("flush")
	l.count(pending)
	ADDQ(U8(32), slot)
	TESTQ(I32(ringBytes), slot)
	JZ(LabelRef("flush"))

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

// count adds one to each of eight bins, in the order that packet leaves them. It
// loads them all first: a processor that may not run a load ahead of a store whose
// address is unknown, as in many virtual machines, would otherwise take them one by one.
func (l *loop) count(bins Mem) {
	var bin [kernel.Lanes]GPVirtual
	for i := range bin {
		bin[i] = GP64()
		MOVWLZX(bins.Offset(4*i+2), bin[i].As32())
	}
	for i, lane := range []int{0, 1, 4, 5, 2, 3, 6, 7} {
		INCQ(Mem{Base: l.waits, Index: bin[i], Scale: 8, Disp: histogram(lane)})
	}
}
