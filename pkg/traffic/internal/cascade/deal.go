package cascade

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Dealer gives the quanta of one endless run.
type Dealer struct {
	bits   *rand.PCG
	model  *Model
	order  *order
	blocks []Piece
	stages []stage
}

// stage divides the pieces of one level, a few dozen at a time.
type stage struct {
	decks  []deck
	below  *Level
	wholes []Piece // those that wait, after ahead
	ahead  Piece   // the next to divide
	last   Piece   // the latest half
	halves [64]Piece
}

// Deal starts a run of a checked model.
func (m *Model) Deal(source *rand.PCG) *Dealer {
	d := &Dealer{bits: source, model: m, order: newOrder(m.Blocks), stages: make([]stage, len(m.Levels)-1)}
	d.order.stir(rand.New(source), settling, looseness)
	for i := range d.stages {
		s, first := &d.stages[i], d.pieces(i)
		for _, row := range m.Levels[i].Splits {
			s.decks = append(s.decks, newDeck(row, source))
		}
		s.below, s.ahead, s.wholes = &m.Levels[i+1], first[0], first[1:]
	}
	return d
}

// Next returns the next few quanta, which are valid until the next call.
func (d *Dealer) Next() []Piece { return d.pieces(len(d.stages)) }

func (d *Dealer) pieces(level int) []Piece {
	if level == 0 {
		return d.round()
	}
	s := &d.stages[level-1]
	if len(s.wholes) == 0 {
		s.wholes = d.pieces(level - 1)
	}
	n := min(len(s.wholes), len(s.halves)/2)
	for i, after := range s.wholes[:n] {
		first, second := s.divide(s.ahead, d.bits.Uint64())
		turned := 0
		if reversed(s.last, after) {
			turned = 1
		}
		s.halves[2*i+turned], s.halves[2*i+1-turned] = first, second
		s.last, s.ahead = s.halves[2*i+1], after
	}
	s.wholes = s.wholes[n:]
	return s.halves[:2*n]
}

// round returns the blocks in a new order. The effort is in proportion to that of dividing them.
func (d *Dealer) round() []Piece {
	d.order.stir(rand.New(d.bits), 4+1<<min(len(d.stages), 12)/4, looseness)
	d.blocks = d.blocks[:0]
	for _, i := range d.order.blocks {
		d.blocks = append(d.blocks, Piece{int(d.model.Classes[i]), d.model.Blocks[i]})
	}
	return d.blocks
}

// divide deals two classes. What their means lack of the whole's duration is shared
// as their variances are, so that a silence takes it and a steady burst does not.
func (s *stage) divide(whole Piece, random uint64) (first, second Piece) {
	halves := s.decks[whole.Class].deal(random)
	a, b := int(halves[0]), int(halves[1])
	meanA, meanB := s.below.Means[a], s.below.Means[b]
	share, spreadA, spreadB := 0.5, s.below.Spreads[a], s.below.Spreads[b]
	if both := float64(spreadA*spreadA) + float64(spreadB*spreadB); both > 0 {
		share = spreadA * spreadA / both
	}
	duration := meanA + float64(share*(whole.Duration-meanA-meanB))
	// Neither half is squeezed to much less than the quicker class, nor made quicker than
	// any that was seen: or chance would lift the peaks of smooth traffic, level by level.
	least := lesser(max(float64(lesser(meanA, meanB)/2), s.below.Least), float64(whole.Duration/2))
	if duration < least || duration > whole.Duration-least {
		duration = max(least, min(duration, whole.Duration-least))
	}
	return Piece{a, duration}, Piece{b, whole.Duration - duration}
}

// lesser is min for numbers that are not negative, without the cost of allowing for NaN.
func lesser(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

// deck deals the splits of a class without replacement, and starts again when it
// runs out. So each round has the measured number of every class at every level:
// the rarest burst comes once in it, and not a Poisson number of times.
//
// A large deck is dealt a hand at a time, each of which is an even sample of it.
type deck struct {
	splits      []int64
	hands, next int64
	hand        [][2]uint8
}

const handSize = 256

func newDeck(splits []int64, source *rand.PCG) deck {
	var cards int64
	for t := range slices.Chunk(splits, 3) {
		cards += t[2]
	}
	hands := (cards-1)/handSize + 1
	return deck{splits: splits, hands: hands, next: rand.New(source).Int64N(hands)}
}

func (d *deck) deal(random uint64) [2]uint8 {
	if len(d.hand) == 0 {
		d.takeHand()
	}
	last := len(d.hand) - 1
	i, _ := bits.Mul64(random, uint64(len(d.hand)))
	card := d.hand[i]
	d.hand[i] = d.hand[last]
	d.hand = d.hand[:last]
	return card
}

func (d *deck) takeHand() {
	card := d.next
	for t := range slices.Chunk(d.splits, 3) {
		for ; card < t[2]; card += d.hands {
			d.hand = append(d.hand, [2]uint8{uint8(t[0]), uint8(t[1])})
		}
		card -= t[2]
	}
	d.next = (d.next + 1) % d.hands
}
