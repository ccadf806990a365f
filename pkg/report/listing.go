package report

import (
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// maxListed is the most rows of a table that the page shows.
const maxListed = 200

// listing is a table on the page.
type listing struct {
	Title, Note string
	Shared      []string
	Open        bool // whether it is shown without being asked for
	Columns     []heading
	Rows        [][]field
}

type heading struct {
	Name, Help string
	Number     bool
}

type field struct {
	Text   string
	Number bool
}

// trailing names the columns that matter least in a table of cells, in their order at its end.
var trailing = []string{"replications", "packets", "bytes", "dropped_packets", "dropped_bytes", "note"}

// listed returns the columns of a table that the page may show, in its order.
func (s *study) listed(name string) []table.Column {
	var columns []table.Column
	for _, c := range s.columns(name) {
		switch {
		case c.Name == figure.BufferPackets:
			columns = append(columns, result.Word(figure.BufferColumn, "The limit of the buffer."))
		case slices.Contains([]string{"scenario", "cell_id", "seed", "replication", figure.BufferBytes, figure.BufferColumn}, c.Name):
		case name != result.Summary.Name || !strings.HasPrefix(c.Name, "median_") && !strings.HasPrefix(c.Name, "ci_"):
			columns = append(columns, c)
		}
	}
	place := func(c table.Column) int {
		if c.Name == "rank" {
			return -2
		} else if name == result.Traffic.Name {
			return 0
		}
		return slices.Index(trailing, c.Name)
	}
	slices.SortStableFunc(columns, func(a, b table.Column) int { return place(a) - place(b) })
	return columns
}

// list returns the first rows of a table, or nil if it has none.
func (s *study) list(name, title string) *listing {
	columns := s.listed(name)
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	l := &listing{Title: title}
	var rows []table.Row
	for row := range s.rows(name, s.firstReplication(name), names) {
		if len(rows) == maxListed {
			l.Note = fmt.Sprintf("The first %d rows; %s.%s holds them all. ", maxListed, name, s.Format)
			break
		}
		rows = append(rows, slices.Clone(row))
	}
	if rows == nil {
		return nil
	}
	if s.replicated && table.Index(s.Columns(name), "replication") >= 0 {
		l.Note += "The first replication. "
	}
	l.fill(columns, rows)
	l.Open = len(rows) <= 30
	return l
}

// fill leaves out the columns that say nothing, and says once what all rows share.
func (l *listing) fill(columns []table.Column, rows []table.Row) {
	l.Rows = make([][]field, len(rows))
	unitAt := table.Index(columns, "unit")
	for i, c := range columns {
		silent := !slices.ContainsFunc(rows, func(row table.Row) bool { return !row[i].IsNull() && (c.Name != "stand_in" || row[i].Bool()) })
		if silent || i == unitAt {
			continue
		}
		if c.Type == table.String && len(rows) > 1 && !slices.ContainsFunc(rows, func(row table.Row) bool { return row[i] != rows[0][i] }) {
			l.Shared = append(l.Shared, c.Name+": "+rows[0][i].String())
			continue
		}
		l.Columns = append(l.Columns, heading{c.Name, c.Help, figure.IsNumber(c)})
		for r, row := range rows {
			unit := c.Unit
			if unitAt >= 0 && strings.HasSuffix(c.Name, "value") {
				unit = row[unitAt].String()
			}
			l.Rows[r] = append(l.Rows[r], field{show(row[i], unit, 4), figure.IsNumber(c)})
		}
	}
}

// show writes a value for people. Whole numbers stay exact.
func show(v table.Value, unit string, digits int) string {
	switch {
	case unit == "packets" || v.Type() == table.Int64 && unit != "":
		unit = ""
	case v.Type() == table.Bool && v.Bool():
		return "yes"
	case v.Type() == table.Bool:
		return "no"
	}
	if v.Type() == table.Float64 || v.Type() == table.Int64 {
		return readable.Quantity(v.Float(), unit, digits)
	}
	return v.String()
}
