package observe

import (
	"fmt"
	"math"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// maxSeriesRows bounds one cell's rows of the series table, to about 110 MB.
const maxSeriesRows = 250_000

// series adds up outcomes by the window in which their packets arrived.
// Outcomes come out of order and their instants wrap, so a window is known by
// the index of its first packet.
type series struct {
	width packet.Time
	names []string

	packets int64   // counted so far
	into    uint64  // from the start of the last window to the last packet
	firsts  []int64 // by window; an empty one has the index of the next packet
	// sums has a row for each window, and a column for each class or one for all.
	sums    []span
	columns int
	recent  int // the window of the last outcome
}

func newSeries(seconds float64, names []string) (*series, error) {
	if !(seconds >= packet.Picosecond.Seconds() && seconds <= packet.MaxGap.Seconds()) {
		return nil, fmt.Errorf("a window of %v s cannot be measured; set analysis.window between 1 ps and 100 days", seconds)
	}
	return &series{width: packet.Seconds(seconds), names: names, columns: max(1, len(names))}, nil
}

func (s *series) maxWindows() int { return maxSeriesRows / (1 + len(s.names)) }

// expectedRows guesses the rows that a source will fill.
func (s *series) expectedRows(source *traffic.Source) int {
	if source.Gap == nil {
		return maxSeriesRows / 10
	}
	windows := source.Packets * source.Gap.Mean / s.width.Seconds()
	return int(min(windows+1, float64(s.maxWindows()))) * (1 + len(s.names))
}

// open adds the windows that the next arrivals reach.
func (s *series) open(gaps []packet.Time) error {
	width := uint64(s.width)
	for _, gap := range gaps {
		if s.packets == 0 {
			gap = s.width
		}
		for s.into += uint64(gap); s.into >= width; s.into -= width {
			if len(s.firsts) == s.maxWindows() {
				return fmt.Errorf("windows of %s s fill the %d rows that the series table allows a cell within the first %s s; widen analysis.window",
					param.Format(s.width.Seconds()), maxSeriesRows, param.Format(s.start(len(s.firsts))))
			}
			s.firsts = append(s.firsts, s.packets)
			s.sums = append(s.sums, make([]span, s.columns)...)
		}
		s.packets++
	}
	return nil
}

// start returns when a window begins, as the float nearest to the exact time,
// so that an expectation can name it.
func (s *series) start(window int) float64 {
	return float64(window) * float64(s.width) / float64(packet.Second)
}

// add counts the outcome of the counted packet with the given index.
func (s *series) add(index int64, o *queue.Outcome) {
	w := s.recent
	if index < s.firsts[w] || w+1 < len(s.firsts) && index >= s.firsts[w+1] {
		after, _ := slices.BinarySearch(s.firsts, index+1)
		w = after - 1
		s.recent = w
	}
	s.sums[w*s.columns+min(int(o.Class), s.columns-1)].add(o)
}

func (s *series) rows(rows *result.Rows) {
	*rows = slices.Grow(*rows, len(s.firsts)*(1+len(s.names)))
	s.classRows(rows, "", 0, s.columns)
	for class, name := range s.names {
		s.classRows(rows, name, class, class+1)
	}
}

// classRows adds a row for each window, over the columns from first to end-1.
func (s *series) classRows(rows *result.Rows, name string, first, end int) {
	var running span
	for w := range s.firsts {
		var window span
		for _, part := range s.sums[w*s.columns:][first:end] {
			window.merge(part)
		}
		running.merge(window)
		mean, sd, loss := window.measures()
		runningMean, runningSD, runningLoss := running.measures()
		rows.Add(result.Series, table.Text(name), table.Float(s.start(w)), table.Int(window.packets), table.Int(window.bytes),
			mean, sd, loss, runningMean, runningSD, runningLoss)
	}
}

// span sums up some outcomes. Waits are in picoseconds, and are summed about the
// first, so that a long queue does not lose its small jitter to cancellation.
type span struct {
	packets, bytes, dropped, admitted int64
	pivot, sum, squares               float64
}

func (s *span) add(o *queue.Outcome) {
	s.packets++
	s.bytes += int64(o.Size)
	if o.Refused || o.Lost > 0 {
		s.dropped++
	}
	if o.Refused {
		return
	}
	if s.admitted == 0 {
		s.pivot = o.Wait
	}
	s.admitted++
	d := o.Wait - s.pivot
	s.sum += d
	s.squares += float64(d * d)
}

func (s *span) merge(other span) {
	if s.admitted == 0 {
		s.pivot = other.pivot
	}
	s.packets += other.packets
	s.bytes += other.bytes
	s.dropped += other.dropped
	s.admitted += other.admitted
	shift := other.pivot - s.pivot
	moved := other.sum + float64(shift*float64(other.admitted))
	s.sum += moved
	s.squares += other.squares + float64(shift*(other.sum+moved))
}

// measures returns nulls where there are no packets to measure.
func (s *span) measures() (waitMean, waitSD, loss table.Value) {
	const second = float64(packet.Second)
	n := float64(s.admitted)
	offset := s.sum / n
	variance := max(0, s.squares/n-float64(offset*offset))
	return table.Float((s.pivot + offset) / second), table.Float(math.Sqrt(variance) / second),
		table.Float(float64(s.dropped) / float64(s.packets))
}
