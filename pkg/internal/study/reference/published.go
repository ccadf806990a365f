package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"lindley/pkg/table"
)

const notRepeated = `
## What could not be repeated

| paper | result | what is missing |
| --- | --- | --- |
| Fischer and Masi | Delays, autocorrelation and runs tests of the Abilene hour; Kingman's bound broken on OC-12 | The Abilene packets. The bound and the load follow from the published moments, and the method runs on Bellcore instead. |
| Fischer and Masi | Data delay up by half with voice; voice delay ten times that of data | The same packets. Synthetic data with their moments is measured, and nothing is asserted of these two. |
| Clegg | The comparisons on the second Bellcore trace, on CAIDA's OC-48 traces, and the Hurst table of the QUAINT data | Those traces. Point a scenario's path at one to repeat its part. |
| Kos and Bešter | The fit to their own captures | The captures; the paper prints no figures from them. |
| Mirtchev; Clegg and Golanski | The values along the published curves | They are printed only as plots, so the stated findings are checked instead. |
`

func publishedPage(baselines string) []byte {
	p := new(page)
	p.printf("# Published results\n\n<!-- Generated from the checks in results/baselines by `make baselines`. -->\n\n")
	p.printf("Every expectation of a shipped scenario that comes from a paper, beside our value. `make regress` holds them all.\n")
	p.printf("Where one covers several rows, our value is the one nearest to failing. Expectations from theory are in each scenario's report.\n")
	scenarios, err := os.ReadDir(baselines)
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range scenarios {
		if err := p.published(filepath.Join(baselines, s.Name())); err != nil {
			log.Fatal(err)
		}
	}
	p.printf("%s", notRepeated)
	return p.Bytes()
}

func (p *page) published(dir string) error {
	results, err := table.Open(dir)
	if err != nil {
		return err
	}
	started := false
	for row, err := range results.Rows("checks", "origin", "name", "cite", "status", "unit", "observed", "expected", "min", "max", "column", "versus", "expected_text") {
		if err != nil {
			return err
		} else if row[0].String() != "published" {
			continue
		} else if !started {
			started = true
			p.printf("\n## %s\n", filepath.Base(dir))
			p.header("finding", "source", "measure", "passes if", "ours", "status")
		}
		unit, observed, expected, low, high := row[4].String(), row[5], row[6], row[7], row[8]
		show := func(v table.Value) string {
			if v.IsNull() {
				return row[11].String()
			} else if unit == "" {
				return fmt.Sprintf("%.5g", v.Float())
			}
			return fmt.Sprintf("%.5g %s", v.Float(), unit)
		}
		var passes string
		switch {
		case !expected.IsNull() && high.Float()-expected.Float() > 2e-9*expected.Float():
			passes = fmt.Sprintf("%s ± %.2g", show(expected), high.Float()-expected.Float())
		case !expected.IsNull() || low.IsNull() && high.IsNull():
			passes = show(expected)
		case high.IsNull():
			passes = "≥ " + show(low)
		case low.IsNull():
			passes = "≤ " + show(high)
		default:
			passes = show(low) + " to " + show(high)
		}
		measure := "`" + row[9].String() + "`"
		if !row[10].IsNull() {
			measure += " over that at `" + row[10].String() + "`"
		}
		p.row(row[1].String(), row[2].String(), measure, passes, show(observed), row[3].String())
	}
	return nil
}
