package kernel

import "math"

// Sums are the running statistics of each lane.
type Sums struct {
	// Over admitted packets: sums of the wait, its square and its product with
	// the bytes admitted, and its maximum.
	Wait, WaitSquare, WaitBytes, WaitMax Vector
	// Not kept for Infinite: sums of the bytes admitted and their squares, and
	// counts of packets refused whole and admitted in part.
	Sent, SentSquare, Refused, Cut Vector
	// Only for a window: what is taken from each wait before it is summed, and the
	// most bytes that an arrival left unsent. A window has no sums with bytes admitted.
	Pivot, Peak Vector
	// Not kept by Run: the packets that arrived, their bytes, and the squares of those.
	Packets, Bytes, BytesSquare float64

	_ [Lanes - 3]float64
}

// ByClass adds each packet of a block that has been run to the sums of its class.
func (g *Group) ByClass(classes []Sums, b *Block) {
	if Vectors {
		g.sumVector(ClassLoop, classes, b)
		return
	}
	for i, class := range b.classes() {
		classes[class].arrive(b.Sizes[i])
		g.tally(&classes[class], b.Sizes[i], &b.Found[i], &b.Sent[i])
	}
}

// ByWindow is ByClass for the sums of a window.
func (g *Group) ByWindow(classes []Sums, b *Block) {
	switch {
	case Vectors && b.Classes == nil:
		g.sumVector(WindowLoop, classes, b)
	case Vectors:
		g.sumVector(ClassWindowLoop, classes, b)
	default:
		for i, class := range b.classes() {
			classes[class].arrive(b.Sizes[i])
			g.window(&classes[class], b.Sizes[i], &b.Found[i], &b.Sent[i])
		}
	}
}

// The vector loops over a block that has been run, and their number.
const (
	ClassLoop = iota
	WindowLoop
	ClassWindowLoop
	SumLoops
)

// Refuses reports whether a lane refused the packet of which sent is given.
func (g *Group) Refuses(l int, sent *Vector) bool { return g.Mode != Infinite && math.Signbit(sent[l]) }

// WaitOf returns a packet's wait in a lane, or zero if it was refused.
func (g *Group) WaitOf(l int, found, sent *Vector) float64 {
	if g.Refuses(l, sent) {
		return 0
	}
	return found[l]
}

// Backlog returns the bytes that a packet left unsent in a lane, if it added so many.
func (s *State) Backlog(l int, found, kept float64) float64 {
	return float64(found*s.ByteRate[l]) + kept
}

func (s *Sums) arrive(size float64) {
	s.Packets++
	s.Bytes += size
	s.BytesSquare += float64(size * size)
}

// admitted counts a packet that a lane refused or cut, and reports whether any of it entered.
func (s *Sums) admitted(l int, size, sent float64) bool {
	if math.Signbit(sent) {
		s.Refused[l]++
		return false
	} else if sent < size {
		s.Cut[l]++
	}
	return true
}

func (s *Sums) addWait(l uint, wait, sent float64) {
	s.Wait[l] += wait
	s.WaitSquare[l] += float64(wait * wait)
	s.WaitBytes[l] += float64(wait * sent)
	if wait > s.WaitMax[l] {
		s.WaitMax[l] = wait
	}
}

func (s *Sums) addSent(l uint, sent float64) {
	s.Sent[l] += sent
	s.SentSquare[l] += float64(sent * sent)
}

func (g *Group) tally(s *Sums, size float64, found, sent *Vector) {
	for l := range min(len(g.Queues), Lanes) {
		if g.Mode == Infinite {
			s.addWait(uint(l), found[l], size)
		} else if s.admitted(l, size, sent[l]) {
			s.addWait(uint(l), found[l], sent[l])
			s.addSent(uint(l), sent[l])
		}
	}
}

func (g *Group) window(s *Sums, size float64, found, sent *Vector) {
	for l := range min(len(g.Queues), Lanes) {
		wait, kept := found[l], size
		if g.Mode != Infinite {
			kept = sent[l]
		}
		if backlog := g.Backlog(l, wait, kept); backlog > s.Peak[l] {
			s.Peak[l] = backlog
		}
		if !s.admitted(l, size, kept) {
			continue
		}
		offset := wait - s.Pivot[l]
		s.Wait[l] += offset
		s.WaitSquare[l] += float64(offset * offset)
		if wait > s.WaitMax[l] {
			s.WaitMax[l] = wait
		}
	}
}
