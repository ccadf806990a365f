package terminal

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/table"
)

const bufferPackets, bufferBytes = "queue_buffer_packets", "queue_buffer_bytes"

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
	s := new(sheet)
	err := s.scan(results, name, names, func(row table.Row) bool {
		if keep == nil || keep(s, row) {
			if s.cut = len(s.rows) == limit; !s.cut {
				s.rows = append(s.rows, slices.Clone(row))
			}
		}
		return !s.cut
	})
	return s, err
}

// scan sets the columns, and visits each row until told to stop. It keeps none.
func (s *sheet) scan(results *table.Results, name string, names []string, visit func(table.Row) bool) error {
	all := results.Columns(name)
	if all == nil {
		return nil
	}
	if slices.Contains(names, "buffer") {
		names = slices.Concat(names, []string{bufferPackets, bufferBytes})
	}
	var present []string
	for _, n := range distinct(names) {
		if i := table.Index(all, n); i >= 0 {
			s.columns, present = append(s.columns, all[i]), append(present, n)
		}
	}
	for row, err := range results.Rows(name, present...) {
		if err != nil || !visit(row) {
			return err
		}
	}
	return nil
}

// get returns a row's value in a column, or null if there is no such column. The
// name buffer stands for whichever limit the buffer has.
func (s *sheet) get(row table.Row, name string) table.Value {
	if i := table.Index(s.columns, name); i >= 0 {
		return row[i]
	} else if name == "buffer" {
		return table.Text(s.show(row, name))
	}
	return table.Value{}
}

// show returns a row's value in a column as a person would write it.
func (s *sheet) show(row table.Row, name string) string {
	i := table.Index(s.columns, name)
	switch packets, bytes := table.Index(s.columns, bufferPackets), table.Index(s.columns, bufferBytes); {
	case name == "buffer" && packets >= 0 && !row[packets].IsNull():
		return plural(int(row[packets].Int()), "packet")
	case name == "buffer" && bytes >= 0:
		return show(row[bytes], "B", 4)
	case i < 0:
		return "-"
	case !strings.HasPrefix(name, "value"):
		return show(row[i], s.columns[i].Unit, 4)
	}
	unit := s.get(row, "unit").String()
	if x := row[i].Float(); unit == "bit/s" || row[i].IsNull() {
		return show(row[i], unit, 4)
	} else if unit == "packets" {
		return plural(int(x), "packet")
	} else if x < 1e7 { // a buffer, whose last digit may be exact
		return fmt.Sprintf("%.0f B", x)
	}
	return show(row[i], unit, 5)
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

// where says which row it is, by those of some columns that it has.
func (s *sheet) where(row table.Row, names []string) string {
	var parts []string
	for _, name := range names {
		if text := s.show(row, name); text != "-" {
			parts = append(parts, name+" = "+shorten(text, screen/2))
		}
	}
	return strings.Join(parts, ", ")
}

// layout sets out the first rows, with show or another way of writing their values.
func (s *sheet) layout(labels, values []string, show func(table.Row, string) string) *layout {
	l := &layout{lines: [][]string{slices.Concat(labels, values)}, labels: len(labels), cut: s.cut || len(s.rows) > maxLines}
	for _, row := range s.rows[:min(len(s.rows), maxLines)] {
		var line []string
		for _, name := range l.lines[0] {
			line = append(line, show(row, name))
		}
		l.lines = append(l.lines, line)
	}
	return l
}

// pool replaces the rows that agree in some columns, being replications, with their mean.
func (s *sheet) pool(by ...string) {
	var groups [][]table.Row
	index := map[string]int{}
	for _, row := range s.rows {
		key := ""
		for _, name := range by {
			key += s.get(row, name).String() + "\x00"
		}
		if _, known := index[key]; !known {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], row)
	}
	s.rows = nil
	for _, group := range groups {
		mean := group[0]
		for i := range mean {
			sum, n, differs := 0.0, 0.0, false
			for _, row := range group {
				if x := row[i].Float(); !math.IsNaN(x) {
					sum, n, differs = sum+x, n+1, differs || row[i] != mean[i]
				}
			}
			if differs {
				mean[i] = table.Float(sum / n)
			}
		}
		s.rows = append(s.rows, mean)
	}
}
