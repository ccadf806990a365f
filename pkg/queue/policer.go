package queue

// Policer drops at once each packet for which its token bucket lacks a token for
// every byte, and leaves those tokens in the bucket. The rest go to a FIFO. The
// bucket starts full. It is a [Shaper] only in that it needs no link.
type Policer struct {
	Rate  float64 `key:"rate" unit:"bit/s" required:"true" range:"[1e-9, inf)" help:"Rate at which tokens accrue."`
	Burst int64   `key:"burst" unit:"B" required:"true" range:"[1, inf)" help:"Most tokens that the bucket holds; a larger packet is always dropped."`
	Buffer
}

// PeakRate implements [Shaper].
func (d Policer) PeakRate() float64 { return max(unhindered, d.Rate) }

// Start implements [Discipline].
func (d Policer) Start(port Port) (Server, error) {
	s, err := newShaper(&d, &d.Buffer, port, 0)
	if err != nil {
		return nil, err
	}
	s.gate = &tokens{burst: d.Burst, tokenTime: byteTime(d.Rate)}
	return s, nil
}

func (t *tokens) passes(now clock, bytes uint32) bool {
	at := moment{clock: now}
	refill := t.refillAfter(at, bytes)
	if t.shortfall(refill) > instant || int64(bytes) > t.burst {
		return false
	}
	t.refill, t.updated = refill, at
	return true
}
