package kernel

import (
	"math"
	"testing"
)

func TestEachValueFallsUnderItsEdge(t *testing.T) {
	edgeOf := func(x float64) int { return int(TheGuide().Edge(Key(x))) }
	for i := 1; Edges[i] <= MaxKeyed; i++ {
		below, above := max(0.5, math.Nextafter(Edges[i-1], math.Inf(1))), math.Nextafter(Edges[i], math.Inf(1))
		if edgeOf(0) != 0 || edgeOf(below) != i || edgeOf(Edges[i]) != i || edgeOf(above) != i+1 {
			t.Fatalf("%v and the next float fall under edges %d and %d, want %d and the next", Edges[i], edgeOf(Edges[i]), edgeOf(above), i)
		}
	}
}
