package packet

import "math"

// Time is a span of time in picoseconds, of at most 106 days.
//
// A running sum of gaps may be used as an instant. It wraps round on longer
// runs, so instants are only ever subtracted: a-b < 0, never a < b.
type Time int64

// Units of Time.
const (
	Picosecond  Time = 1
	Nanosecond       = 1000 * Picosecond
	Microsecond      = 1000 * Nanosecond
	Millisecond      = 1000 * Microsecond
	Second           = 1000 * Millisecond

	// MaxGap is the longest gap that a stream may hold between two packets.
	MaxGap = 100 * 24 * 3600 * Second
)

// Seconds returns the Time nearest to s seconds, or ±MaxGap if s lies beyond.
func Seconds(s float64) Time {
	ps := math.Round(s * float64(Second))
	return Time(max(-float64(MaxGap), min(ps, float64(MaxGap))))
}

// Seconds returns t in seconds.
func (t Time) Seconds() float64 { return float64(t) / float64(Second) }

// Clock adds up gaps exactly, over any length of run. The zero value reads zero.
type Clock struct {
	days int64
	rest Time // in [0, day)
}

const day = 24 * 3600 * Second

// ClockAt returns a clock that reads s seconds, for s >= 0.
func ClockAt(s float64) Clock {
	whole, fraction := math.Modf(s)
	seconds := int64(min(whole, 1<<62))
	c := Clock{days: seconds / 86400, rest: Time(seconds%86400) * Second}
	c.Add(Seconds(fraction))
	return c
}

// Add moves the clock on by gap, which lies in [0, MaxGap].
func (c *Clock) Add(gap Time) {
	c.rest += gap
	if c.rest >= day {
		c.days += int64(c.rest / day)
		c.rest %= day
	}
}

// Before reports whether c reads less than d.
func (c Clock) Before(d Clock) bool {
	return c.days < d.days || c.days == d.days && c.rest < d.rest
}

// Split returns the reading as whole seconds and the remainder.
func (c Clock) Split() (seconds int64, rest Time) {
	return c.days*86400 + int64(c.rest/Second), c.rest % Second
}

// Seconds returns the reading in seconds.
func (c Clock) Seconds() float64 { return float64(c.days*86400) + c.rest.Seconds() }

// Plus returns the sum of two readings.
func (c Clock) Plus(d Clock) Clock {
	c.days += d.days
	c.Add(d.rest)
	return c
}
