package kernel

import "math"

// RunPlain is Run without vector instructions. Every product is converted
// before it is added, which forbids a fused multiply-add on any platform.
func (s *State) RunPlain(mode Mode, n int, gaps, sizes []float64, waits *[Lanes]Histogram, ring []float64) {
	for lane := range n {
		if mode == Infinite {
			s.infinite(lane, gaps, sizes, &waits[lane])
		} else {
			s.limited(mode, lane, gaps, sizes, &waits[lane], ring)
		}
	}
}

// positive returns x, or zero if x is within an Instant of it or below. It
// takes no branch, since whether a queue has emptied cannot be predicted.
func positive(x float64) float64 {
	bits := math.Float64bits(x)
	if x <= Instant {
		bits = 0
	}
	return math.Float64frombits(bits)
}

func (s *State) infinite(l int, gaps, sizes []float64, waits *Histogram) {
	work, byteTime := s.Work[l], s.ByteTime[l]
	sum, square, weighted, longest := s.Wait[l], s.WaitSquare[l], s.WaitBytes[l], s.WaitMax[l]
	sizes = sizes[:len(gaps)]
	for i, gap := range gaps {
		wait := positive(work - gap)
		work = wait + float64(sizes[i]*byteTime)

		sum += wait
		square += float64(wait * wait)
		weighted += float64(wait * sizes[i])
		if wait > longest {
			longest = wait
		}
		waits.Add(wait / Ticks)
	}
	s.Work[l] = work
	s.Wait[l], s.WaitSquare[l], s.WaitBytes[l], s.WaitMax[l] = sum, square, weighted, longest
}

func (s *State) limited(mode Mode, l int, gaps, sizes []float64, waits *Histogram, ring []float64) {
	for i, gap := range gaps {
		wait := positive(s.Work[l] - gap)
		sent, admitted := s.admit(mode, l, wait, sizes[i])
		if !admitted {
			s.Work[l] = wait
			s.Refused[l]++
			waits.Add(0)
			continue
		}
		s.Work[l] = wait + float64(sent*s.ByteTime[l])
		if sent < sizes[i] {
			s.Cut[l]++
		}
		if mode == DropPackets {
			s.Latest[l] += sent - ring[s.At[l]]
			ring[s.At[l]] = sent
			if s.At[l]++; s.At[l] == s.End[l] {
				s.At[l] -= s.Length[l]
			}
		}
		s.Sent[l] += sent
		s.SentSquare[l] += float64(sent * sent)
		s.Wait[l] += wait
		s.WaitSquare[l] += float64(wait * wait)
		s.WaitBytes[l] += float64(wait * sent)
		s.WaitMax[l] = max(s.WaitMax[l], wait)
		waits.Add(wait / Ticks)
	}
}

// admit returns how many bytes of a packet enter a queue that holds so much
// work, and whether the packet enters at all.
func (s *State) admit(mode Mode, l int, work, size float64) (sent float64, admitted bool) {
	switch mode {
	case DropBytes:
		return size, work+float64(size*s.ByteTime[l]) <= s.Room[l]
	case TruncateBytes:
		sent = min(size, max(0, math.Floor((s.Room[l]-work)*s.ByteRate[l])))
		return sent, sent > 0 || sent == size
	default:
		return size, work <= float64(s.Latest[l]*s.Reach[l])+Instant
	}
}
