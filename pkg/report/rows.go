package report

import (
	"iter"
	"maps"
	"slices"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/table"
)

// unshared is the buffer of a queue whose classes have their own.
const unshared = "no shared limit"

// rows streams some columns of the rows that meet the conditions. A column that
// the table lacks is null.
func (s *study) rows(name string, where map[string]figure.Condition, wanted []string) iter.Seq[table.Row] {
	buffer := slices.Index(wanted, figure.BufferColumn)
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
	if buffer >= 0 && len(s.ClassBuffers) > 0 {
		limit, queue := getters[buffer], getter("queue", position)
		getters[buffer] = func(row table.Row) table.Value {
			if limit(row).String() == figure.Unlimited && slices.Contains(s.ClassBuffers, queue(row).String()) {
				return table.Text(unshared)
			}
			return limit(row)
		}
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
			for i := len(getters) - 1; i >= 0 && keep; i-- { // the conditions are at the end
				out[i] = getters[i](row)
				keep = conditions[i] == nil || conditions[i](out[i])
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
		if limit[0].IsNull() && limit[1].IsNull() {
			return table.Text(figure.Unlimited)
		} else if known[limit].IsNull() {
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
