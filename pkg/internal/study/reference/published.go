package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"lindley/pkg/internal/readable"
	"lindley/pkg/table"
)

const notRepeated = `
## What could not be tried

| paper | result | what is missing |
| --- | --- | --- |
| Fischer and Masi | Delays, autocorrelation and runs tests of the Abilene hour; Kingman's bound broken on OC-12 | The Abilene packets. The bound and the load follow from the published moments, and ` + "`fischer_bellcore`" + ` runs the method on Bellcore instead. |
| Clegg | The comparisons on the second Bellcore trace, on CAIDA's OC-48 traces, and the Hurst table of the QUAINT data | Those traces. Point a scenario's path at one to repeat its part. |
| Kos and Bešter | The fit to their own captures | The captures; the paper prints no figures from them. |
| Mirtchev; Clegg and Golanski | The values along the published curves | They are printed only as plots, so the stated findings are checked instead. |
`

// claim is a paper's finding, from a row of checks.
type claim struct {
	scenario string
	columns  map[string]table.Value
}

func publishedPage(baselines string) []byte {
	claims, err := readClaims(baselines)
	if err != nil {
		log.Fatal(err)
	}
	missed := slices.DeleteFunc(slices.Clone(claims), claim.holds)
	p := new(page)
	p.printf("# Published results\n\n<!-- Generated from the checks in results/baselines by `make baselines`. -->\n\n")
	p.printf("Each finding that a shipped scenario takes from a paper, beside our value: %d hold, and %d do not. `make regress` keeps these values.\n", len(claims)-len(missed), len(missed))
	p.printf("Where a paper gives only words or a curve, the threshold is ours. Where a finding covers several rows, our value is the one nearest to failing, or their mean if it speaks of that.\n")
	p.printf("Expectations from theory are in each scenario's report, and the papers' misprints in [Errata](errata.md).\n")
	p.printf("\n## Not reproduced\n")
	p.header("finding", "source", "scenario", "measure", "holds if", "ours", "why")
	for _, c := range missed {
		p.row(c.text("name"), c.text("cite"), "`"+c.scenario+"`", c.measure(), c.bounds(), c.ours(), c.text("note"))
	}
	p.printf("\n## Reproduced\n")
	last := ""
	for _, c := range claims {
		if !c.holds() {
			continue
		} else if c.scenario != last {
			last = c.scenario
			p.printf("\n### %s\n", last)
			p.header("finding", "source", "measure", "holds if", "ours")
		}
		p.row(c.text("name"), c.text("cite"), c.measure(), c.bounds(), c.ours())
	}
	p.printf("%s", notRepeated)
	return p.Bytes()
}

func readClaims(baselines string) (claims []claim, err error) {
	scenarios, err := os.ReadDir(baselines)
	if err != nil {
		return nil, err
	}
	for _, s := range scenarios {
		results, err := table.Open(filepath.Join(baselines, s.Name()))
		if err != nil {
			return nil, err
		}
		for row, err := range results.Rows("checks") {
			if err != nil {
				return nil, err
			}
			c := claim{s.Name(), map[string]table.Value{}}
			for i, column := range results.Columns("checks") {
				c.columns[column.Name] = row[i]
			}
			if c.text("origin") == "published" {
				claims = append(claims, c)
			}
		}
	}
	return claims, nil
}

func (c claim) text(column string) string { return c.columns[column].String() }

func (c claim) holds() bool { return c.text("status") == "passed" }

// show writes a number, or else the text that is expected.
func (c claim) show(column string) string {
	if c.columns[column].IsNull() {
		return c.text("expected_text")
	}
	return readable.Quantity(c.columns[column].Float(), c.text("unit"), 5)
}

func (c claim) measure() string {
	if c.text("versus") == "" {
		return "`" + c.text("column") + "`"
	}
	return "`" + c.text("column") + "` over that at `" + c.text("versus") + "`"
}

func (c claim) bounds() string {
	expected, low, high := c.columns["expected"], c.columns["min"], c.columns["max"]
	switch slack := high.Float() - expected.Float(); {
	case slack > 2e-9*expected.Float():
		return c.show("expected") + " ± " + readable.Quantity(slack, c.text("unit"), 2)
	case !expected.IsNull() || low.IsNull() && high.IsNull():
		return c.show("expected")
	case high.IsNull():
		return "≥ " + c.show("min")
	case low.IsNull():
		return "≤ " + c.show("max")
	}
	return c.show("min") + " to " + c.show("max")
}

// ours gives the value that was judged, and the range of the rows behind it.
func (c claim) ours() string {
	if least, most := c.show("observed_min"), c.show("observed_max"); least != most {
		return fmt.Sprintf("%s (%s rows, %s to %s)", c.show("observed"), c.text("rows"), least, most)
	}
	return c.show("observed")
}
