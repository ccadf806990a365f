package report

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// study reads a run's tables. It keeps the first error to itself, and from then
// on finds every table empty.
type study struct {
	*table.Results
	// sources lists those whose order is settled: the reference, then the others by rank.
	sources []string
	// replicated is set if any cell ran more than once.
	replicated bool
	err        error
}

func newStudy(results *table.Results) *study {
	s := &study{Results: results}
	if s.Reference != "" {
		s.sources = []string{s.Reference}
	}
	s.sources = s.load(result.Ranking.Name, nil, "source").column("source").words
	cells := s.load(s.cellTable(), nil, "source", "replication")
	s.sources, s.replicated = cells.column("source").words, cells.partition(cells.column("replication")).len() > 1
	return s
}

// cellTable names the table of cells, or its summary if only that was kept.
func (s *study) cellTable() string {
	if s.Columns(result.Cells.Name) == nil {
		return result.Summary.Name
	}
	return result.Cells.Name
}

// declared returns the columns that a table has beyond those of its cell or source.
func declared(name string) []table.Column {
	if t := result.Named(name); t != nil {
		return t.Columns
	}
	return nil
}

// columns returns those of a table. Bare CSV gets back its units.
func (s *study) columns(name string) []table.Column {
	columns, own := s.Columns(name), declared(name)
	if !slices.ContainsFunc(columns, func(c table.Column) bool { return c.Unit != "" || c.Help != "" }) {
		for i, c := range columns {
			if columns[i].Unit = suffixUnit(c.Name); table.Index(own, c.Name) >= 0 {
				columns[i].Unit = own[table.Index(own, c.Name)].Unit
			}
		}
	}
	return figure.WithBuffer(columns)
}

// identity names the columns that can tell one line of a table from another, in
// the order in which they deserve a colour.
func (s *study) identity(name string) []string {
	own := declared(name)
	var names []string
	for _, c := range s.columns(name) {
		at := table.Index(own, c.Name)
		switch c.Name {
		case "scenario", "cell_id", "replication", "seed", "stand_in", figure.BufferPackets, figure.BufferBytes:
		case "load", "link_bps": // one follows from the other
			if len(s.Axes) == 0 || slices.Contains(s.Axes, c.Name) {
				names = append(names, c.Name)
			}
		default:
			if at < 0 || own[at].Key {
				names = append(names, c.Name)
			}
		}
	}
	order := []string{"source", "queue", "class", "", "load", "link", "bin", "estimator", "engine"}
	rank := func(name string) int {
		if i := slices.Index(order, section(name)); i >= 0 {
			return i
		}
		return slices.Index(order, "")
	}
	slices.SortStableFunc(names, func(a, b string) int { return rank(a) - rank(b) })
	return names
}

// section returns the first word of a column's name: source, for source_hurst.
func section(name string) string {
	first, _, _ := strings.Cut(name, "_")
	return first
}

// rows streams some columns of the rows that meet the conditions. A column that
// the table lacks is null.
func (s *study) rows(name string, where map[string]figure.Condition, wanted []string) iter.Seq[table.Row] {
	wanted = slices.Concat(wanted, slices.Sorted(maps.Keys(where)))
	stored := s.Columns(name)
	var read []string
	position := func(column string) int {
		if table.Index(stored, column) >= 0 && !slices.Contains(read, column) {
			read = append(read, column)
		}
		return slices.Index(read, column)
	}
	getters, conditions := make([]func(table.Row) table.Value, len(wanted)), make([]figure.Condition, len(wanted))
	for i, column := range wanted {
		getters[i], conditions[i] = getter(column, position), where[column]
	}
	return func(yield func(table.Row) bool) {
		if stored == nil || s.err != nil {
			return
		}
		out := make(table.Row, len(wanted))
		for row, err := range s.Rows(name, read...) {
			if s.err = err; err != nil {
				return
			}
			keep := true
			for i, get := range getters {
				out[i] = get(row)
				keep = keep && (conditions[i] == nil || conditions[i](out[i]))
			}
			if keep && !yield(out) {
				return
			}
		}
	}
}

func getter(column string, position func(string) int) func(table.Row) table.Value {
	if at := position(column); at >= 0 {
		return func(row table.Row) table.Value { return row[at] }
	}
	if column != figure.BufferColumn {
		return func(table.Row) table.Value { return table.Value{} }
	}
	packets, bytes := getter(figure.BufferPackets, position), getter(figure.BufferBytes, position)
	known := map[[2]table.Value]table.Value{}
	return func(row table.Row) table.Value {
		limit := [2]table.Value{packets(row), bytes(row)}
		if known[limit].IsNull() {
			known[limit] = figure.Buffer(limit[0], limit[1])
		}
		return known[limit]
	}
}

// firstReplication returns the condition that keeps only that one.
func (s *study) firstReplication(name string) map[string]figure.Condition {
	for row := range s.rows(name, nil, []string{"replication"}) {
		return map[string]figure.Condition{"replication": figure.OneOf(row[0], table.Value{})}
	}
	return map[string]figure.Condition{}
}
