package decode

import (
	"cmp"
	"fmt"
	"math/bits"
	"strings"

	"lindley/pkg/packet"
)

// SecondsPerDay ignores leap seconds, as Unix time does.
const SecondsPerDay = 24 * 3600

// MaxSeconds bounds every time that is read, so that sums cannot overflow.
const MaxSeconds = 1e13

// Instant is an exact time or span of any length.
type Instant struct {
	Sec int64
	Ps  packet.Time // in [0, packet.Second)
}

// Add returns t + d.
func (t Instant) Add(d packet.Time) Instant {
	t.Sec += int64(d / packet.Second)
	return t.Carry(d % packet.Second)
}

// Carry adds less than a second, of either sign.
func (t Instant) Carry(d packet.Time) Instant {
	switch t.Ps += d; {
	case t.Ps < 0:
		return Instant{t.Sec - 1, t.Ps + packet.Second}
	case t.Ps >= packet.Second:
		return Instant{t.Sec + 1, t.Ps - packet.Second}
	}
	return t
}

// Plus returns t + u.
func (t Instant) Plus(u Instant) Instant { return Instant{t.Sec + u.Sec, t.Ps}.Carry(u.Ps) }

// Minus returns t - u.
func (t Instant) Minus(u Instant) Instant { return Instant{t.Sec - u.Sec, t.Ps}.Carry(-u.Ps) }

// Compare is as cmp.Compare.
func (t Instant) Compare(u Instant) int {
	if t.Sec != u.Sec {
		return cmp.Compare(t.Sec, u.Sec)
	}
	return cmp.Compare(t.Ps, u.Ps)
}

// Before reports whether t < u.
func (t Instant) Before(u Instant) bool { return t.Sec < u.Sec || t.Sec == u.Sec && t.Ps < u.Ps }

// Wrapped returns t in picoseconds modulo 2^64. The difference of two such
// values is right while they lie within 106 days of each other.
func (t Instant) Wrapped() packet.Time { return packet.Time(t.Sec)*packet.Second + t.Ps }

// Seconds returns the nearest float, or one next to it.
func (t Instant) Seconds() float64 { return float64(t.Sec) + t.Ps.Seconds() }

// String returns t as a decimal number of seconds, with its unit.
func (t Instant) String() string {
	if t.Sec < 0 {
		return "-" + Instant{}.Minus(t).String()
	}
	return strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%d.%012d", t.Sec, t.Ps), "0"), ".") + " s"
}

// Fraction returns ticks/perSecond of a second to the nearest picosecond, for
// ticks < perSecond. The result may be a whole second.
func Fraction(ticks, perSecond uint64) packet.Time {
	hi, lo := bits.Mul64(ticks, uint64(packet.Second))
	lo, carry := bits.Add64(lo, perSecond/2, 0)
	ps, _ := bits.Div64(hi+carry, lo, perSecond)
	return packet.Time(ps)
}

// FixedPoint converts a DAG card's timestamp: 32 bits of seconds and 32 of fraction.
func FixedPoint(stamp uint64) Instant {
	return Instant{Sec: int64(stamp >> 32)}.Carry(FixedFraction(uint32(stamp)))
}

// FixedFraction is fraction(ticks, 2^32) without a division: 10^12 is 5^12 x 2^12.
func FixedFraction(ticks uint32) packet.Time { return (packet.Time(ticks)*244_140_625 + 1<<19) >> 20 }

// Pow10 holds the powers of ten that fit.
var Pow10 = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}
