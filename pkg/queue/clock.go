package queue

import (
	"math"
	"math/bits"

	"lindley/pkg/queue/internal/merge"
)

// clock is an arrival's instant in picoseconds. Its laps let a wait last 38,000
// years, where a packet.Time holds 106 days.
type clock struct {
	ticks uint64
	laps  uint16
}

func (c clock) add(ticks uint64) clock {
	sum, carry := bits.Add64(c.ticks, ticks, 0)
	return clock{sum, c.laps + uint16(carry)}
}

func (c clock) less(earlier clock) clock {
	ticks, borrow := bits.Sub64(c.ticks, earlier.ticks, 0)
	return clock{ticks, c.laps - earlier.laps - uint16(borrow)}
}

// since returns the picoseconds from an earlier reading to c.
func (c clock) since(earlier clock) float64 {
	if ticks := int64(c.ticks - earlier.ticks); ticks >= 0 && c.laps == earlier.laps {
		return float64(ticks)
	}
	d := c.less(earlier)
	return float64(float64(d.laps)*(1<<64)) + float64(d.ticks)
}

// mod returns the picoseconds since the last multiple of a period.
func (c clock) mod(period uint64) uint64 { return bits.Rem64(uint64(c.laps), c.ticks, period) }

// moment is any instant: an offset in picoseconds from the last arrival before
// it. The float is no larger than the work that was queued then, so its precision
// depends neither on the length of the run nor on the silence that follows.
type moment struct {
	clock  clock
	offset float64
}

func (m moment) since(earlier moment) float64 {
	return m.clock.since(earlier.clock) + (m.offset - earlier.offset)
}

// exact is a time in picoseconds: a whole number, less a fraction in units of
// 2^-64. Up to two and a half hours, sums of them are free of rounding, and so
// do not depend on the instant from which they are counted.
type exact struct {
	whole float64
	short uint64
}

func exactly(ps float64) exact {
	whole := math.Ceil(ps)
	return exact{whole, uint64(int64(min(whole-ps, 1-0x1p-53)*(1<<63))) << 1}
}

func (e exact) float() float64 { return e.whole - merge.Fraction(e.short) }

// plus returns e + n x.
func (e exact) plus(n uint32, x exact) exact {
	over, short := bits.Mul64(uint64(n), x.short)
	short, carry := bits.Add64(e.short, short, 0)
	return exact{e.whole + (float64(float64(n)*x.whole) - float64(int64(over+carry))), short}
}

// ticker counts the multiples of a period that time passes, and keeps their
// phase exactly through any silence.
type ticker struct {
	period uint64
	// mark is a tick no later than the last arrival, and ahead counts those
	// after it that have been passed.
	mark  clock
	ahead float64
}

// advance returns how many more ticks have come by a moment.
func (t *ticker) advance(to moment) float64 {
	period, elapsed := float64(t.period), to.clock.since(t.mark)
	if elapsed+to.offset+instant < float64((t.ahead+1)*period) {
		return 0
	}
	rest := to.clock.less(t.mark).mod(t.period)
	counted := t.ahead - math.Round((elapsed-float64(rest))/period)
	t.mark = to.clock.less(clock{ticks: rest})
	t.ahead = max(counted, math.Floor((float64(rest)+to.offset+instant)/period))
	return t.ahead - counted
}
