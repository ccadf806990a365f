package cascade

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

const (
	// Classes is the most classes that a fit gives a level.
	Classes = 16
	// FewestBlocks is the least number of blocks that a fit makes; it makes under twice as many.
	FewestBlocks = 32
)

// Survey is the first pass of a fit. It learns the durations of pieces of 1, 2, 4, ...
// bytes, of which only those that can hold the largest packet are kept up.
type Survey struct {
	least  int // the logarithm of the smallest piece
	levels [64]struct {
		Histogram
		half    float64
		waiting bool
	}
	filled int64 // the bytes, and the time, of the smallest piece so far
	time   float64
}

// Add takes a packet, and the time until the next.
func (s *Survey) Add(size uint32, seconds float64) {
	for ; int64(size) > 1<<s.least; s.least++ {
		if l := &s.levels[s.least]; l.waiting {
			s.filled, s.time = s.filled+1<<s.least, s.time+l.half
		}
	}
	s.time += seconds
	if s.filled += int64(size); s.filled < 1<<s.least {
		return
	}
	s.filled -= 1 << s.least
	beyond := float64(seconds * float64(s.filled) / float64(size))
	duration := s.time - beyond
	s.time = beyond
	for i := s.least; ; i++ {
		l := &s.levels[i]
		l.Add(duration, 1)
		if l.waiting = !l.waiting; l.waiting {
			l.half = duration
			return
		}
		duration += l.half
	}
}

// Counter is the second pass of a fit. It is given the quanta.
type Counter struct {
	// Quantum is the bytes in a quantum. They make a whole number of blocks, and Left is how many are still to come.
	Quantum float64
	Left    int64
	levels  []counted // from the quanta up
	blocks  []Piece
}

type counted struct {
	classes Classifier
	least   float64
	tallies [Classes]Tally
	splits  [Classes][Classes][Classes]int64
	// A piece's split is counted once the next piece is known.
	held   int      // its class
	before Piece    // the half before it
	halves [2]Piece // its own
	seen   int64
	half   Piece // awaits its partner, if seen is odd
}

// Counter plans a cascade over the surveyed bytes, which took so many seconds,
// with quanta near the given size. It is nil if there are too few bytes for that.
func (s *Survey) Counter(bytes int64, seconds, quantum float64) *Counter {
	_, least := math.Frexp(quantum / math.Sqrt2)
	top := bits.Len64(uint64(bytes/FewestBlocks)) - 1
	if least = max(min(least, top), s.least); top < least {
		return nil
	}
	c := &Counter{Left: bytes >> top << (top - least), levels: make([]counted, top-least+1)}
	c.Quantum = float64(bytes) / float64(c.Left)
	for i := range c.levels {
		mean := seconds / float64(c.Left>>i)
		c.levels[i].classes = s.levels[least+i].Classifier(Classes, math.Ldexp(c.Quantum, -least), mean/100)
	}
	return c
}

// Add takes the duration of the next quantum, and returns its class.
func (c *Counter) Add(duration float64) int {
	c.Left--
	return c.add(0, duration, [2]Piece{})
}

func (c *Counter) add(level int, duration float64, halves [2]Piece) int {
	l := &c.levels[level]
	p := Piece{l.classes.Of(duration), duration}
	l.tallies[p.Class].Add(duration)
	if l.seen == 0 || duration < l.least {
		l.least = duration
	}
	if l.seen++; l.seen > 1 && level > 0 {
		l.count(p)
	}
	l.held, l.before, l.halves = p.Class, l.halves[1], halves
	switch {
	case level == len(c.levels)-1:
		c.blocks = append(c.blocks, p)
	case l.seen%2 == 1:
		l.half = p
	default:
		c.add(level+1, l.half.Duration+duration, [2]Piece{l.half, p})
	}
	if c.Left == 0 && level > 0 {
		l.count(p)
	}
	return p.Class
}

// count records the split of the held piece, given the piece after it.
func (l *counted) count(after Piece) {
	first, second := l.halves[0], l.halves[1]
	if reversed(l.before, after) {
		first, second = second, first
	}
	l.splits[l.held][first.Class][second.Class]++
}

// Model returns the cascade, with at most so many classes at a level, and the
// number that each class of quantum has in it.
func (c *Counter) Model(classes int) (m *Model, quanta []int) {
	m = new(Model)
	var numbers []int
	for i := range c.levels {
		l, below, halves := Level{Least: Round(c.levels[i].least, 5)}, numbers, 0
		numbers, l.Means, l.Spreads = Merge(c.levels[i].tallies[:], classes)
		if i == 0 {
			quanta = numbers
		} else {
			halves = len(m.Levels[0].Means)
			l.Splits = Rows(len(l.Means), halves, halves, func(add func(row, first, second int, count int64)) {
				for whole, splits := range &c.levels[i].splits {
					for first, row := range splits {
						for second, n := range row {
							add(numbers[whole], below[first], below[second], n)
						}
					}
				}
			})
		}
		m.Levels = slices.Insert(m.Levels, 0, l)
	}
	var durations []float64
	for _, block := range c.blocks {
		durations = append(durations, Round(block.Duration, 7))
	}
	// The blocks' true order would tell when the capture was busy.
	o := newOrder(durations)
	o.stir(rand.New(rand.NewPCG(1, 1)), 3*settling, strictness)
	for _, i := range o.blocks {
		m.Blocks, m.Classes = append(m.Blocks, durations[i]), append(m.Classes, int64(numbers[c.blocks[i].Class]))
	}
	return m, quanta
}

// Rows adds up what each gives it, and returns rows of triples.
func Rows(rows, firsts, seconds int, each func(add func(row, first, second int, count int64))) [][]int64 {
	counts := make([]int64, rows*firsts*seconds)
	each(func(row, first, second int, count int64) { counts[(row*firsts+first)*seconds+second] += count })
	var all [][]int64
	for row := range slices.Chunk(counts, firsts*seconds) {
		var triples []int64
		for i, n := range row {
			if n > 0 {
				triples = append(triples, int64(i/seconds), int64(i%seconds), n)
			}
		}
		all = append(all, triples)
	}
	return all
}
