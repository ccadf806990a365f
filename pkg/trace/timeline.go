package trace

// timeline wraps a table's decoder so that it delivers times that only grow,
// where the table holds gaps or times of day.
func (c *cells) timeline(s *session, from decoder) decoder {
	switch {
	case c.gaps:
		return &retimer{from: from, retime: func(gap instant) instant {
			s.elapsed = s.elapsed.plus(gap)
			return s.elapsed
		}}
	case c.kind == clockTimes:
		return &retimer{from: from, retime: s.pastMidnight}
	}
	return from
}

// pastMidnight takes a step back of more than half a day for a new day. A step
// forward of nearly a whole day is a packet from just before midnight.
func (s *session) pastMidnight(clock instant) instant {
	switch step := clock.minus(s.lastClock).sec; {
	case step < -secondsPerDay/2:
		s.elapsed.sec += secondsPerDay
		if s.Order == "sort" {
			s.warn("a time of day that steps back by over 12 hours is taken to be on the next day")
		}
	case step >= secondsPerDay-60 && s.elapsed.sec > 0:
		s.elapsed.sec -= secondsPerDay
	}
	s.lastClock = clock
	return clock.plus(s.elapsed)
}

// retimer is a decoder that changes the times of another, one by one.
type retimer struct {
	from    decoder
	retime  func(instant) instant
	in      block
	done    int // packets of in
	err     error
	time    instant
	pending bool // time is that of the next packet
}

func (r *retimer) next(b *block) error {
	if r.done == r.in.len() {
		r.done, r.err = 0, r.from.next(&r.in)
	}
	b.reset()
	start := r.done
	for ; r.done < r.in.len(); r.done++ {
		if !r.pending {
			r.time = r.retime(r.in.time(r.done))
		}
		if r.pending = !b.fits(r.time); r.pending {
			break
		}
		b.add(r.time, r.in.size[r.done])
	}
	b.class = append(b.class, part(r.in.class, start, r.done)...)
	b.dest = append(b.dest, part(r.in.dest, start, r.done)...)
	if r.in.line > 0 {
		b.line = r.in.line + int64(start)
	}
	if r.pending {
		return nil
	}
	return r.err
}

func (r *retimer) close() { r.from.close() }
