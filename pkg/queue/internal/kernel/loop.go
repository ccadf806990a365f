package kernel

import "math"

// runPlain is Run without vector instructions. Every product is converted
// before it is added, which forbids a fused multiply-add on any platform.
func (g *Group) runPlain(b *Block) {
	if g.Mode == Infinite && b.Found == nil && g.staysInRange(len(b.Gaps)) {
		for l := 0; l < len(g.Queues); l += 2 {
			g.pair(l, b.Gaps, b.Sizes)
		}
		return
	}
	for l := range g.Queues {
		g.lane(uint(l), b)
	}
}

// left returns the bits of the work that is left after a gap, or zero if that is
// within an Instant. Whether a queue has emptied cannot be predicted, and the compiler
// would branch on a comparison; but as integers, times that are not negative order alike.
func left(work, gap, gapAndInstant float64) uint64 {
	return math.Float64bits(work-gap) & uint64(int64(math.Float64bits(gapAndInstant)-math.Float64bits(work))>>63)
}

var refused = math.Copysign(0, -1)

// lane presents a block to one lane.
func (g *Group) lane(l uint, b *Block) {
	l %= Lanes // which spares the checks of bounds
	s, waits, sizes := g.State, &g.Waits[0][l], b.Sizes[:len(b.Gaps)]
	work, byteTime := s.Work[l], s.ByteTime[l]
	for i, gap := range b.Gaps {
		bits := left(work, gap, gap+Instant)
		wait, size := math.Float64frombits(bits), sizes[i]
		sent, admitted := size, true
		switch work = wait + float64(size*byteTime); g.Mode {
		case DropBytes:
			admitted = work <= s.Room[l]
		case TruncateBytes:
			if room := (s.Room[l] - wait) * s.ByteRate[l]; room < size && size > 0 {
				if sent, admitted = math.Floor(room), room >= 1; admitted {
					work = wait + float64(sent*byteTime)
					s.Cut[l]++
				}
			}
		case DropPackets:
			if admitted = wait <= float64(s.Latest[l]*s.Reach[l])+Instant; admitted {
				g.rotate(l, size)
			}
		}
		if !admitted {
			work, sent, bits = wait, refused, 0
			s.Refused[l]++
		} else if s.addWait(l, wait, sent); g.Mode != Infinite {
			s.addSent(l, sent)
		}
		if b.Found != nil {
			b.Found[i][l], b.Sent[i][l] = wait, sent
			if b.Classes != nil {
				waits = &g.Waits[b.Classes[i]][l]
			}
		}
		waits[bitsBin(bits)]++
	}
	s.Work[l] = work
}

// pair is lane for what is asked most, the totals of infinite buffers, and for two lanes
// at once, whose recursions overlap in the processor.
func (g *Group) pair(l int, gaps, sizes []float64) {
	s := g.State
	var two [2]running
	for i := range two {
		two[i] = running{s.ByteTime[l+i], s.Work[l+i], s.Wait[l+i], s.WaitSquare[l+i], s.WaitBytes[l+i], math.Float64bits(s.WaitMax[l+i])}
	}
	runPair(&two, (*[2]Histogram)(g.Waits[0][l:]), gaps, sizes)
	for i, r := range two {
		s.Work[l+i], s.Wait[l+i], s.WaitSquare[l+i], s.WaitBytes[l+i], s.WaitMax[l+i] = r.work, r.sum, r.square, r.weighted, math.Float64frombits(r.longest)
	}
}

type running struct {
	byteTime, work, sum, square, weighted float64
	longest                               uint64
}

// runPair is a function of its own so that all it needs fits in the registers.
func runPair(two *[2]running, waits *[2]Histogram, gaps, sizes []float64) {
	work0, sum0, square0, weighted0, longest0 := two[0].work, two[0].sum, two[0].square, two[0].weighted, two[0].longest
	work1, sum1, square1, weighted1, longest1 := two[1].work, two[1].sum, two[1].square, two[1].weighted, two[1].longest
	waits0, waits1, sizes := &waits[0], &waits[1], sizes[:len(gaps)]
	for i, gap := range gaps {
		bits0, bits1 := left(work0, gap, gap+Instant), left(work1, gap, gap+Instant)
		wait0, wait1, size := math.Float64frombits(bits0), math.Float64frombits(bits1), sizes[i]
		work0, work1 = wait0+float64(size*two[0].byteTime), wait1+float64(size*two[1].byteTime)
		sum0, sum1 = sum0+wait0, sum1+wait1
		weighted0, weighted1 = weighted0+float64(wait0*size), weighted1+float64(wait1*size)
		square0, square1 = square0+float64(wait0*wait0), square1+float64(wait1*wait1)
		longest0, longest1 = max(longest0, bits0), max(longest1, bits1)
		waits0[uint16(bits0>>BinShift)]++
		waits1[uint16(bits1>>BinShift)]++
	}
	two[0].work, two[0].sum, two[0].square, two[0].weighted, two[0].longest = work0, sum0, square0, weighted0, longest0
	two[1].work, two[1].sum, two[1].square, two[1].weighted, two[1].longest = work1, sum1, square1, weighted1, longest1
}
