//go:build !amd64

package kernel

const hasVectors = false

func (g *Group) runVector(*Block) { panic("kernel: no vector code for this processor") }

func (g *Group) runWide(*Block, *Group, []Vector) { panic("kernel: no vector code for this processor") }

func (g *Group) sumVector(int, []Sums, *Block) { panic("kernel: no vector code for this processor") }

func (f *Finder) findVector(*Group, *Block, *Search) {
	panic("kernel: no vector code for this processor")
}
