package main

//revive:disable:dot-imports // avo reads as assembly only with its names in scope
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"lindley/pkg/queue/internal/kernel"
)

// AVX2 cannot scatter, so the addresses of bins go to a small ring on the stack, and
// scalar code counts them some packets later. The delay matters: the addresses are then
// known early, and the counting runs beside the arithmetic instead of after it.
const (
	delay      = 16 // a power of two
	ringBytes  = 8 * kernel.Lanes * delay
	frameBytes = 3*ringBytes + 64
)

// recursion is a loop of Group.Run.
type recursion struct {
	*loop
	mode kernel.Mode
	ring Register
}

// run writes one. Only halves may have a limit.
func run(f form, mode kernel.Mode, observed bool, frame Mem) {
	l := &recursion{loop: newLoop(f), mode: mode}
	held := []string{"Work", "Wait", "WaitSquare", "WaitBytes"}
	switch mode {
	case kernel.Infinite:
		held = append(held, "WaitMax")
	case kernel.DropPackets:
		held = []string{"Work", "Latest", "At"}
		l.ring = Load(Param("ring").Base(), GP64())
	}
	gaps, sizes, first := l.column("Gaps"), l.column("Sizes"), Mem{Base: Load(Param("firsts").Base(), GP64())}
	var classes, founds, sents Mem
	if observed {
		classes = l.column("Classes")
		founds, sents = l.waits(mode != kernel.Infinite)
	}
	firsts, rows := [2]Mem{first, first.Offset(32)}, [2]Mem{founds, founds.Offset(32)}
	width, tick, mask := int(l.vector().Size()), Op(instant), Op(binMask)
	if f == twins { // which has registers to spare
		tick, mask = ZMM(), ZMM()
		VBROADCASTSD(instant, tick)
		VBROADCASTSD(binMask, mask)
		held, firsts[1] = append(held, "ByteTime"), Mem{Base: Load(Param("twinFirsts").Base(), GP64())}
		if observed {
			rows[1] = Mem{Base: Load(Param("twinFound"), GP64())}
			l.rows = append(l.rows, rows[1].Base)
		}
	}
	pending := startPending(frame)

	l.each(held, func() {
		count(pending, 2*width/8)
		gap, limit, size := l.vector(), l.vector(), l.vector()
		VBROADCASTSD(gaps, gap)
		VADDPD(tick, gap, limit)
		found := [2]VecVirtual{l.left(0, gap, limit), l.left(1, gap, limit)}
		VBROADCASTSD(sizes, size)
		for h, wait := range found {
			if observed {
				VMOVUPD(wait, rows[h])
			}
			l.enter(h, wait, size, sents)
		}
		if observed {
			class := GP64()
			MOVWLZX(classes, class.As32())
			SHLQ(U8(6), class)
			firsts = [2]Mem{firsts[0].Idx(class, 1), firsts[1].Idx(class, 1)}
		}
		for h, wait := range found {
			VPSRLQ(U8(kernel.BinShift-3), wait, wait)
			VANDPD(mask, wait, wait)
			VPADDQ(firsts[h], wait, wait)
			VMOVAPD(wait, pending.Offset(width*h))
		}
		ADDQ(U32(2*width), pending.Base)
		ANDQ(I32(^ringBytes), pending.Base)
	})

	flush := newLabel("flush")
	ANDQ(I32(-ringBytes), pending.Base)
	Label(flush)
	count(pending, kernel.Lanes)
	ADDQ(U8(8*kernel.Lanes), pending.Base)
	TESTQ(I32(ringBytes), pending.Base)
	JZ(LabelRef(flush))
}

// startPending aligns the ring so that clearing one bit of an address wraps it round,
// and fills it with the addresses of spare words.
func startPending(frame Mem) Mem {
	slot, spare, t := GP64(), GP64(), YMM()
	LEAQ(frame.Offset(2*ringBytes-1), slot)
	ANDQ(I32(-2*ringBytes), slot)
	for h := range 2 {
		LEAQ(frame.Offset(3*ringBytes+32*h), spare)
		VMOVQ(spare, t.AsX())
		VPBROADCASTQ(t.AsX(), t)
		VPADDQ(wordOffsets, t, t)
		for i := range delay {
			VMOVDQA(t, Mem{Base: slot, Disp: 64*i + 32*h})
		}
	}
	return Mem{Base: slot}
}

// count adds one at each of n addresses. It loads several first: a processor that
// may not run a load ahead of a store whose address is unknown, as in many virtual
// machines, would otherwise take them one by one.
func count(addresses Mem, n int) {
	for h := range n / 4 {
		var bin [4]GPVirtual
		for i := range bin {
			bin[i] = GP64()
			MOVQ(addresses.Offset(32*h+8*i), bin[i])
		}
		for i := range bin {
			ADDQ(U8(1), Mem{Base: bin[i]})
		}
	}
}

// left returns the work that an arrival finds in one vector. As integers, times
// that are not negative order alike.
func (l *recursion) left(h int, gap, gapAndInstant VecVirtual) VecVirtual {
	work, found := l.held["Work"][h], l.vector()
	if l.form == twins {
		busy := K()
		VPCMPGTQ(gapAndInstant, work, busy)
		VSUBPD_Z(gap, work, busy, found)
		return found
	}
	VSUBPD(gap, work, found)
	VPCMPGTQ(gapAndInstant, work, work)
	VANDPD(work, found, found)
	return found
}

// enter adds a packet to the work and the sums of one vector. It leaves in wait a zero
// for those that refuse it, and stores the bytes admitted if it is given a place.
func (l *recursion) enter(h int, wait, size VecVirtual, sents Mem) {
	if l.mode == kernel.Infinite {
		work := l.held["Work"][h]
		VMULPD(l.value("ByteTime", h), size, work)
		VADDPD(work, wait, work)
		l.tally(h, wait, size)
		return
	}
	sent, admitted := l.admit(h, wait, size)
	t := YMM()
	if sents.Base != nil {
		VANDNPD(sign, admitted, t)
		VORPD(sent, t, t)
		VMOVUPD(t, sents.Offset(32*h))
	}
	VANDPD(admitted, wait, wait)
	VANDNPD(one, admitted, t)
	l.update(VADDPD, "Refused", h, t)
	l.tallySent(h, sent)
	l.tally(h, wait, sent)
}
