// Gen writes the vector forms of the loops in ../loop.go, ../sums.go and ../finder.go.
// A recursion always runs in two vectors, which overlap in the processor: the halves
// of a group under AVX2, and two groups under AVX-512.
package main

//revive:disable:dot-imports // avo reads as assembly only with its names in scope
import (
	"fmt"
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

var instant, one, zero, sign, binMask, wordOffsets Mem

// wholeUnits and wholeKeys are the floats whose last bit is worth 1, and KeyScale.
var wholeUnits, wholeKeys, maxKeyed, maxFound, oneBit, countMask Mem

func main() {
	instant = constant("instant", math.Float64bits(kernel.Instant), 0)
	one = constant("one", math.Float64bits(1), 0)
	zero = constant("zero", 0, 0)
	sign = constant("sign", 1<<63, 0)
	binMask = constant("binMask", 8*kernel.BinMask, 0)
	wordOffsets = constant("wordOffsets", 0, 8)
	wholeUnits = constant("wholeUnits", math.Float64bits(1<<52), 0)
	wholeKeys = constant("wholeKeys", math.Float64bits(kernel.KeyScale<<52), 0)
	maxKeyed = constant("maxKeyed", math.Float64bits(kernel.KeyScale*kernel.MaxKeyed), 0)
	maxFound = constant("maxFound", math.Float64bits(kernel.MaxFoundBytes), 0)
	oneBit = constant("oneBit", 1, 0)
	countMask = constant("countMask", 1<<kernel.CountBits-1, 0)

	TEXT("runAVX2", 0, "func(loop int, s, b *byte, firsts []byte, ring []float64)")
	frame := AllocLocal(frameBytes)
	loops(2*int(kernel.DropPackets+1), func(number int) { run(halves, kernel.Mode(number/2), number%2 == 1, frame) })
	TEXT("runAVX512", 0, "func(loop int, s, b *byte, firsts []byte, twin, twinFound *byte, twinFirsts []byte)")
	frame = AllocLocal(frameBytes)
	loops(2, func(number int) { run(twins, kernel.Infinite, number == 1, frame) })
	TEXT("sumAVX2", 0, "func(loop int, s, b *byte, classes []byte)")
	loops(2*kernel.SumLoops, func(number int) { sum(halves, number/2, number%2 == 1) })
	TEXT("sumAVX512", 0, "func(loop int, s, b *byte, classes []byte)")
	loops(kernel.SumLoops, func(number int) { sum(whole, number, false) })
	TEXT("findAVX2", 0, "func(loop int, s, b, rows, guide, tails *byte)")
	loops(2, func(number int) { find(number == 1) })
	Generate()
}

// constant declares a vector of four words that rise by a step.
func constant(name string, first, step uint64) Mem {
	m := GLOBL(name, RODATA|NOPTR)
	for i := range 4 {
		DATA(8*i, U64(first+uint64(i)*step))
	}
	return m
}

// loops writes a function that runs the one of its loops that its first argument names.
func loops(count int, write func(number int)) {
	chosen := Load(Param("loop"), GP64())
	for number := 1; number < count; number++ {
		CMPQ(chosen, U8(number))
		JEQ(LabelRef(fmt.Sprint("loop", number)))
	}
	for number := range count {
		Label(fmt.Sprint("loop", number))
		write(number)
		VZEROUPPER()
		RET()
	}
}

// form is how a loop lays out its lanes.
type form int

const (
	halves form = iota // a group in two vectors of AVX2
	whole              // a group in one of AVX-512
	twins              // two groups in one each
)

// vectors returns how many a field takes.
func (f form) vectors() int {
	if f == whole {
		return 1
	}
	return 2
}

func (f form) vector() VecVirtual {
	if f == halves {
		return YMM()
	}
	return ZMM()
}

// loop holds the registers of one loop over a block.
type loop struct {
	form
	state, block Register
	// sums points to the Sums that packets are added to.
	sums Mem
	held map[string][2]VecVirtual // fields kept in registers
	// i counts packets up to zero from the end, which saves a register.
	i Register
	// rows walk the columns of vectors.
	rows []Register
}

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}

func newLoop(f form) *loop {
	l := &loop{form: f, state: Load(Param("s"), GP64()), block: Load(Param("b"), GP64()), held: map[string][2]VecVirtual{}, i: GP64()}
	l.sums = Mem{Base: l.state, Disp: offset[kernel.State]("Sums")}
	MOVQ(Mem{Base: l.block, Disp: offset[kernel.Block]("Gaps") + 8}, l.i)
	NEGQ(l.i)
	return l
}

func offset[T any](field string) int {
	f, _ := reflect.TypeFor[T]().FieldByName(field)
	return int(f.Offset)
}

// column returns the current packet's entry in a slice of the block.
func (l *loop) column(field string) Mem {
	f, _ := reflect.TypeFor[kernel.Block]().FieldByName(field)
	size, at, back := f.Type.Elem().Size(), GP64(), GP64()
	MOVQ(Mem{Base: l.block, Disp: int(f.Offset)}, at)
	if size == 8*kernel.Lanes {
		l.rows = append(l.rows, at)
		return Mem{Base: at}
	}
	IMUL3Q(U8(size), l.i, back)
	SUBQ(back, at)
	return Mem{Base: at, Index: l.i, Scale: uint8(size)}
}

// waits returns the current packet's entries of Found and, if wanted, of Sent.
func (l *loop) waits(withSent bool) (found, sent Mem) {
	if withSent {
		sent = l.column("Sent")
	}
	return l.column("Found"), sent
}

// each writes the loop itself, with some fields held in registers throughout.
func (l *loop) each(held []string, body func()) {
	for _, field := range held {
		l.held[field] = [2]VecVirtual{l.vector(), l.vector()}
		for h := range l.vectors() {
			VMOVUPD(l.memory(field, h), l.held[field][h])
		}
	}
	top := newLabel("packet")
	Label(top)
	body()
	for _, row := range l.rows {
		ADDQ(U8(8*kernel.Lanes), row)
	}
	INCQ(l.i)
	JNZ(LabelRef(top))
	for _, field := range held {
		for h := range l.vectors() {
			VMOVUPD(l.held[field][h], l.memory(field, h))
		}
	}
}

// memory returns one vector of a field of the sums or of the state.
func (l *loop) memory(field string, h int) Mem {
	at := Mem{Base: l.state, Disp: offset[kernel.State](field)}
	if _, ok := reflect.TypeFor[kernel.Sums]().FieldByName(field); ok {
		at = l.sums.Offset(offset[kernel.Sums](field))
	}
	if l.form == twins && h == 1 {
		return Mem{Base: Load(Param("twin"), GP64()), Disp: at.Disp}
	}
	return at.Offset(32 * h)
}

// value returns one vector of a field, wherever that is kept.
func (l *loop) value(field string, h int) Op {
	if held, ok := l.held[field]; ok {
		return held[h]
	}
	return l.memory(field, h)
}

// update combines x into a field, wherever that is kept.
func (l *loop) update(op func(...Op), field string, h int, x VecVirtual) {
	if held, ok := l.held[field]; ok {
		op(x, held[h], held[h])
		return
	}
	t := l.vector()
	op(l.memory(field, h), x, t)
	VMOVUPD(t, l.memory(field, h))
}
