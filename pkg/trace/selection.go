package trace

import (
	"io"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// Select returns the packets of s that start, skip, duration and limit would
// keep of a trace, with the overhead added as far as a size allows. As in a
// trace, time counts from the first packet.
func Select(s packet.Stream, o Options) packet.Stream {
	return &excerpt{Stream: s, selection: newSelection(&o)}
}

type excerpt struct {
	packet.Stream
	selection
}

func (e *excerpt) Read(b *packet.Batch) error {
	for b.Reset(); b.Len() == 0; {
		if e.done {
			return io.EOF
		}
		if err := e.Stream.Read(b); err != nil {
			return err
		}
		if e.passed == 0 {
			b.Gap[0] = 0
		}
		i, j := e.choose(b.Gap)
		b.Gap, b.Size = decode.Front(b.Gap, i, j), decode.Front(b.Size, i, j)
		b.Class, b.Dest = decode.Front(b.Class, i, j), decode.Front(b.Dest, i, j)
	}
	for i, size := range b.Size {
		b.Size[i] = uint32(max(0, min(int64(size)+e.overhead, packet.MaxSize)))
	}
	return nil
}

// selection applies start, skip, duration and limit, in that order.
type selection struct {
	overhead        int64
	start, duration decode.Instant
	skip, limit     int64 // what is left of each; a negative limit is none
	// rebase is set if duration counts from the first packet kept, not from start.
	rebase bool

	first, now, end decode.Instant // since the origin of the trace
	begun           bool
	done            bool
	cutOff          bool  // a packet after the last one kept was left out
	passed          int64 // packets up to the last one kept
}

func newSelection(o *Options) selection {
	s := selection{overhead: int64(o.Overhead), skip: o.Skip, limit: o.Limit, rebase: o.Skip > 0}
	s.start, _ = tabular.FloatInstant(o.Start, 0) // their ranges keep them in bounds
	s.duration, _ = tabular.FloatInstant(o.Duration, 0)
	if o.Duration > 0 && s.duration == (decode.Instant{}) {
		s.duration.Ps = 1
	}
	if o.Limit == 0 {
		s.limit = -1
	}
	return s
}

// choose returns which of the next packets are selected: i to j-1.
func (s *selection) choose(gaps []packet.Time) (i, j int) {
	j = len(gaps)
	if !s.begun {
		i = s.begin(gaps)
	}
	if s.duration != (decode.Instant{}) {
		for k := i; k < j; k++ {
			if s.now = s.now.Add(gaps[k]); !s.now.Before(s.end) {
				j, s.done = k, true
			}
		}
	}
	if s.limit >= 0 {
		j = i + int(min(int64(j-i), s.limit))
		s.limit -= int64(j - i)
		s.done = s.done || s.limit == 0
	}
	s.passed, s.cutOff = s.passed+int64(j), j < len(gaps)
	return i, j
}

// begin returns the index of the first packet past start and skip, whose gap
// it makes zero, or len(gaps).
func (s *selection) begin(gaps []packet.Time) int {
	for i, gap := range gaps {
		if s.now = s.now.Add(gap); s.now.Before(s.start) {
			continue
		}
		if s.skip > 0 {
			s.skip--
			continue
		}
		s.begun, s.first, s.end, gaps[i] = true, s.now, s.start.Plus(s.duration), 0
		if s.rebase {
			s.end = s.now.Plus(s.duration)
		}
		return i
	}
	return len(gaps)
}
