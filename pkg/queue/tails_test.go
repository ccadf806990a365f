package queue

import (
	"math"
	"testing"

	"lindley/pkg/queue/internal/kernel"
)

func TestEachValueFallsUnderItsEdge(t *testing.T) {
	makeGuide()
	for i, edge := range edges[1 : len(edges)-1] {
		at := kernel.Ticks * edge
		below, above := max(2, math.Nextafter(kernel.Ticks*edges[i], math.Inf(1))), math.Nextafter(at, math.Inf(1))
		if want := uint64(i + 1); edgeOf(below) != want || edgeOf(at) != want || edgeOf(above) != want+1 || edgeOf(1) != 0 {
			t.Fatalf("%v and the next float fall under edges %d and %d, want %d and the next", edge, edgeOf(at), edgeOf(above), want)
		}
	}
}
