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

// runWide runs a block that is not empty through two infinite groups.
func (g *Group) runWide(b *Block, twin *Group, found []Vector) {
	loop, whole := 0, *b
	if b.Found != nil {
		loop, whole.Classes = 1, b.classes()
	}
	runAVX512(loop, g.State, &whole, g.firsts, twin.State, unsafe.SliceData(found), twin.firsts)
}

func (g *Group) sumVector(loop int, classes []Sums, b *Block) {
	whole := *b
	switch whole.Classes = b.classes(); {
	case len(b.Gaps) == 0:
	case g.Mode != Infinite:
		sumAVX2(2*loop+1, g.State, &whole, classes)
	case Wide:
		sumAVX512(loop, g.State, &whole, classes)
	default:
		sumAVX2(2*loop, g.State, &whole, classes)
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

//go:noescape
func runAVX512(loop int, s *State, b *Block, firsts [][Lanes]uintptr, twin *State, twinFound *Vector, twinFirsts [][Lanes]uintptr)

//go:noescape
func sumAVX512(loop int, s *State, b *Block, classes []Sums)
