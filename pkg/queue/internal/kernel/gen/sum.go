package main

//revive:disable:dot-imports // avo reads as assembly only with its names in scope
import (
	"reflect"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"lindley/pkg/queue/internal/kernel"
)

// sum writes a loop of Group.ByClass or Group.ByWindow. Only halves may be limited.
func sum(f form, kind int, limited bool) {
	l, first := newLoop(f), Load(Param("classes").Base(), GP64())
	sizes := l.column("Sizes")
	founds, sents := l.waits(limited)
	l.sums = Mem{Base: first}
	var classes Mem
	var held []string
	if kind == kernel.WindowLoop {
		held = []string{"Packets", "Wait", "WaitSquare", "WaitMax", "Peak"}
	} else {
		classes, l.sums = l.column("Classes"), Mem{Base: GP64()}
	}
	l.each(held, func() {
		if kind != kernel.WindowLoop {
			at := l.sums.Base.(GPVirtual)
			MOVWLZX(classes, at.As32())
			IMUL3Q(U32(reflect.TypeFor[kernel.Sums]().Size()), at, at)
			ADDQ(first, at)
		}
		size := l.vector()
		VBROADCASTSD(sizes, size)
		l.arrive(size)
		for h := range l.vectors() {
			wait, sent, refused := l.vector(), size, VecVirtual(nil)
			VMOVUPD(founds.Offset(32*h), wait)
			if limited {
				sent = YMM()
				VMOVUPD(sents.Offset(32*h), sent)
				refused = l.tallyDrops(h, size, sent)
			}
			if kind != kernel.ClassLoop {
				l.window(h, wait, sent, refused)
				continue
			}
			if limited {
				VANDNPD(wait, refused, wait)
				l.tallySent(h, sent)
			}
			l.tally(h, wait, sent)
		}
	})
}

// arrive adds 1, the size and its square to the three words from Packets.
func (l *loop) arrive(size VecVirtual) {
	x, y := l.vector(), YMM()
	VBLENDPD(U8(0b1001), one, size.AsY(), x.AsY())
	VBLENDPD(U8(0b1011), one, size.AsY(), y)
	VMULPD(x.AsY(), y, x.AsY())
	l.update(VADDPD, "Packets", 0, x)
}

// tallyDrops counts the lanes that refused or cut a packet, and returns a mask of the former.
func (l *loop) tallyDrops(h int, size, sent VecVirtual) (refused VecVirtual) {
	refused, t := YMM(), YMM()
	VPCMPEQQ(sign, sent, refused)
	VANDPD(one, refused, t)
	l.update(VADDPD, "Refused", h, t)
	VCMPPD(greater, sent, size, t)
	VANDNPD(t, refused, t)
	VANDPD(one, t, t)
	l.update(VADDPD, "Cut", h, t)
	return refused
}

func (l *loop) tallySent(h int, sent VecVirtual) {
	t := YMM()
	l.update(VADDPD, "Sent", h, sent)
	VMULPD(sent, sent, t)
	l.update(VADDPD, "SentSquare", h, t)
}

func (l *loop) tally(h int, wait, sent VecVirtual) {
	t := l.vector()
	l.update(VADDPD, "Wait", h, wait)
	l.update(VMAXPD, "WaitMax", h, wait)
	VMULPD(wait, wait, t)
	l.update(VADDPD, "WaitSquare", h, t)
	VMULPD(wait, sent, t)
	l.update(VADDPD, "WaitBytes", h, t)
}

// window takes a mask of the lanes that refused the packet, or nil if none can.
func (l *loop) window(h int, found, sent, refused VecVirtual) {
	t := l.vector()
	VMULPD(l.memory("ByteRate", h), found, t)
	VADDPD(sent, t, t)
	l.update(VMAXPD, "Peak", h, t)
	VSUBPD(l.memory("Pivot", h), found, t)
	if refused != nil {
		VANDNPD(t, refused, t)
		VANDNPD(found, refused, found)
	}
	l.update(VMAXPD, "WaitMax", h, found)
	l.update(VADDPD, "Wait", h, t)
	VMULPD(t, t, t)
	l.update(VADDPD, "WaitSquare", h, t)
}
