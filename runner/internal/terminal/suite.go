package terminal

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"lindley/pkg/experiment"
	"lindley/pkg/table"
)

// Suite is how one scenario ended.
type Suite struct {
	Name string
	// Err is why it has no results.
	Err error

	run     *experiment.Result
	results *table.Results
	checks  []check
	// checked is the table and column that most checks read.
	checked [2]string
	// failures describe the first few cells that failed.
	failures []string
}

type check struct{ name, status, detail, origin string }

// ReadSuite reads the outcome of a run from its tables.
func ReadSuite(r *experiment.Result) (s Suite, err error) {
	if s.results, err = table.Open(r.Dir); err != nil {
		return Suite{Name: r.Dir, Err: err}, err
	}
	s.Name, s.run = s.results.Scenario, r
	checks, err := readSheet(s.results, "checks", []string{"name", "status", "observed", "expected", "min", "max", "unit", "origin", "note", "table", "column", "expected_text"}, -1, nil)
	if err != nil {
		return s, err
	}
	mentions := map[[2]string]int{}
	for _, row := range checks.rows {
		read := [2]string{checks.show(row, "table"), checks.show(row, "column")}
		if mentions[read]++; mentions[read] > mentions[s.checked] {
			s.checked = read
		}
		s.checks = append(s.checks, check{checks.show(row, "name"), checks.show(row, "status"), detail(checks, row), checks.show(row, "origin")})
	}
	for _, name := range []string{"cells", "capacity", "traffic"} {
		if r.FailedCells > len(s.failures) && err == nil {
			err = s.readFailures(name)
		}
	}
	return s, err
}

func detail(s *sheet, row table.Row) string {
	if !s.get(row, "note").IsNull() {
		return s.show(row, "note")
	}
	value := func(name string) string { return show(s.get(row, name), s.get(row, "unit").String(), 5) }
	switch has := func(name string) bool { return !s.get(row, name).IsNull() }; {
	case !has("observed"):
		return clean(s.get(row, "expected_text").String())
	case has("expected"):
		return value("observed") + ", expected " + value("expected")
	case has("min") && has("max"):
		return value("observed") + ", between " + value("min") + " and " + value("max")
	case has("min"):
		return value("observed") + ", at least " + value("min")
	}
	return value("observed") + ", at most " + value("max")
}

func (s *Suite) readFailures(name string) error {
	where := distinct([]string{"source", "queue", "engine"}, s.results.Axes)
	failed, err := readSheet(s.results, name, append([]string{"status", "note"}, where...), 5, func(s *sheet, row table.Row) bool {
		return s.get(row, "status") == table.Text("failed") || strings.HasPrefix(s.get(row, "note").String(), "failed: ")
	})
	if err != nil {
		return err
	}
	for _, row := range failed.rows {
		var parts []string
		for _, column := range where {
			if !failed.get(row, column).IsNull() {
				parts = append(parts, column+" = "+failed.show(row, column))
			}
		}
		s.failures = append(s.failures, strings.Join(parts, ", ")+": "+failed.show(row, "note"))
	}
	return nil
}

// Print writes a short view of the results, the checks, and where the files are.
func (s *Suite) Print(to io.Writer) error {
	w := bufio.NewWriter(to)
	fmt.Fprintf(w, "%s: %s\n", clean(s.Name), Tally(s.run))
	for _, in := range s.results.Inputs {
		if in.StandIn {
			fmt.Fprintf(w, "STAND-IN: %s is synthetic, because %s was not found\n", clean(in.Source), clean(in.Path))
			break
		}
	}
	if err := glance(w, s.results, s.checked); err != nil {
		return err
	}
	if len(s.failures) > 0 {
		fmt.Fprintf(w, "\nFailed cells: %d\n  %s\n", s.run.FailedCells, strings.Join(s.failures, "\n  "))
	}
	if len(s.checks) > 0 {
		fmt.Fprintf(w, "\nChecks: %d passed, %d failed, %d skipped\n", s.count("passed"), s.count("failed"), s.count("skipped"))
	}
	for _, c := range s.checks {
		fmt.Fprintln(w, " ", c)
	}
	files := slices.DeleteFunc(slices.Clone(s.run.Files), func(name string) bool { return strings.Contains(name, "/") })
	if len(files) < len(s.run.Files) {
		files = append(files, "figures/")
	}
	fmt.Fprintf(w, "\nResults are in %s\n  %s\n", s.run.Dir, strings.Join(files, " "))
	return w.Flush()
}

func (c check) String() string {
	status := map[string]string{"passed": "pass", "failed": "FAIL", "skipped": "skip"}[c.status]
	return strings.TrimSuffix(fmt.Sprintf("%s  %s [%s]: %s", status, c.name, c.origin, c.detail), ": ")
}

func (s *Suite) count(status string) (n int) {
	for _, c := range s.checks {
		if c.status == status {
			n++
		}
	}
	return n
}

// PrintFailures writes only what failed.
func (s *Suite) PrintFailures(to io.Writer) error {
	w := bufio.NewWriter(to)
	for _, failure := range s.failures {
		fmt.Fprintf(w, "%s: failed cell: %s\n", clean(s.Name), failure)
	}
	for _, c := range s.checks {
		if c.status == "failed" {
			fmt.Fprintf(w, "%s: %s\n", clean(s.Name), c)
		}
	}
	return w.Flush()
}
