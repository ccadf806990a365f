package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// check is an expectation, as the page shows it.
type check struct {
	Name, Status, Column      string
	Observed, Expected, Range string
	Origin, Cite, Note        string
	Spread                    string // of what was observed, over several rows
}

// checkOrder puts first what needs attention.
var checkOrder = []string{"failed", "not_reproduced", "skipped", "passed"}

func (s *study) checks() (checks []check) {
	names := []string{"name", "status", "column", "observed", "expected", "min", "max", "unit", "origin", "cite", "note", "versus", "expected_text", "observed_min", "observed_max"}
	for row := range s.rows(result.Checks.Name, nil, names) {
		get := func(name string) table.Value { return row[slices.Index(names, name)] }
		number := func(name string) string { return show(get(name), get("unit").String()) }
		value, bounds := number("expected"), bounds(number("min"), number("max"))
		if value == "" || value == bounds {
			value, bounds = bounds, ""
		}
		column := capital(phrase(measureColumn(strings.TrimPrefix(get("column").String(), "median_"))))
		var spread string
		if least, most := number("observed_min"), number("observed_max"); least != most {
			spread = least + " to " + most
		}
		if !get("versus").IsNull() {
			column += ", as a ratio to " + get("versus").String()
		}
		checks = append(checks, check{
			Name: get("name").String(), Status: get("status").String(), Column: column,
			Observed: number("observed"), Expected: cmp.Or(value, get("expected_text").String()), Range: bounds, Spread: spread,
			Origin: get("origin").String(), Cite: get("cite").String(), Note: get("note").String(),
		})
	}
	slices.SortStableFunc(checks, func(a, b check) int { return slices.Index(checkOrder, a.Status) - slices.Index(checkOrder, b.Status) })
	return checks
}

func bounds(least, most string) string {
	switch {
	case least == most:
		return least
	case least == "":
		return "at most " + most
	case most == "":
		return "at least " + least
	}
	return least + " to " + most
}

// badge counts the checks or cells of one status.
type badge struct{ Status, Text string }

func checkBadges(checks []check) (badges []badge) {
	for _, status := range checkOrder {
		n := len(slices.DeleteFunc(slices.Clone(checks), func(c check) bool { return c.Status != status }))
		if n > 0 {
			badges = append(badges, badge{status, count(n, "check") + " " + spaced(status)})
		}
	}
	return badges
}

// publishedFindings says how many of a paper's findings hold.
func publishedFindings(checks []check) []finding {
	const mostListed = 6
	var held, missed []string
	for _, c := range checks {
		switch {
		case c.Origin != "published" || c.Status == "skipped":
		case c.Status == "passed":
			held = append(held, c.Name+".")
		default:
			missed = append(missed, fmt.Sprintf("Not reproduced: “%s”. We find %s, where it would be %s.", c.Name, cmp.Or(c.Spread, c.Observed, "no value"), c.Expected))
		}
	}
	all := len(held) + len(missed)
	if all == 0 {
		return nil
	}
	how := strconv.Itoa(len(held))
	if all == 1 && missed == nil {
		how = "it"
	} else if missed == nil {
		how = "them all"
	}
	if len(held) > mostListed+1 {
		held = append(held[:mostListed], fmt.Sprintf("And %d more, among the checks below.", len(held)-mostListed))
	}
	return []finding{{Text: fmt.Sprintf("This study checks %s, and reproduces %s.", count(all, "published finding"), how), Points: held, Caveats: missed}}
}

// show writes a value for people.
func show(v table.Value, unit string) string {
	if v.IsNull() {
		return ""
	}
	return readable.Quantity(v.Float(), unit, 5)
}
