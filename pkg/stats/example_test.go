package stats_test

import (
	"fmt"
	"math/rand/v2"

	"lindley/pkg/packet"
	"lindley/pkg/stats"
)

// Poisson traffic has no long-range dependence, so H is 0.5.
func Example() {
	random := rand.New(rand.NewPCG(1, 1))
	var packets packet.Batch
	for range 200_000 {
		packets.Add(packet.Seconds(random.ExpFloat64()/1000), 500)
	}
	bins := stats.NewBinner(10*packet.Millisecond, stats.Bytes)
	bins.Add(&packets)

	fmt.Printf("H = %.1f\n", stats.LocalWhittle(bins.Series()).H)
	// Output: H = 0.5
}

func ExampleACF() {
	acf, note := stats.ACF([]float64{1, 3, 1, 3}, 2)
	fmt.Printf("%.2f\n%s\n", acf, note)
	// Output:
	// [1.00 -0.75 0.50]
	// only 4 bins: unreliable under 1000
}

func ExampleSummarise() {
	s := stats.Summarise([]float64{4, 5, 3, 4, 24})
	fmt.Printf("mean %g (%.1f to %.1f), median %g\n", s.Mean, s.Low, s.High, s.Median)
	// Output: mean 8 (-3.1 to 19.1), median 4
}
