package tabular

import "lindley/pkg/trace/internal/decode"

// Timeline wraps a table's decoder so that it delivers times that only grow,
// where the table holds gaps or times of day, and only the rows that pass the filters.
func (c *Cells) Timeline(s *decode.Session, from decode.Decoder) decode.Decoder {
	if from = c.retimed(s, from); len(c.hosts) > 0 || c.sign == "positive" || c.sign == "negative" {
		return &sieve{Decoder: from, session: s}
	}
	return from
}

func (c *Cells) retimed(s *decode.Session, from decode.Decoder) decode.Decoder {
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

// sieve is a decoder that takes the rows marked Dropped out of another's.
type sieve struct {
	decode.Decoder
	session *decode.Session
	rows    int64
}

func (v *sieve) Next(b *decode.Block) error {
	err := v.Decoder.Next(b)
	if v.session.Origin == nil && b.Len() > 0 {
		v.session.Origin = new(b.Time(0))
	}
	for i, size := range b.Size {
		if v.rows++; size&Dropped == 0 {
			b.Set(len(b.Numbers), b.Row(i))
			b.Numbers = append(b.Numbers, v.rows)
		}
	}
	v.session.Filtered += int64(b.Len() - len(b.Numbers))
	b.Keep(0, len(b.Numbers))
	b.Line = 0
	return err
}
