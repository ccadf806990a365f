package result

import (
	"slices"

	"lindley/pkg/table"
)

// Summary pools the replications of each cell.
var Summary = &Table{
	Name: "summary", Scope: PerCell, Pooled: true,
	Help: "One row per cell. Each measure's own name holds its mean over replications; the prefixes median_, ci_low_ and ci_high_ " +
		"give its median and a 95% interval of the mean, which is null where none can be given.",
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
	return append(columns, Word("interval", "What the intervals come from: replications, or the batches of a single run; null if there are none."))
}

// Batched are the measures to which the batches of a single run give an interval.
var Batched = [...]Measure{WaitMean, SojournMean, QueueMeanPackets, QueueMeanBytes, BacklogMean, LossPackets, LossBytes}

// Intervals is what the batches of one run say of its error.
type Intervals struct {
	// Bounds are the two ends of the interval of each of Batched, or nulls.
	Bounds [len(Batched)][2]table.Value
	// Unseen is the most loss that could have left the run without a drop. It is
	// 0 if something was dropped, or nothing can be.
	Unseen float64
	// Note says why the intervals are widened or withheld.
	Note string
}

// Set fills the bounds of Batched[i].
func (x *Intervals) Set(i int, low, high float64) {
	x.Bounds[i] = [2]table.Value{table.Float(low), table.Float(high)}
}

// Row returns the intervals as an Answer's Batches.
func (x *Intervals) Row() table.Row {
	row := append(make(table.Row, 0, 2+2*len(x.Bounds)), table.Text(x.Note), table.Float(x.Unseen))
	for i := range x.Bounds {
		row = append(row, x.Bounds[i][:]...)
	}
	return row
}

// IntervalsOf reads what Row wrote. An empty row has no intervals.
func IntervalsOf(row table.Row) (x Intervals) {
	if len(row) == 0 {
		return x
	}
	x.Note, x.Unseen = row[0].String(), row[1].Float()
	for i := range x.Bounds {
		copy(x.Bounds[i][:], row[2+2*i:])
	}
	return x
}
