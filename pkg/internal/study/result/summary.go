package result

import (
	"slices"

	"lindley/pkg/table"
)

// Summary pools the replications of each cell.
var Summary = &Table{
	Name: "summary", Scope: PerCell, Pooled: true,
	Help: "One row per cell. Each measure's own name holds its mean over replications; the prefixes median_, ci_low_ and ci_high_ " +
		"give its median and the 95% Student's t interval of the mean, which is null for one replication.",
	Columns: summaryColumns(),
}

// SummaryPrefixes are the prefixes of a measure's columns in Summary, in order.
var SummaryPrefixes = [...]string{"", "median_", "ci_low_", "ci_high_"}

func summaryColumns() []table.Column {
	columns := slices.Concat(outcome, []table.Column{Count("replications", "", "Replications that did not fail.")})
	helps := [...]string{"Mean of ", "Median of ", "Lower end of the interval of ", "Upper end of the interval of "}
	for _, m := range MeasureColumns {
		for i, prefix := range SummaryPrefixes {
			columns = append(columns, Number(prefix+m.Name, m.Unit, helps[i]+m.Name+"."))
		}
	}
	return columns
}
