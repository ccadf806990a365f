package main

//revive:disable:dot-imports // avo reads as assembly only with its names in scope
import (
	"reflect"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"lindley/pkg/queue/internal/kernel"
)

var metBytes = int(reflect.TypeFor[kernel.Met]().Size())

// find writes Finder.findPlain as three loops, since a vector cannot soon be loaded from
// words that were stored one by one.
func find(limited bool) {
	search(limited)
	countRows(keys(limited))
}

// field returns a field of a row.
func field(row Register, name string) Mem { return Mem{Base: row, Disp: offset[kernel.Met](name)} }

// search moves the heads on. It leaves in each row's Bytes the latest marks, and in its
// Packets those of the heads. How many packets have left cannot be predicted, so it
// counts four at a time without a branch.
func search(limited bool) {
	l, row := newLoop(halves), Load(Param("rows"), GP64())
	founds, kept := l.waits(limited)
	if !limited {
		kept = l.column("Sizes")
	}
	state := func(name string, at int) Mem { return Mem{Base: l.state, Disp: offset[kernel.Search](name) + at} }
	var heads [kernel.Lanes]GPVirtual
	for lane := range heads {
		heads[lane] = GP64()
		MOVQ(state("Head", 8*lane), heads[lane])
	}
	latest := [2]VecVirtual{YMM(), YMM()}
	for h := range 2 {
		VMOVDQU(state("Latest", 32*h), latest[h])
	}
	l.each(nil, func() {
		for h := range 2 {
			t := YMM()
			VMOVUPD(founds.Offset(32*h), t)
			VSUBPD(instant, t, t)
			VMULPD(state("Rate", 32*h), t, t)
			VMAXPD(zero, t, t)
			VMINPD(maxFound, t, t)
			VROUNDPD(U8(0b1010), t, t) // up
			toMark(t)
			VPSUBQ(t, latest[h], t)
			VPADDQ(oneBit, t, t)
			VMOVDQU(t, field(row, "Wait").Offset(32*h))
			VMOVDQU(latest[h], field(row, "Bytes").Offset(32*h))

			if limited {
				refused := YMM()
				VMOVUPD(kept.Offset(32*h), t)
				VPCMPEQQ(sign, t, refused)
				VPADDQ(refused, latest[h], latest[h])
			} else if h == 0 {
				VBROADCASTSD(kept, t)
			} else {
				VMOVDQA(latest[0], latest[1])
				continue
			}
			toMark(t)
			VPADDQ(oneBit, t, t)
			VPADDQ(t, latest[h], latest[h])
		}
		for lane, head := range heads {
			limit, gone, count, again := YMM(), YMM(), GP64(), newLabel("ahead")
			VPBROADCASTQ(field(row, "Wait").Offset(8*lane), limit)
			Label(again)
			VPCMPGTQ(Mem{Base: head, Disp: 8}, limit, gone)
			VMOVMSKPD(gone, count.As32())
			POPCNTL(count.As32(), count.As32())
			LEAQ(Mem{Base: head, Index: count, Scale: 8}, head)
			CMPL(count.As32(), U8(4))
			JEQ(LabelRef(again))
			MOVQ(Mem{Base: head}, count)
			MOVQ(count, field(row, "Packets").Offset(8*lane))
		}
		ADDQ(U32(metBytes), row)
	})
	for lane, head := range heads {
		MOVQ(head, state("Head", 8*lane))
	}
}

// toMark turns whole numbers of bytes into their part of a mark.
func toMark(x VecVirtual) {
	VADDPD(wholeUnits, x, x)
	VPSLLQ(U8(kernel.CountBits), x, x)
}

// keys turns the marks into keys, and closes up the rows in which every lane was empty.
// It returns the end of those that are left.
func keys(limited bool) (end Register) {
	l, from, to := newLoop(halves), Load(Param("rows"), GP64()), Load(Param("rows"), GP64())
	founds, sents := l.waits(limited)
	l.each(nil, func() {
		for h := range 2 {
			found, t := YMM(), YMM()
			put := func(name string) {
				VPSLLQ(U8(2), t, t)
				VMOVDQU(t, field(to, name).Offset(32*h))
			}
			putWhole := func(name string) {
				VPOR(wholeKeys, t, t)
				VSUBPD(wholeKeys, t, t)
				put(name)
			}
			VMOVDQU(field(from, "Bytes").Offset(32*h), found)
			VPSUBQ(field(from, "Packets").Offset(32*h), found, found)
			VPAND(countMask, found, t)
			putWhole("Packets")
			VPSRLQ(U8(kernel.CountBits), found, t)
			putWhole("Bytes")

			VMOVUPD(founds.Offset(32*h), t)
			if limited {
				VMOVUPD(sents.Offset(32*h), found)
				VBLENDVPD(found, zero, t, t)
			}
			VADDPD(t, t, t) // from ticks to the scale of keys
			VSUBPD(instant, t, t)
			VMAXPD(zero, t, t)
			VMINPD(maxKeyed, t, t)
			put("Wait")
		}
		work, busy := YMM(), GP64()
		VMOVDQU(founds, work)
		VPOR(founds.Offset(32), work, work)
		XORL(busy.As32(), busy.As32())
		VPTEST(work, work)
		SETNE(busy.As8())
		IMUL3Q(U32(metBytes), busy, busy)
		ADDQ(busy, to)
		ADDQ(U32(metBytes), from)
	})
	return to
}

// countRows counts each key under its edge. As in count, it finds eight before it counts any.
func countRows(end Register) {
	row, guide, tails := Load(Param("rows"), GP64()), Load(Param("guide"), GP64()), Load(Param("tails"), GP64())
	top, test := newLabel("row"), newLabel("test")
	JMP(LabelRef(test))
	Label(top)
	for quantity, name := range []string{"Wait", "Packets", "Bytes"} {
		var edges [kernel.Lanes]GPVirtual
		for lane := range edges {
			key, edge := field(row, name).Offset(8*lane), GP64()
			MOVWLZX(key.Offset(kernel.KeyShift/8), edge.As32())
			MOVQ(Mem{Base: guide, Index: edge, Scale: 8}, edge)
			ADDQ(key, edge)
			SHRQ(U8(kernel.KeyShift), edge)
			edges[lane] = edge
		}
		for lane, edge := range edges {
			ADDQ(U8(1), Mem{Base: tails, Index: edge, Scale: 8, Disp: (3*lane + quantity) * int(reflect.TypeFor[kernel.Tail]().Size())})
		}
	}
	ADDQ(U32(metBytes), row)
	Label(test)
	CMPQ(row, end)
	JB(LabelRef(top))
}
