package trace_test

import (
	"fmt"
	"log"

	"lindley/pkg/packet"
	"lindley/pkg/trace"
)

func ExampleOpen() {
	r, err := trace.Open([]string{"testdata/spreadsheet.csv"}, trace.Options{Overhead: 20})
	if err != nil {
		log.Fatal(err)
	}
	err = packet.Each(r, func(b *packet.Batch) error {
		for i, gap := range b.Gap {
			fmt.Println(gap.Seconds(), b.Size[i])
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	s := r.Summary()
	fmt.Printf("%d packets; times in %s, from the column %q\n", s.Packets, s.TimeUnit, s.TimeColumn)
	// Output:
	// 0 1520
	// 0.00025 84
	// 0.0015 596
	// 3 packets; times in ms, from the column "Time (ms)"
}
