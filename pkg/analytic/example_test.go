package analytic_test

import (
	"fmt"
	"log"

	"lindley/pkg/analytic"
)

// The loss of a 64 kB buffer at 0.8 erlangs, for a mix of three packet sizes.
func ExampleGeoGX1K() {
	sizes := make([]float64, 1501)
	sizes[40], sizes[576], sizes[1500] = 7.0/12, 4.0/12, 1.0/12
	const meanSize = (7*40 + 4*576 + 1500) / 12.0

	s, err := analytic.GeoGX1K{Arrival: 0.8 / meanSize, Sizes: sizes, Capacity: 64000}.Solve(0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("loses %.1e of the bytes and holds %.0f B on average\n", s.LossWork, s.Backlog.Mean)
	// Output: loses 2.4e-14 of the bytes and holds 1756 B on average
}

func ExampleErlangB() {
	blocking, err := analytic.ErlangB(2000, 2000)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", blocking)
	// Output: 0.0176
}
