package result

import (
	"math"

	"lindley/pkg/table"
)

// Measure is one of the numeric columns of cells and classes.
type Measure int

// The measures, in the order of their columns.
const (
	Packets Measure = iota
	Bytes
	OfferedLoad
	Utilisation
	DroppedPackets
	DroppedBytes
	LossPackets
	LossBytes
	WaitMean
	WaitSD
	WaitMax
	WaitP50
	WaitP90
	WaitP99
	WaitP999
	SojournMean
	QueueMeanPackets
	QueueMeanBytes
	BacklogMean
	Blocking
	DelayMean
	DelayP99
	DelayMax
	NumMeasures
)

// MeasureColumns declares the column of each measure.
var MeasureColumns = [NumMeasures]table.Column{
	Packets:          Count("packets", "packets", "Packets that arrived."),
	Bytes:            Count("bytes", "B", "Bytes that arrived."),
	OfferedLoad:      Number("offered_load", "", "Rate of the arrivals, from the first to the last, over the link speed."),
	Utilisation:      Number("utilisation", "", "Share of the time that the link was sending."),
	DroppedPackets:   Count("dropped_packets", "packets", "Packets refused in whole or, under truncation, in part."),
	DroppedBytes:     Count("dropped_bytes", "B", "Bytes refused."),
	LossPackets:      Number("loss_packets", "", "Dropped packets, as a share of those that arrived."),
	LossBytes:        Number("loss_bytes", "", "Dropped bytes, as a share of those that arrived."),
	WaitMean:         Number("wait_mean_s", "s", "Mean time before transmission starts, over admitted packets."),
	WaitSD:           Number("wait_sd_s", "s", "Standard deviation of the wait, with divisor n: the jitter."),
	WaitMax:          Number("wait_max_s", "s", "Longest wait."),
	WaitP50:          Number("wait_p50_s", "s", "Median wait. Quantiles are nearest-rank; a zero is exact."),
	WaitP90:          Number("wait_p90_s", "s", "90th percentile of the wait."),
	WaitP99:          Number("wait_p99_s", "s", "99th percentile of the wait."),
	WaitP999:         Number("wait_p999_s", "s", "99.9th percentile of the wait."),
	SojournMean:      Number("sojourn_mean_s", "s", "Mean of wait plus transmission."),
	QueueMeanPackets: Number("queue_mean_packets", "packets", "Time average of whole packets in the system, the one being sent included, from the first arrival to the last event."),
	QueueMeanBytes:   Number("queue_mean_bytes", "B", "Time average of the bytes of those whole packets."),
	BacklogMean:      Number("backlog_mean", "", "Slotted models on their natural link: mean work left at the end of a slot, in the model's own unit."),
	Blocking:         Number("blocking", "", "Share of calls that find every line busy."),
	DelayMean:        Number("delay_mean_s", "s", "On a path: mean of waiting, transmission and propagation, over the packets delivered."),
	DelayP99:         Number("delay_p99_s", "s", "99th percentile of that delay."),
	DelayMax:         Number("delay_max_s", "s", "Longest such delay."),
}

// Measures holds a value for each measure. The zero value is all nulls.
type Measures [NumMeasures]table.Value

// Set stores x in its column's type. NaN and infinities leave a null.
func (m *Measures) Set(which Measure, x float64) {
	m[which] = table.Float(x)
	if MeasureColumns[which].Type == table.Int64 && !m[which].IsNull() {
		m[which] = table.Int(int64(math.Round(x)))
	}
}
