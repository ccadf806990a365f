package findings

import (
	"cmp"
	"math"
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// PoolCapacity returns the own columns of a row of capacity_summary, from those of
// the rows of capacity that differ only in their replication. It reorders them.
//
// The median is a replication's own answer, and so a value that was tried. One that
// has no answer counts as needing more than any other.
func PoolCapacity(rows []table.Row) table.Row {
	get := func(row table.Row, name string) table.Value { return row[table.Index(result.Capacity.Columns, name)] }
	need := func(row table.Row) float64 {
		if v := get(row, "value"); !v.IsNull() {
			return v.Float()
		}
		return math.Inf(1)
	}
	slices.SortStableFunc(rows, func(a, b table.Row) int { return cmp.Compare(need(a), need(b)) })
	middle := rows[len(rows)/2]

	var pooled notes
	pooled.add(get(middle, "note").String()) // first, so that the figures in the note are its own
	counts := map[table.Value]int{}
	for i, row := range rows {
		if counts[get(row, "status")]++; i != len(rows)/2 {
			pooled.add(get(row, "note").String())
		}
	}
	status, unresolved := get(middle, "status"), table.Text(string(result.Unresolved))
	switch {
	case counts[failedStatus] > 0:
		status = failedStatus
	case status != okStatus && status != unresolved:
	case 2*counts[okStatus] > len(rows):
		status = okStatus
	default:
		status = unresolved
	}
	own := map[string]table.Value{
		"status": status, "value_min": get(rows[0], "value"), "value_max": get(rows[len(rows)-1], "value"),
		"replications": table.Int(len(rows)), "note": table.Text(pooled.next()),
	}
	row := make(table.Row, len(result.CapacitySummary.Columns))
	for i, column := range result.CapacitySummary.Columns {
		var isOwn bool
		if row[i], isOwn = own[column.Name]; !isOwn {
			row[i] = get(middle, column.Name)
		}
	}
	return row
}
