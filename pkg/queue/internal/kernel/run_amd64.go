package kernel

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2

// runVector runs a block that is not empty.
func (g *Group) runVector(b *Block) {
	loop, whole := 2*int(g.Mode), *b
	if b.Found != nil {
		loop, whole.Classes = loop+1, b.classes()
	}
	runAVX2(loop, g.State, &whole, g.Waits, g.ring)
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

//go:noescape
func runAVX2(loop int, s *State, b *Block, waits []*Histograms, ring []float64)

//go:noescape
func sumAVX2(loop int, s *State, b *Block, classes []Sums)
