package capacity

import (
	"math"

	"lindley/pkg/experiment/internal/uncertainty"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// Reading is how one value fares for one goal.
type Reading struct {
	// Note is the engine's caveat or, if it declined, its reason.
	Note string
	// Status is the engine's.
	Status result.Status
	// Saturated is set if the queue grew for as long as it was simulated.
	Saturated bool
	// Packets is NaN unless they were simulated.
	Packets float64

	fares     []fare // by target
	burstSize float64
}

// fare is how one value fares against one target.
type fare struct {
	// excess is the ratio of the measure to the target. It is infinite if there is no measure.
	excess float64
	absent bool
	// bursts are those in which packets broke a target of loss or of a quantile.
	bursts uncertainty.Bursts
}

func (f fare) met() bool { return f.excess <= 1 }

// Read holds measures to the targets. The stretches are nil unless they were simulated.
func Read(targets []grid.Target, m *result.Measures, stretches []queue.Stretch) Reading {
	r := Reading{fares: make([]fare, len(targets)), Packets: m[result.Packets].Float(), burstSize: uncertainty.BurstSize(m)}
	for i, t := range targets {
		f := &r.fares[i]
		if x := m[t.Measure]; x.IsNull() {
			f.excess, f.absent = math.Inf(1), true
		} else if x.Float() > 0 {
			f.excess = x.Float() / t.Max
		}
		switch share := rarity(t); {
		case share == 0 || f.met():
		case isLoss(t):
			f.bursts = uncertainty.DropBursts(stretches)
		default:
			f.bursts = uncertainty.WaitBursts(stretches, t.Max-beyondWait(t, m), share)
		}
	}
	return r
}

// AppendTo adds the reading to a row, so that the journal can keep it.
func (r *Reading) AppendTo(row table.Row) table.Row {
	row = append(row, table.Text(r.Note), table.Text(string(r.Status)), table.Flag(r.Saturated), table.Float(r.Packets), table.Float(r.burstSize))
	for _, f := range r.fares {
		row = append(row, table.Float(f.excess), table.Flag(f.absent), table.Float(f.bursts.Count), table.Float(f.bursts.Effective))
	}
	return row
}

// TakeReading undoes AppendTo, for so many targets, and returns the rest of the row.
func TakeReading(row table.Row, targets int) (Reading, table.Row) {
	r := Reading{Note: row[0].String(), Status: result.Status(row[1].String()), Saturated: row[2].Bool(), Packets: row[3].Float(), burstSize: row[4].Float()}
	for row = row[5:]; len(r.fares) < targets; row = row[4:] {
		f := fare{excess: math.Inf(1), absent: row[1].Bool(), bursts: uncertainty.Bursts{Count: row[2].Float(), Effective: row[3].Float()}}
		if !row[0].IsNull() {
			f.excess = row[0].Float()
		}
		r.fares = append(r.fares, f)
	}
	return r, row
}

func (r *Reading) met() bool { return r.excess() <= 1 }

// excess returns the greatest of any target.
func (r *Reading) excess() (worst float64) {
	for _, f := range r.fares {
		worst = max(worst, f.excess)
	}
	return worst
}

func column(t grid.Target) table.Column { return result.MeasureColumns[t.Measure] }

func isLoss(t grid.Target) bool {
	return t.Measure == result.LossPackets || t.Measure == result.LossBytes
}

// tails holds, for the column of each quantile, the share of packets that lie beyond it.
var tails = map[string]float64{"wait_p50_s": 0.5, "wait_p90_s": 0.1, "wait_p99_s": 0.01, "wait_p999_s": 0.001, "delay_p99_s": 0.01}

// rarity returns the share of packets that a target of loss or of a quantile allows to
// fare badly. It is 0 for other targets, and for a target of 0.
func rarity(t grid.Target) float64 {
	if isLoss(t) || t.Max == 0 {
		return t.Max
	}
	return tails[column(t).Name]
}

// beyondWait returns about how much of a quantile is transmission and propagation.
func beyondWait(t grid.Target, m *result.Measures) float64 {
	if column(t).Name != "delay_p99_s" {
		return 0
	}
	return max(0, m[t.Measure].Float()-m[result.WaitP99].Float())
}
