package terminal

import (
	"bufio"
	"cmp"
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

// detail gives what a check saw beside what it expected, and then its note.
func detail(s *sheet, row table.Row) string {
	note := clean(s.get(row, "note").String())
	has := func(name string) bool { return !s.get(row, name).IsNull() }
	if !has("observed") {
		return cmp.Or(note, clean(s.get(row, "expected_text").String()))
	}
	digits := 5
	value := func(name string) string { return show(s.get(row, name), s.get(row, "unit").String(), digits) }
	if s.get(row, "status") == table.Text("failed") {
		// The note ends by saying the same without units, and a near miss must not look like a hit.
		note = note[:max(0, strings.LastIndex(note, ": "))]
		for digits < 17 && slices.Contains([]string{value("min"), value("max"), value("expected")}, value("observed")) {
			digits++
		}
	}
	var bounds string
	switch {
	case has("expected"):
		bounds = "expected " + value("expected")
	case has("min") && has("max"):
		bounds = "between " + value("min") + " and " + value("max")
	case has("min"):
		bounds = "at least " + value("min")
	default:
		bounds = "at most " + value("max")
	}
	if s.get(row, "status") != table.Text("passed") && !has("expected") {
		bounds = "expected " + bounds
	}
	return strings.TrimSuffix(value("observed")+", "+bounds+"; "+note, "; ")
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
		s.failures = append(s.failures, failed.where(row, where)+": "+failed.show(row, "note"))
	}
	return nil
}

// Print writes a short view of the results, the checks, and where the files are.
func (s *Suite) Print(to io.Writer) error {
	w := bufio.NewWriter(to)
	fmt.Fprintf(w, "%s: %s\n", clean(s.Name), Tally(s.run))
	for _, in := range s.results.Inputs {
		if in.StandIn {
			wrap(w, "STAND-IN: ", clean(in.Source+" is synthetic, because "+in.Path+" was not found"))
			break
		}
	}
	if err := glance(w, s.results, s.checked); err != nil {
		return err
	}
	if len(s.failures) > 0 {
		fmt.Fprintf(w, "\nFailed cells: %d\n", s.run.FailedCells)
	}
	for _, failure := range s.failures {
		wrap(w, "  - ", failure)
	}
	if len(s.checks) > 0 {
		fmt.Fprintf(w, "\nChecks: %d passed, %d failed, %d skipped", s.count("passed"), s.count("failed"), s.count("skipped"))
		if n := s.count("not_reproduced"); n > 0 {
			fmt.Fprintf(w, ", %d not reproduced", n)
		}
		fmt.Fprintln(w)
	}
	for _, c := range s.checks {
		wrap(w, "  "+verdicts[c.status]+"  ", c.String())
	}
	files := slices.DeleteFunc(slices.Clone(s.run.Files), func(name string) bool { return strings.Contains(name, "/") })
	if len(files) < len(s.run.Files) {
		files = append(files, "figures/")
	}
	fmt.Fprintf(w, "\nResults are in %s\n", clean(s.run.Dir))
	wrap(w, "  ", clean(strings.Join(files, " ")))
	return w.Flush()
}

var verdicts = map[string]string{"passed": "pass", "failed": "FAIL", "skipped": "skip", "not_reproduced": "miss"}

func (c check) String() string {
	return strings.TrimSuffix(fmt.Sprintf("%s [%s]: %s", c.name, c.origin, c.detail), ": ")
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
			fmt.Fprintf(w, "%s: FAIL  %s\n", clean(s.Name), c)
		}
	}
	return w.Flush()
}
