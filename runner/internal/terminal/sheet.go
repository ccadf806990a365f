package terminal

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"lindley/pkg/table"
)

// sheet is the first rows of some columns of a table.
type sheet struct {
	columns []table.Column
	rows    []table.Row
	// cut is set if the table goes on.
	cut bool
}

// readSheet reads those of the named columns that a table has, from up to so many
// rows that keep accepts. A table that is absent has no rows.
func readSheet(results *table.Results, name string, names []string, limit int, keep func(*sheet, table.Row) bool) (*sheet, error) {
	s, all := new(sheet), results.Columns(name)
	var present []string
	for _, n := range names {
		if i := table.Index(all, n); i >= 0 && !slices.Contains(present, n) {
			s.columns, present = append(s.columns, all[i]), append(present, n)
		}
	}
	if all == nil {
		return s, nil
	}
	for row, err := range results.Rows(name, present...) {
		if err != nil {
			return nil, err
		} else if keep != nil && !keep(s, row) {
			continue
		} else if s.cut = len(s.rows) == limit; s.cut {
			break
		}
		s.rows = append(s.rows, slices.Clone(row))
	}
	return s, nil
}

// get returns a row's value in a column, or null if there is no such column.
func (s *sheet) get(row table.Row, name string) table.Value {
	if i := table.Index(s.columns, name); i >= 0 {
		return row[i]
	}
	return table.Value{}
}

// show returns a row's value in a column as a person would write it.
func (s *sheet) show(row table.Row, name string) string {
	unit := s.columns[table.Index(s.columns, name)].Unit
	if name == "value" {
		if unit = s.get(row, "unit").String(); unit == "packets" && !s.get(row, name).IsNull() {
			return s.get(row, name).String() + " packets"
		}
	}
	return show(s.get(row, name), unit, 4)
}

// varying returns those of the named columns that differ between rows.
func (s *sheet) varying(names ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.ContainsFunc(s.rows, func(row table.Row) bool { return s.get(row, name) != s.get(s.rows[0], name) })
	})
}

// telling returns those of the named columns that hold more than nulls and zeros.
func (s *sheet) telling(names ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.ContainsFunc(s.rows, func(row table.Row) bool {
			v := s.get(row, name)
			return !v.IsNull() && v.Float() != 0 && v != table.Text("ok")
		})
	})
}

// maxLines is the most rows that are printed of any table.
const maxLines = 24

// print writes some columns under a title.
func (s *sheet) print(w io.Writer, title string, names []string) {
	if len(s.rows) == 0 {
		return
	}
	lines := [][]string{names}
	for _, row := range s.rows {
		var line []string
		for _, name := range names {
			line = append(line, s.show(row, name))
		}
		if lines = append(lines, line); len(lines) > maxLines+1 {
			break
		}
	}
	printLines(w, title, lines, s.cut)
}

func printLines(w io.Writer, title string, lines [][]string, cut bool) {
	fmt.Fprintf(w, "\n%s\n", title)
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, line := range lines[:min(len(lines), maxLines+1)] {
		fmt.Fprintln(aligned, "  "+strings.Join(line, "\t"))
	}
	_ = aligned.Flush() // the caller's buffer keeps any error
	if cut || len(lines) > maxLines+1 {
		fmt.Fprintln(w, "  ... and more in the tables")
	}
}
