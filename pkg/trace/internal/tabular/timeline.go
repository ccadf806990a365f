package tabular

import "lindley/pkg/trace/internal/decode"

// Timeline wraps a table's decoder so that it delivers times that only grow,
// where the table holds gaps or times of day.
func (c *Cells) Timeline(s *decode.Session, from decode.Decoder) decode.Decoder {
	switch {
	case c.Gaps:
		return &retimer{from: from, retime: func(gap decode.Instant) decode.Instant {
			s.Elapsed = s.Elapsed.Plus(gap)
			return s.Elapsed
		}}
	case c.Kind == clockTimes:
		return &retimer{from: from, retime: func(clock decode.Instant) decode.Instant { return pastMidnight(s, clock) }}
	}
	return from
}

// pastMidnight takes a step back of more than half a day for a new day. A step
// forward of nearly a whole day is a packet from just before midnight.
func pastMidnight(s *decode.Session, clock decode.Instant) decode.Instant {
	switch step := clock.Minus(s.LastClock).Sec; {
	case step < -decode.SecondsPerDay/2:
		s.Elapsed.Sec += decode.SecondsPerDay
		if s.Order == "sort" {
			s.Warn("a time of day that steps back by over 12 hours is taken to be on the next day")
		}
	case step >= decode.SecondsPerDay-60 && s.Elapsed.Sec > 0:
		s.Elapsed.Sec -= decode.SecondsPerDay
	}
	s.LastClock = clock
	return clock.Plus(s.Elapsed)
}

// retimer is a decoder that changes the times of another, one by one.
type retimer struct {
	from    decode.Decoder
	retime  func(decode.Instant) decode.Instant
	in      decode.Block
	done    int // packets of in
	err     error
	time    decode.Instant
	pending bool // time is that of the next packet
}

func (r *retimer) Next(b *decode.Block) error {
	if r.done == r.in.Len() {
		r.done, r.err = 0, r.from.Next(&r.in)
	}
	b.Reset()
	start := r.done
	for ; r.done < r.in.Len(); r.done++ {
		if !r.pending {
			r.time = r.retime(r.in.Time(r.done))
		}
		if r.pending = !b.Fits(r.time); r.pending {
			break
		}
		b.Add(r.time, r.in.Size[r.done])
	}
	b.Class = append(b.Class, decode.Part(r.in.Class, start, r.done)...)
	b.Dest = append(b.Dest, decode.Part(r.in.Dest, start, r.done)...)
	if r.in.Line > 0 {
		b.Line = r.in.Line + int64(start)
	}
	if r.pending {
		return nil
	}
	return r.err
}

func (r *retimer) Close() { r.from.Close() }
