// Package result declares the result tables and their columns, once, for the
// engines that fill them, the files, the report and the reference docs.
package result

import (
	"fmt"

	"lindley/pkg/table"
)

// Status says whether a cell has an answer.
type Status string

// The statuses of a cell.
const (
	OK            Status = "ok"
	Unstable      Status = "unstable"
	Diverges      Status = "diverges"
	NotApplicable Status = "not_applicable"
	Failed        Status = "failed"
)

// Answer is what an engine says of one cell.
type Answer struct {
	Status   Status
	Note     string
	Measures Measures
	// Rows are the cell's rows in other tables, such as Classes.
	Rows Rows
	// Spool, unless nil, has taken further rows, too many to hold.
	Spool *Spool
	// Batches is what the summary needs for the intervals of a single run. It is in no table.
	Batches table.Row
}

// Decline returns an answer with no numbers, and the reason.
func Decline(status Status, format string, args ...any) Answer {
	return Answer{Status: status, Note: fmt.Sprintf(format, args...)}
}

// Rows collects rows for several tables. Each row holds only the table's own
// columns; those that identify the source or cell are added when it is stored.
type Rows []TableRow

// TableRow is one row of one table.
type TableRow struct {
	Table  *Table
	Values table.Row
}

// Add appends a row, with one value for each of t.Columns.
func (r *Rows) Add(t *Table, values ...table.Value) {
	if len(values) != len(t.Columns) {
		panic(fmt.Sprintf("result: %d values for the %d columns of %s", len(values), len(t.Columns), t.Name))
	}
	*r = append(*r, TableRow{t, values})
}
