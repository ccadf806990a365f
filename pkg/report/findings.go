package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// check is an expectation, as the page shows it.
type check struct {
	Name, Status, Column      string
	Observed, Expected, Range string
	Origin, Cite, Note        string
}

// checkOrder puts first what needs attention.
var checkOrder = []string{"failed", "skipped", "passed"}

func (s *study) checks() (checks []check) {
	names := []string{"name", "status", "column", "observed", "expected", "min", "max", "unit", "origin", "cite", "note", "versus", "expected_text"}
	for row := range s.rows(result.Checks.Name, nil, names) {
		get := func(name string) table.Value { return row[slices.Index(names, name)] }
		number := func(name string) string { return show(get(name), get("unit").String(), 5) }
		value, bounds := number("expected"), bounds(number("min"), number("max"))
		if value == "" || value == bounds {
			value, bounds = bounds, ""
		}
		column := get("column").String()
		if !get("versus").IsNull() {
			column += ", as a ratio to " + get("versus").String()
		}
		checks = append(checks, check{
			Name: get("name").String(), Status: get("status").String(), Column: column,
			Observed: number("observed"), Expected: cmp.Or(value, get("expected_text").String()), Range: bounds,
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
			badges = append(badges, badge{status, count(n, "check") + " " + status})
		}
	}
	return badges
}

// maxReasons is the most reasons that the page gives for cells with no answer.
const maxReasons = 8

// outcomes counts the rows of cells by status, gives the reasons of those that
// are not ok, and reports whether any derives from a stand-in.
func (s *study) outcomes() (badges []badge, reasons []string, standIn bool) {
	statuses, first := map[string]int{}, map[[3]string]string{}
	var order [][3]string
	for row := range s.rows(s.cellTable(), nil, []string{"status", "source", "engine", "note", "stand_in"}) {
		key := [3]string{row[0].String(), row[1].String(), row[2].String()}
		statuses[key[0]]++
		standIn = standIn || row[4].Bool()
		if _, seen := first[key]; !seen && key[0] != string(result.OK) {
			first[key], order = row[3].String(), append(order, key)
		}
	}
	for _, status := range slices.Sorted(maps.Keys(statuses)) {
		badges = append(badges, badge{status, count(statuses[status], "cell") + " " + strings.ReplaceAll(status, "_", " ")})
	}
	slices.SortStableFunc(order, func(a, b [3]string) int {
		return slices.Index(checkOrder[:1], b[0]) - slices.Index(checkOrder[:1], a[0])
	})
	for _, key := range order[:min(len(order), maxReasons)] {
		reasons = append(reasons, fmt.Sprintf("%s, by %s: %s (%s)", key[1], key[2], strings.ReplaceAll(key[0], "_", " "), first[key]))
	}
	if len(order) > maxReasons {
		reasons = append(reasons, fmt.Sprintf("and %d more; see the column note of %s", len(order)-maxReasons, s.cellTable()))
	}
	return badges, reasons, standIn
}
