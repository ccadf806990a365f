package kernel

import "golang.org/x/sys/cpu"

// runVector reports whether the processor could run the packets, of which there
// is at least one. GODEBUG=cpu.avx2=off makes it decline.
func (s *State) runVector(mode Mode, gaps, sizes []float64, waits *[Lanes]Histogram, ring []float64) bool {
	if !cpu.X86.HasAVX2 {
		return false
	}
	switch mode {
	case Infinite:
		infiniteAVX2(s, gaps, sizes, waits, ring)
	case DropBytes:
		dropBytesAVX2(s, gaps, sizes, waits, ring)
	case TruncateBytes:
		truncateBytesAVX2(s, gaps, sizes, waits, ring)
	case DropPackets:
		dropPacketsAVX2(s, gaps, sizes, waits, ring)
	}
	return true
}

//go:noescape
func infiniteAVX2(s *State, gaps, sizes []float64, waits *[Lanes]Histogram, ring []float64)

//go:noescape
func dropBytesAVX2(s *State, gaps, sizes []float64, waits *[Lanes]Histogram, ring []float64)

//go:noescape
func truncateBytesAVX2(s *State, gaps, sizes []float64, waits *[Lanes]Histogram, ring []float64)

//go:noescape
func dropPacketsAVX2(s *State, gaps, sizes []float64, waits *[Lanes]Histogram, ring []float64)
