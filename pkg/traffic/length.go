package traffic

import (
	"io"
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Length says when a generated source ends. Exactly one field is given, unless
// the model is fitted: then it is as long as what it was fitted to.
type Length struct {
	Packets  int64   `key:"packets" unit:"packets" range:"[1, 1e15]" help:"Length as an exact number of packets; give this, duration or slots, unless the source is fitted."`
	Duration float64 `key:"duration" unit:"s" range:"[1e-12, 1e15]" help:"Length as a time."`
	Slots    int64   `key:"slots" unit:"slots" range:"[1, 1e18]" help:"Length as a number of slots, for a slotted source."`
}

// check returns an error unless exactly one length is given, of a kind that the source has.
func (l Length) check(slotted bool) error {
	switch {
	case l.Slots != 0 && !slotted:
		return param.Errorf("slots", "this source has no slots; give packets or duration")
	case l == Length{} && slotted:
		return param.Errorf("packets", "the source has no length; give packets, duration or slots")
	case l == Length{}:
		return param.Errorf("packets", "the source has no length; give packets or duration")
	case l.Packets != 0 && l.Duration != 0:
		return param.Errorf("duration", "packets is given too; give only one length")
	case l.Slots != 0 && (l.Packets != 0 || l.Duration != 0):
		return param.Errorf("slots", "packets or duration is given too; give only one length")
	}
	return nil
}

// key returns the key that gives the length.
func (l Length) key() string {
	switch {
	case l.Packets != 0:
		return "packets"
	case l.Slots != 0:
		return "slots"
	}
	return "duration"
}

// The bounds on a mean gap, in seconds. Half a picosecond is 1% of the first,
// and packet.MaxGap is twenty times the second.
const (
	shortestMeanGap = 50e-12
	longestMeanGap  = 5 * 24 * 3600
)

// checkMeanGap blames key if the mean gap, in seconds, is out of bounds.
func checkMeanGap(key string, gap float64) error {
	if gap >= shortestMeanGap && gap <= longestMeanGap {
		return nil
	}
	return param.Errorf(key, "puts %.3g s between packets on average; change it to give from 50 ps to 5 days", gap)
}

// expected returns roughly how many packets a source of that many packets a second holds.
func (l Length) expected(rate float64) float64 {
	if l.Packets != 0 {
		return float64(l.Packets)
	}
	return l.Duration * rate
}

// stream returns the packets that add appends, up to the length, for a source
// without slots. A duration keeps the packets that arrive by its end. Each call
// of add is given an empty batch, and appends up to n packets; none ends the stream.
func (l Length) stream(add func(b *packet.Batch, n int)) packet.Stream {
	if l.Packets != 0 {
		return &generated{add: add, left: l.Packets}
	}
	return &generated{add: add, left: math.MaxInt64, timed: true, end: packet.ClockAt(l.Duration), step: 64}
}

type generated struct {
	add  func(*packet.Batch, int)
	left int64 // packets

	timed      bool
	clock, end packet.Clock
	step       int // grows to a full batch, so that a short stream draws little that it discards
}

func (g *generated) Read(b *packet.Batch) error {
	b.Reset()
	switch {
	case g.left == 0:
	case g.timed:
		g.step = min(2*g.step, packet.BatchSize)
		g.add(b, g.step)
		g.cut(b)
	default:
		g.add(b, int(min(g.left, packet.BatchSize)))
		g.left -= int64(b.Len())
	}
	return endIfEmpty(b)
}

// cut drops the packets that arrive after the end.
func (g *generated) cut(b *packet.Batch) {
	for i, gap := range b.Gap {
		if g.clock.Add(gap); g.end.Before(g.clock) {
			*b, g.left = *b.Slice(0, i), 0
			return
		}
	}
}

func (g *generated) Close() error { return nil }

func endIfEmpty(b *packet.Batch) error {
	if b.Len() == 0 {
		return io.EOF
	}
	return nil
}
