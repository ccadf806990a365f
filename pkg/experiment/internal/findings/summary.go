package findings

import (
	"math"
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/stats"
	"lindley/pkg/table"
)

var (
	okStatus     = table.Text(string(result.OK))
	failedStatus = table.Text(string(result.Failed))
)

// Summariser combines the replications of one cell after another.
type Summariser struct {
	status  table.Value
	notes   notes
	sound   int
	samples [result.NumMeasures][]float64
	// batches are of the latest sound replication.
	batches result.Intervals
	// chances sums the reciprocals of the losses that might have gone unseen.
	chances float64
	row     table.Row
}

// Add takes one replication: the own columns of its row of cells, and its answer's Batches.
func (s *Summariser) Add(own, batches table.Row) {
	status, measures := own[0], own[2:2+result.NumMeasures]
	if s.status.IsNull() || status == failedStatus || status == okStatus && s.status != failedStatus {
		s.status = status
	}
	if s.notes.add(own[1].String()); status == failedStatus {
		return
	}
	s.sound++
	for m, v := range measures {
		if !v.IsNull() {
			s.samples[m] = append(s.samples[m], v.Float())
		}
	}
	if s.batches = result.IntervalsOf(batches); s.batches.Unseen > 0 {
		s.chances += 1 / s.batches.Unseen
	}
}

// Next returns the own columns of the cell's row of summary, valid until the next
// call, and starts the next cell.
func (s *Summariser) Next() table.Row {
	var all [result.NumMeasures]stats.Summary
	for m, sample := range s.samples {
		all[m], s.samples[m] = stats.Summarise(sample), sample[:0]
	}
	interval, caveat := "", ""
	switch {
	case s.sound == 1:
		for i, m := range result.Batched {
			all[m].Low, all[m].High = s.batches.Bounds[i][0].Float(), s.batches.Bounds[i][1].Float()
		}
		interval, caveat = "batches", s.batches.Note
	case s.sound > 1:
		if interval = "replications"; all[result.WaitMean].Low < 0 && s.sound >= 5 {
			caveat = "the replications' waits are so far apart that the interval of their mean cannot be trusted"
		}
		s.boundUnseenLoss(&all)
	}
	if !slices.ContainsFunc(all[:], func(x stats.Summary) bool { return !math.IsNaN(x.High) }) {
		interval = ""
	}
	s.row = append(s.row[:0], s.status, table.Text(s.notes.next(caveat)), table.Int(s.sound))
	for m := range all {
		x := &all[m]
		s.row = append(s.row, table.Float(x.Mean), table.Float(x.Median), table.Float(max(0, x.Low)), table.Float(min(x.High, ceiling(result.Measure(m)))))
	}
	s.row = append(s.row, table.Text(interval))
	s.status, s.sound, s.chances = table.Value{}, 0, 0
	return s.row
}

// boundUnseenLoss gives an upper bound to the loss of replications that all dropped nothing.
func (s *Summariser) boundUnseenLoss(all *[result.NumMeasures]stats.Summary) {
	if s.chances == 0 || all[result.DroppedPackets].Mean != 0 {
		return
	}
	most := 1 / s.chances
	for m, whole := range map[result.Measure]float64{
		result.LossPackets: 1, result.LossBytes: 1, result.DroppedPackets: all[result.Packets].Mean, result.DroppedBytes: all[result.Bytes].Mean,
	} {
		all[m].Low, all[m].High = 0, most*whole
	}
}

// ceiling returns the most that a measure can be.
func ceiling(m result.Measure) float64 {
	if m == result.Utilisation || m == result.LossPackets || m == result.LossBytes || m == result.Blocking {
		return 1
	}
	return math.Inf(1)
}
