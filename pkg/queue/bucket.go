package queue

import (
	"fmt"

	"lindley/pkg/internal/param"
)

// LeakyBucket is a [Shaper] that sends in order of arrival, at one rate.
type LeakyBucket struct {
	Rate float64 `key:"rate" unit:"bit/s" required:"true" range:"[1e-9, inf)" help:"Rate at which the bucket drains."`
	Buffer
}

// PeakRate implements [Shaper].
func (d LeakyBucket) PeakRate() float64 { return d.Rate }

// Start implements [Discipline].
func (d LeakyBucket) Start(port Port) (Server, error) {
	s, err := newShaper(&d, &d.Buffer, port, d.Rate)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// newShaper is newServer for a discipline that sends no faster than peak, if that is given.
func newShaper(discipline any, b *Buffer, port Port, peak float64) (*server, error) {
	// A bad rate, taken as the port's speed, must be blamed on its own key.
	if err := param.Complete(discipline); err != nil {
		return nil, err
	}
	if peak > 0 && !port.varies() {
		port.Speed = min(port.Speed, peak)
	}
	s, err := newServer(discipline, b, port)
	if err == nil && peak > 0 {
		s.setByteTime(max(s.byteTime, byteTime(peak)))
	}
	return s, err
}

// TokenBucket is a [Shaper] that sends in order of arrival, and starts a packet
// once it has a token for each byte. The bucket starts full. The packets that
// start in any t seconds hold at most Burst + t Rate/8 bytes.
type TokenBucket struct {
	Rate  float64 `key:"rate" unit:"bit/s" required:"true" range:"[1e-9, inf)" help:"Rate at which tokens accrue."`
	Burst int64   `key:"burst" unit:"B" required:"true" range:"[1, inf)" help:"Most tokens that the bucket holds; no packet may be larger."`
	Peak  float64 `key:"peak" unit:"bit/s" range:"[1e-9, inf)" help:"Rate at which a packet is sent once it has its tokens; by default the link's, or 1 Tbit/s without a link."`
	Buffer
}

// unhindered is the speed, in bit/s, of a link that is not meant to delay anything.
const unhindered = 1e12

// PeakRate implements [Shaper].
func (d TokenBucket) PeakRate() float64 {
	if d.Peak == 0 {
		return max(unhindered, d.Rate)
	}
	return d.Peak
}

// Start implements [Discipline].
func (d TokenBucket) Start(port Port) (Server, error) {
	s, err := newShaper(&d, &d.Buffer, port, d.Peak)
	if err != nil {
		return nil, err
	}
	if d.Peak > 0 && d.Peak < d.Rate {
		return nil, param.Errorf("peak", "%s bit/s is below the rate of %s bit/s; raise it or leave it out", param.Format(d.Peak), param.Format(d.Rate))
	}
	s.pacer = &tokens{burst: d.Burst, tokenTime: byteTime(d.Rate), byteTime: s.byteTime}
	return s, nil
}

func (d TokenBucket) caveat() string {
	if d.Limit.Packets != 1 {
		return ""
	}
	return `one packet at a time waits for tokens, and those behind it are lost; to drop only what exceeds the bucket, use discipline = "policer"`
}

// tokens is a token bucket, and the pacer of a TokenBucket.
type tokens struct {
	burst               int64
	tokenTime, byteTime float64
	// refill is how long after updated the bucket will be full again.
	refill  float64
	updated moment
}

func (t *tokens) admit(_ clock, bytes uint32) error {
	if int64(bytes) > t.burst {
		return fmt.Errorf("a packet of %d B can never leave a token bucket of %d B; raise burst to the largest packet", bytes, t.burst)
	}
	return nil
}

func (t *tokens) send(at moment, bytes uint32) (hold, byteTime float64) {
	t.refill, t.updated = t.refillAfter(at, bytes), at
	return max(0, t.shortfall(t.refill)), t.byteTime
}

// refillAfter returns how long the bucket would take to fill, if bytes were taken from it.
func (t *tokens) refillAfter(at moment, bytes uint32) float64 {
	return max(0, t.refill-at.since(t.updated)) + float64(float64(bytes)*t.tokenTime)
}

// shortfall returns how long a bucket that takes refill to fill is in debt.
func (t *tokens) shortfall(refill float64) float64 {
	return refill - float64(float64(t.burst)*t.tokenTime)
}
