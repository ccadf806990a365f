package experiment_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"lindley/pkg/experiment"
	"lindley/pkg/scenario"
	"lindley/pkg/table"
)

// The M/D/1 queue, simulated and exact: at load 0.5 the mean wait is half a service time.
func Example() {
	s, err := scenario.Parse("md1.toml", []byte(`
		engines = ["lindley", "mg1"]
		source.poisson = { kind = "poisson", rate = 500, size = 1250, packets = 1_000_000 }
		link.speed = "10 Mbit/s"
	`), scenario.Options{})
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "md1")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	if _, err := experiment.Run(context.Background(), s, experiment.Options{Out: dir, NoReport: true}); err != nil {
		log.Fatal(err)
	}
	results, err := table.Open(dir)
	if err != nil {
		log.Fatal(err)
	}
	for row, err := range results.Rows("cells", "engine", "wait_mean_s") {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %.1f ms\n", row[0], 1000*row[1].Float())
	}
	// Output:
	// lindley: 0.5 ms
	// mg1: 0.5 ms
}
