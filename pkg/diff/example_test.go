package diff_test

import (
	"fmt"
	"log"

	"lindley/pkg/diff"
)

func ExampleCompare() {
	report, err := diff.Compare("testdata/before", "testdata/after", diff.Options{Relative: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("same:", report.Same())
	fmt.Print(report)
	// Output:
	// same: false
	// cells: 1 of 2 rows agree, 1 moved
	//   moved: source=poisson load=0.8
	//     wait_mean_s: 0.004 -> 0.005 (+25%)
}
