package traffic_test

import (
	"fmt"
	"log"

	"lindley/pkg/traffic"
)

// A model fitted to another source keeps its bit rate, and records what it chose.
func Example() {
	steady, err := traffic.Renewal{
		Gap:    traffic.Constant{Value: 0.004},
		Size:   traffic.Constant{Value: 500},
		Length: traffic.Length{Duration: 60},
	}.Build()
	if err != nil {
		log.Fatal(err)
	}
	bursty, err := traffic.CleggDodson{Fit: steady, Hurst: 0.75}.Build()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bursty.BitRate, "bit/s")
	for _, p := range bursty.Fitted {
		fmt.Printf("%s = %.6g\n", p.Name, p.Value)
	}
	// Output:
	// 1e+06 bit/s
	// size = 500
	// mean = 0.1
	// slot = 0.0004
	// slots = 149991
	// alpha = 0.5
	// f_0 = 0.967456
}

func ExampleMerge() {
	call, err := traffic.Poisson{Rate: 50, Size: traffic.IMIX{}, Length: traffic.Length{Packets: 1000}}.Build()
	if err != nil {
		log.Fatal(err)
	}
	call.Name = "call"
	calls, err := traffic.Merge{Of: []*traffic.Source{call}, Copies: 8}.Build()
	if err != nil {
		log.Fatal(err)
	}
	profile, err := calls.Profile()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(profile.Packets, "packets of class", calls.Classes[0])
	// Output: 8000 packets of class call
}
