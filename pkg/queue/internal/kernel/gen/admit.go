package main

//revive:disable:dot-imports // avo reads as assembly only with its names in scope
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"lindley/pkg/queue/internal/kernel"
)

// admit adds to Work what fits. It returns the bytes admitted and a mask of the
// lanes that admit any.
func (l *recursion) admit(h int, wait, size VecVirtual) (sent, admitted VecVirtual) {
	work, byteTime := l.held["Work"][h], l.memory("ByteTime", h)
	sent, admitted = YMM(), YMM()
	t := YMM()
	if l.mode == kernel.TruncateBytes {
		VMOVUPD(l.memory("Room", h), sent)
		VSUBPD(wait, sent, sent)
		VMULPD(l.memory("ByteRate", h), sent, sent)
		VROUNDPD(U8(0b1001), sent, sent) // down
		VMAXPD(zero, sent, sent)
		VMINPD(size, sent, sent)
		VMULPD(byteTime, sent, t)
		VADDPD(t, wait, work)

		VCMPPD(greater, zero, sent, admitted)
		VCMPPD(equal, size, sent, t)
		VORPD(t, admitted, admitted)
		VANDNPD(admitted, t, t)
		VANDPD(one, t, t)
		l.update(VADDPD, "Cut", h, t)
		return sent, admitted
	}

	VMULPD(byteTime, size, t)
	VADDPD(t, wait, t)
	if l.mode == kernel.DropBytes {
		VCMPPD(lessEqual, l.memory("Room", h), t, admitted)
	} else {
		VMULPD(l.memory("Reach", h), l.held["Latest"][h], admitted)
		VADDPD(instant, admitted, admitted)
		VCMPPD(lessEqual, admitted, wait, admitted)
	}
	VBLENDVPD(admitted, t, wait, work)
	if l.mode == kernel.DropPackets {
		l.rotate(h, size, admitted)
	}
	VANDPD(admitted, size, sent)
	return sent, admitted
}

// rotate replaces the oldest size in the ring of each lane that admits the packet.
// The others store back what was there, so no address waits for the verdict.
func (l *recursion) rotate(h int, size, admitted VecVirtual) {
	index, latest := l.held["At"][h], l.held["Latest"][h]
	oldest, t, upper := YMM(), YMM(), XMM()
	var at [4]Mem
	VEXTRACTI128(U8(1), index, upper)
	for i, pair := range []Register{index.AsX(), upper} {
		first, second := GP64(), GP64()
		VMOVQ(pair, first)
		VPEXTRQ(U8(1), pair, second)
		at[2*i], at[2*i+1] = Mem{Base: l.ring, Index: first, Scale: 8}, Mem{Base: l.ring, Index: second, Scale: 8}
	}
	VMOVSD(at[0], oldest.AsX())
	VMOVHPD(at[1], oldest.AsX(), oldest.AsX())
	VMOVSD(at[2], upper)
	VMOVHPD(at[3], upper, upper)
	VINSERTF128(U8(1), upper, oldest, oldest)

	VBLENDVPD(admitted, size, oldest, t)
	VEXTRACTF128(U8(1), t, upper)
	VMOVLPD(t.AsX(), at[0])
	VMOVHPD(t.AsX(), at[1])
	VMOVLPD(upper, at[2])
	VMOVHPD(upper, at[3])
	VSUBPD(oldest, t, t)
	VADDPD(t, latest, latest)

	VPSUBQ(admitted, index, index) // a true mask is -1
	VPCMPEQQ(l.memory("End", h), index, t)
	VPAND(l.memory("Length", h), t, t)
	VPSUBQ(t, index, index)
}
