package kernel

import (
	"math"
	"sync"
)

// Edges are the values at which a tail is known exactly: every whole number to 100, and
// then 16 round numbers in each decade.
var Edges = func() (edges []float64) {
	for x := range 101 {
		edges = append(edges, float64(x))
	}
	for exponent := 1; exponent < 48; exponent++ {
		for _, digits := range []float64{12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100} {
			edges = append(edges, digits*math.Pow10(exponent))
		}
	}
	return edges
}()

// Tail counts the values above one edge and up to the next. Its length is padded so that
// the same edge of neighbouring tails falls in different cache sets.
type Tail [101 + 47*16 + 3]int64

// A value's key is the float64 of KeyScale times it, less the sign and the top bit of the
// exponent. That of zero is 0, and its top 16 bits tell any other value within 1/64.
const (
	KeyScale = 8
	KeyShift = 48
	// MaxKeyed is above any wait of 2 million packets of 2 GB at 1e-9 bit/s, in picoseconds.
	MaxKeyed = 1e48
)

// Key returns the key of zero, or of a value from a half to MaxKeyed.
func Key(x float64) uint64 { return math.Float64bits(KeyScale*x) << 2 }

// WaitKey returns the key of a wait in ticks, less half an Instant. That keeps a wait
// of exactly an edge on its own side of it.
func WaitKey(wait float64) uint64 {
	bits := int64(math.Float64bits(KeyScale / Ticks * (float64(wait) - Instant/2)))
	return uint64(min(bits&^(bits>>63), int64(math.Float64bits(KeyScale*MaxKeyed)))) << 2
}

// Guide has an entry for the top of each key. Such keys lie either side of at most one
// edge. Adding the entry to a key leaves at its top the index of that edge, with a carry
// if the key is above it.
type Guide [163 << 6]uint64

// TheGuide returns the one Guide.
var TheGuide = sync.OnceValue(func() *Guide {
	var g Guide
	for top, edge := uint64(0), 0; top < uint64(len(g)); top++ {
		for Key(Edges[edge]) < top<<KeyShift {
			edge++
		}
		g[top] = uint64(edge+1)<<KeyShift - 1 - min(Key(Edges[edge]), (top+1)<<KeyShift-1)
	}
	return &g
})

// Edge returns the index of the least edge that is not below the value of a key.
func (g *Guide) Edge(key uint64) uint64 { return (key + g[key>>KeyShift]) >> KeyShift }
