package table_test

import (
	"fmt"
	"log"
	"os"

	"lindley/pkg/table"
)

func ExampleWriter() {
	columns := []table.Column{
		{Name: "source", Type: table.String, Key: true},
		{Name: "wait_mean_s", Type: table.Float64, Unit: "s"},
	}
	w, err := table.NewWriter(os.Stdout, table.CSV, columns, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range []table.Row{
		{table.Text("poisson"), table.Float(0.25)},
		{table.Text("overloaded"), {}},
	} {
		if err := w.Write(row); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// source,wait_mean_s
	// poisson,0.25
	// overloaded,
}

func ExampleOpen() {
	results, err := table.Open("testdata/v1/parquet")
	if err != nil {
		log.Fatal(err)
	}
	for row, err := range results.Rows("cells", "cell_id", "wait_mean_s") {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(row[0], row[1].Float())
	}
	// Output:
	// 0012 0.1
	// 1e10 5e-324
	// 77 NaN
	// 78 -2
}
