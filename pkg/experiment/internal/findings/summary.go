package findings

import (
	"lindley/pkg/internal/study/result"
	"lindley/pkg/stats"
	"lindley/pkg/table"
)

// Summariser combines the replications of one cell after another.
type Summariser struct {
	status, note table.Value
	sound        int
	samples      [result.NumMeasures][]float64
	row          table.Row
}

// Add takes one replication: the own columns of its row of cells.
func (s *Summariser) Add(own table.Row) {
	status, note, measures := own[0], own[1], own[2:]
	failed := status == table.Text(string(result.Failed))
	if s.status.IsNull() || failed {
		s.status, s.note = status, note
	}
	if failed {
		return
	}
	s.sound++
	for m, v := range measures {
		if !v.IsNull() {
			s.samples[m] = append(s.samples[m], v.Float())
		}
	}
}

// Next returns the own columns of the cell's row of summary, valid until the next
// call, and starts the next cell.
func (s *Summariser) Next() table.Row {
	s.row = append(s.row[:0], s.status, s.note, table.Int(s.sound))
	for m, sample := range s.samples {
		x := stats.Summarise(sample)
		s.row = append(s.row, table.Float(x.Mean), table.Float(x.Median), table.Float(x.Low), table.Float(x.High))
		s.samples[m] = sample[:0]
	}
	s.status, s.sound = table.Value{}, 0
	return s.row
}
