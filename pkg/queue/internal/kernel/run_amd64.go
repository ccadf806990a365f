package kernel

import (
	"math"
	"unsafe"

	"golang.org/x/sys/cpu"
)

var hasVectors = cpu.X86.HasAVX2

// runVector runs a block that is not empty.
func (g *Group) runVector(b *Block) {
	loop, whole := 2*int(g.Mode), *b
	if b.Found != nil {
		loop, whole.Classes = loop+1, b.classes()
	}
	runAVX2(loop, g.State, &whole, g.firsts, g.ring)
}

func (g *Group) sumVector(loop int, classes []Sums, b *Block) {
	if g.Mode != Infinite {
		loop++
	}
	if whole := *b; len(b.Gaps) > 0 {
		whole.Classes = b.classes()
		sumAVX2(loop, g.State, &whole, classes)
	}
}

// findVector searches a block that is not empty. Idle lanes search a line that none leave.
func (f *Finder) findVector(g *Group, b *Block, s *Search) {
	for l := range Lanes {
		if s.Head[l] = uintptr(unsafe.Pointer(&noMarks)); l < len(g.Queues) {
			s.Head[l] = uintptr(unsafe.Pointer(&f.lineOf(g, l).marks[f.heads[l]]))
		}
	}
	before := s.Head
	findAVX2(min(1, int(g.Mode)), s, b, &f.rows, TheGuide(), &f.Tails)
	for l := range g.Queues {
		f.heads[l] += int(s.Head[l]-before[l]) / 8
	}
}

var noMarks = [1 + lookAhead]int64{0, math.MaxInt64, math.MaxInt64, math.MaxInt64, math.MaxInt64}

//go:noescape
func findAVX2(loop int, s *Search, b *Block, rows *[BlockSize]Met, guide *Guide, tails *[Lanes][3]Tail)

//go:noescape
func runAVX2(loop int, s *State, b *Block, firsts [][Lanes]uintptr, ring []float64)

//go:noescape
func sumAVX2(loop int, s *State, b *Block, classes []Sums)
