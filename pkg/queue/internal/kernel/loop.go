package kernel

import "math"

// runPlain is Run without vector instructions. Every product is converted
// before it is added, which forbids a fused multiply-add on any platform.
func (g *Group) runPlain(b *Block) {
	if g.Mode == Infinite && b.Found == nil {
		for l := 0; l < len(g.Queues); l += 2 {
			g.pair(l, b.Gaps, b.Sizes)
		}
		return
	}
	var unobserved struct{ found, sent Vector }
	found, sent, waits := &unobserved.found, &unobserved.sent, g.Waits[0]
	for i, gap := range b.Gaps {
		if b.Found != nil {
			found, sent, waits = &b.Found[i], &b.Sent[i], g.Waits[b.classes()[i]]
		}
		g.step(gap, b.Sizes[i], found, sent)
		g.tally(&g.Sums, b.Sizes[i], found, sent)
		for l := range min(len(g.Queues), Lanes) {
			waits[l][TickBin(g.WaitOf(l, found, sent))]++
		}
	}
}

// left returns the bits of the work that is left after a gap, or zero if that is
// within an Instant. Whether a queue has emptied cannot be predicted, and the compiler
// would branch on a comparison; but as integers, times that are not negative order alike.
func left(work, gap, gapAndInstant float64) uint64 {
	return math.Float64bits(work-gap) & uint64(int64(math.Float64bits(gapAndInstant)-math.Float64bits(work))>>63)
}

// step presents one packet to every lane.
func (g *Group) step(gap, size float64, found, sent *Vector) {
	s := g.State
	for l := range min(len(g.Queues), Lanes) {
		work, kept := math.Float64frombits(left(s.Work[l], gap, gap+Instant)), size
		if g.Mode != Infinite {
			kept = g.admit(l, work, size)
			sent[l] = kept
		}
		found[l], s.Work[l] = work, work+float64(kept*s.ByteTime[l])
	}
}

var refused = math.Copysign(0, -1)

// admit returns how many bytes of a packet enter a queue that holds so much work, or
// -0 if it is refused.
func (g *Group) admit(l int, work, size float64) float64 {
	s := g.State
	switch g.Mode {
	case DropBytes:
		if work+float64(size*s.ByteTime[l]) <= s.Room[l] {
			return size
		}
	case TruncateBytes:
		if fits := math.Floor((s.Room[l] - work) * s.ByteRate[l]); fits >= size || size == 0 {
			return size
		} else if fits > 0 {
			return fits
		}
	default:
		if work <= float64(s.Latest[l]*s.Reach[l])+Instant {
			s.Latest[l] += size - g.ring[s.At[l]]
			g.ring[s.At[l]] = size
			if s.At[l]++; s.At[l] == s.End[l] {
				s.At[l] -= s.Length[l]
			}
			return size
		}
	}
	return refused
}

// pair is runPlain for what is asked most: the totals of infinite buffers. It keeps
// two lanes in registers, whose recursions overlap in the processor.
func (g *Group) pair(l int, gaps, sizes []float64) {
	s, m := g.State, l+1
	waits, byteTime := (*[2]Histogram)(g.Waits[0][l:]), (*[2]float64)(s.ByteTime[l:])
	work0, sum0, square0, weighted0, longest0 := s.Work[l], s.Wait[l], s.WaitSquare[l], s.WaitBytes[l], math.Float64bits(s.WaitMax[l])
	work1, sum1, square1, weighted1, longest1 := s.Work[m], s.Wait[m], s.WaitSquare[m], s.WaitBytes[m], math.Float64bits(s.WaitMax[m])
	sizes = sizes[:len(gaps)]
	for i, gap := range gaps {
		bits0, bits1 := left(work0, gap, gap+Instant), left(work1, gap, gap+Instant)
		longest0, longest1 = max(longest0, bits0), max(longest1, bits1)
		waits[0][bitsBin(bits0)]++
		waits[1][bitsBin(bits1)]++

		wait0, wait1, size := math.Float64frombits(bits0), math.Float64frombits(bits1), sizes[i]
		work0, work1 = wait0+float64(size*byteTime[0]), wait1+float64(size*byteTime[1])
		sum0, sum1 = sum0+wait0, sum1+wait1
		weighted0, weighted1 = weighted0+float64(wait0*size), weighted1+float64(wait1*size)
		square0, square1 = square0+float64(wait0*wait0), square1+float64(wait1*wait1)
	}
	s.Work[l], s.Wait[l], s.WaitSquare[l], s.WaitBytes[l], s.WaitMax[l] = work0, sum0, square0, weighted0, math.Float64frombits(longest0)
	s.Work[m], s.Wait[m], s.WaitSquare[m], s.WaitBytes[m], s.WaitMax[m] = work1, sum1, square1, weighted1, math.Float64frombits(longest1)
}
