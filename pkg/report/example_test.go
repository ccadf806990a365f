package report_test

import (
	"fmt"
	"log"

	"lindley/pkg/report"
	"lindley/pkg/table"
)

func ExampleRender() {
	results, err := table.Open("testdata/mm1")
	if err != nil {
		log.Fatal(err)
	}
	files, err := report.Render(results, report.Options{Formats: []string{"pdf"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range files {
		fmt.Println(f.Name)
	}
	// Output:
	// report.html
	// figures/wait_mean_s_vs_load.svg
	// figures/wait_mean_s_vs_load.pdf
}
