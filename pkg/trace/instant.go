package trace

import (
	"cmp"
	"fmt"
	"math/bits"
	"strings"

	"lindley/pkg/packet"
)

const secondsPerDay = 24 * 3600

// maxSeconds bounds every time that is read, so that sums cannot overflow.
const maxSeconds = 1e13

// instant is an exact time or span of any length.
type instant struct {
	sec int64
	ps  packet.Time // in [0, packet.Second)
}

func (t instant) add(d packet.Time) instant {
	t.sec += int64(d / packet.Second)
	return t.carry(d % packet.Second)
}

// carry adds less than a second, of either sign.
func (t instant) carry(d packet.Time) instant {
	switch t.ps += d; {
	case t.ps < 0:
		return instant{t.sec - 1, t.ps + packet.Second}
	case t.ps >= packet.Second:
		return instant{t.sec + 1, t.ps - packet.Second}
	}
	return t
}

func (t instant) plus(u instant) instant  { return instant{t.sec + u.sec, t.ps}.carry(u.ps) }
func (t instant) minus(u instant) instant { return instant{t.sec - u.sec, t.ps}.carry(-u.ps) }

func (t instant) compare(u instant) int {
	if t.sec != u.sec {
		return cmp.Compare(t.sec, u.sec)
	}
	return cmp.Compare(t.ps, u.ps)
}

func (t instant) before(u instant) bool { return t.sec < u.sec || t.sec == u.sec && t.ps < u.ps }

// wrapped returns t in picoseconds modulo 2^64. The difference of two such
// values is right while they lie within 106 days of each other.
func (t instant) wrapped() packet.Time { return packet.Time(t.sec)*packet.Second + t.ps }

// String returns t as a decimal number of seconds, with its unit.
func (t instant) String() string {
	if t.sec < 0 {
		return "-" + instant{}.minus(t).String()
	}
	return strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%d.%012d", t.sec, t.ps), "0"), ".") + " s"
}

// fraction returns ticks/perSecond of a second to the nearest picosecond, for
// ticks < perSecond. The result may be a whole second.
func fraction(ticks, perSecond uint64) packet.Time {
	hi, lo := bits.Mul64(ticks, uint64(packet.Second))
	lo, carry := bits.Add64(lo, perSecond/2, 0)
	ps, _ := bits.Div64(hi+carry, lo, perSecond)
	return packet.Time(ps)
}

// fixedPoint converts a DAG card's timestamp: 32 bits of seconds and 32 of fraction.
func fixedPoint(stamp uint64) instant {
	return instant{sec: int64(stamp >> 32)}.carry(fixedFraction(uint32(stamp)))
}

// fixedFraction is fraction(ticks, 2^32) without a division: 10^12 is 5^12 x 2^12.
func fixedFraction(ticks uint32) packet.Time { return (packet.Time(ticks)*244_140_625 + 1<<19) >> 20 }

var pow10 = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}
