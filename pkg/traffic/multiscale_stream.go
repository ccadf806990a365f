package traffic

import (
	"math"
	"math/rand/v2"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/traffic/internal/cascade"
)

// drawnAtOnce bounds the packets that are drawn for a quantum in one go. It is a power of two.
const drawnAtOnce = 1 << 10

// multiscaleRun is one stream of a [Multiscale]. A loop over the few packets of a
// quantum ends where no processor can guess, so there is only one such loop, and
// whatever else must be done to each packet waits until it is sent.
type multiscaleRun struct {
	*packetChain
	dealer       *cascade.Dealer
	random       splitMix
	piece, ahead cascade.Piece
	later        []cascade.Piece

	// The bytes and the time that are still to be filled. Either may be overdrawn.
	bytes, time float64
	unfinished  bool // the quantum holds more packets than are drawn at once

	drawn       [2 * drawnAtOnce]drawnPacket
	factors     [drawnAtOnce]factors // of each quantum
	count, sent int
	gap         float64 // before the next packet
}

// factors multiply the two parts of the gaps in a quantum.
type factors struct{ shortest, slack float64 }

// drawnPacket is followed by a gap of two parts: its group's shortest, and its own slack.
type drawnPacket struct {
	slack          float64
	size           uint32
	group, quantum uint16
}

// splitMix is Steele, Lea and Flood's generator. Unlike rand.PCG, it is inlined and stays in a register.
type splitMix uint64

func (s splitMix) next() (splitMix, uint64) {
	s += golden
	z := uint64(s^s>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return s, z ^ z>>31
}

func (c *packetChain) start(pace *cascade.Model, seeds *rand.PCG) *multiscaleRun {
	r := &multiscaleRun{packetChain: c, random: splitMix(seeds.Uint64()), dealer: pace.Deal(seeds)}
	first := r.dealer.Next()
	r.ahead, r.later = first[0], first[1:]
	return r
}

func (r *multiscaleRun) add(b *packet.Batch, n int) {
	b.Gap, b.Size = slices.Grow(b.Gap, n)[:n], slices.Grow(b.Size, n)[:n]
	for i := 0; i < n; {
		if r.sent == r.count {
			r.sent, r.count = 0, 0
			for quantum := 0; r.count < drawnAtOnce; quantum++ {
				r.fill(quantum)
			}
		}
		gap, some := r.gap, r.drawn[r.sent:min(r.count, r.sent+n-i)]
		gaps, sizes, groups := b.Gap[i:][:len(some)], b.Size[i:][:len(some)], r.groups
		for j, p := range some {
			gaps[j], sizes[j] = picoseconds(gap), p.size
			f := &r.factors[p.quantum%drawnAtOnce]
			gap = float64(groups[p.group].shortest*f.shortest) + float64(p.slack*f.slack)
		}
		r.gap, r.sent, i = gap, r.sent+len(some), i+len(some)
	}
}

// fill draws the packets of the next quantum, and fits their gaps to its duration.
func (r *multiscaleRun) fill(quantum int) {
	if !r.unfinished {
		if len(r.later) == 0 {
			r.later = r.dealer.Next()
		}
		r.piece, r.ahead, r.later = r.ahead, r.later[0], r.later[1:]
		r.bytes, r.time = r.bytes+r.quantum, r.time+r.piece.Duration
	}
	class, drawn, wanted := &r.classes[r.piece.Class], r.drawn[r.count:][:drawnAtOnce], int64(r.bytes)
	state, random := r.random.next()
	group, lacking := uint64(class.first.at(random)), wanted-class.reach
	var shortest, slack float64
	var slackest uint64 // the bits of a slack, which are in the order of its value, and its index
	for i := range drawn {
		state, random = state.next()
		// Half of the bits are enough for each choice.
		g := &r.groups[group]
		size, step := g.sizes.at(random<<32), class.rows[group].at(random)
		own := math.Float64frombits(step &^ groupBits)
		drawn[i] = drawnPacket{own, uint32(size), uint16(group), uint16(quantum)}
		shortest, slack, slackest = shortest+g.shortest, slack+own, max(slackest, step&^(drawnAtOnce-1)|uint64(i))
		if group, lacking = step&groupBits, lacking-int64(size); lacking <= 0 {
			drawn = drawn[:i+1]
			break
		}
	}
	r.random, r.count, r.unfinished = state, r.count+len(drawn), lacking > 0
	r.bytes -= float64(wanted - class.reach - lacking)

	// Bytes that pass between two quanta take time with them, at the pace of the
	// quicker: so a steady burst stays steady, and a silence stays whole.
	pace := r.piece.Duration
	if !r.unfinished {
		pace = min(pace, r.ahead.Duration)
	}
	kept := float64(r.bytes / r.quantum * pace)
	spare := r.time - kept - shortest
	if r.time = kept; spare >= 0 {
		r.factors[quantum] = factors{1, stretch(&drawn[slackest%drawnAtOnce], slack, spare)}
		return
	}
	// Even the shortest gaps overrun. They give way a little, and later quanta pay the rest.
	squeezed := min(-spare, float64(shortest*class.give))
	r.factors[quantum], r.time = factors{shortest: 1 - squeezed/max(shortest, math.SmallestNonzeroFloat64)}, kept+spare+squeezed
}

// stretch returns the factor that changes the packets' slack from one total to
// another. A small change is shared by all. A large one means that a silence too few
// or too many was drawn, so it falls on the longest gap, and a burst stays together.
func stretch(slackest *drawnPacket, from, to float64) float64 {
	const shared = 1.4
	others := from - slackest.slack
	from = max(float64(to*(1/shared)), min(from, float64(to*shared)), others)
	if from == 0 {
		return 0
	}
	slackest.slack = from - others
	return to / from
}
