package report

import (
	"slices"

	"lindley/pkg/internal/study/result"
)

// pool returns a frame with one row for those of f that differ only in replication.
// Each measure holds their mean, or their median, and gains columns for its least
// and greatest value. Any other column is as in the first row that has something to say.
func (f *frame) pool(median bool, measures ...string) *frame {
	groups := f.partition(f.all(f.identity)...)
	members := make([][]int, groups.len())
	for row, group := range groups.part {
		members[group] = append(members[group], row)
	}
	pooled := f.take(groups.first)
	runs := &column{Column: result.Count("replications", "", "")}
	for group, rows := range members {
		runs.values = append(runs.values, float64(len(rows)))
		for _, c := range f.all([]string{"status", "note"}) {
			if at := slices.IndexFunc(rows, func(row int) bool { return !c.null(row) && c.word(row) != string(result.OK) }); at >= 0 {
				pooled.column(c.Name).values[group] = c.values[rows[at]]
			}
		}
	}
	pooled.columns[runs.Name] = runs
	for _, c := range f.all(measures) {
		middle, least, most := pooled.column(c.Name), &column{Column: c.Column}, &column{Column: c.Column}
		for group, rows := range members {
			mean, low, high := c.summarise(rows)
			middle.values[group], least.values, most.values = mean, append(least.values, low), append(most.values, high)
			if median {
				middle.values[group] = c.median(rows)
			}
		}
		pooled.columns[c.Name+"_min"], pooled.columns[c.Name+"_max"] = least, most
	}
	return pooled
}

// median returns the greater of two middle values. It takes null for more than any value, as it is where no link would do.
func (c *column) median(rows []int) float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = -c.values[row]
	}
	slices.Sort(values) // NaN comes first
	return -values[(len(rows)-1)/2]
}

// pooled returns some measures of a table, for each setting of the grid. Those of cells
// come from summary, which has their intervals too.
func (s *study) pooled(name string, measures ...string) *frame {
	names := append(slices.Clone(measures), "status", "link_bps", "load")
	if name == s.cellTable() && s.Columns(result.Summary.Name) != nil {
		return s.loadLines(result.Summary.Name, nil, append(withBands(result.Summary.Name, names...), "replications")...)
	}
	return s.loadLines(name, nil, names...).pool(false, measures...)
}
