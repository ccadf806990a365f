package scenario_test

import (
	"fmt"
	"log"

	"lindley/pkg/scenario"
)

func Example() {
	s, err := scenario.Parse("study.toml", []byte(`
		replications = 10
		source.web = { kind = "poisson", rate = 1000, size = { dist = "imix" }, duration = "1 min" }
		link.load = { from = 0.1, to = 0.9, count = 9 }
	`), scenario.Options{Set: []string{`queue.buffer = ["20 packets", "inf"]`}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Name(), s.Cells())
	// Output: study 180
}
