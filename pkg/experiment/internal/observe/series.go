package observe

import (
	"fmt"
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// maxSeriesRows bounds one cell's rows of the series table, to about 1 GB of disk.
const maxSeriesRows = 10_000_000

// The spool's sections keep the rows of each class together. Classes past the last
// section share it, window by window.
const (
	packetsSection = 0
	seriesSections = 32
)

// series writes a cell's rows of the series table, a window at a time.
type series struct {
	width packet.Time
	names []string
	spool *result.Spool

	written int64  // windows
	running []span // of all packets, and then of each class
}

func newSeries(seconds float64, names []string, source *traffic.Source, spool *result.Spool) (*series, error) {
	if !(seconds >= packet.Picosecond.Seconds() && seconds <= packet.MaxGap.Seconds()) {
		return nil, fmt.Errorf("a window of %v s cannot be measured; set analysis.window between 1 ps and 100 days", seconds)
	}
	s := &series{width: packet.Seconds(seconds), names: names, spool: spool, running: make([]span, 1+len(names))}
	// A run may be shorter than its nominal length, so only a clear excess is refused unseen.
	if s.expectedRows(source) > 2*maxSeriesRows {
		return nil, s.clock().tooMany()
	}
	return s, nil
}

// columns returns the spans of a window: one for each class, or one for all.
func (s *series) columns() int { return max(1, len(s.names)) }

// expectedRows guesses the rows that a source will fill, or returns 0.
func (s *series) expectedRows(source *traffic.Source) float64 {
	if source.Gap == nil || math.IsInf(source.Gap.Mean, 0) {
		return 0
	}
	return (source.Packets*source.Gap.Mean/s.width.Seconds() + 1) * float64(len(s.running))
}

func (s *series) memory() int64 {
	const perClass = 200 // a running span, and a lane's share of an open one
	return result.SpoolMemory(min(len(s.running), seriesSections)) + perClass*int64(len(s.running))
}

// write adds the rows of a window, after those of the empty ones before it.
func (s *series) write(window int64, columns []span) {
	for ; s.written < window; s.written++ {
		for part := range s.running {
			s.row(part, &span{})
		}
	}
	var all span
	for class := range columns {
		if all.merge(&columns[class]); len(s.names) > 0 {
			s.row(1+class, &columns[class])
		}
	}
	s.row(0, &all)
	s.written++
}

func (s *series) row(part int, window *span) {
	name, running := "", &s.running[part]
	if part > 0 {
		name = s.names[part-1]
	}
	running.merge(window)
	mean, sd, loss := window.measures()
	runningMean, runningSD, runningLoss := running.measures()
	var longest, peak table.Value
	if window.Admitted > 0 {
		longest = table.Float(window.WaitMax / second)
	}
	if window.Packets > 0 {
		peak = table.Float(window.Backlog)
	}
	s.spool.Add(packetsSection+1+min(part, seriesSections-1), result.Series,
		table.Text(name), table.Float(start(s.written, s.width)), table.Int(window.Packets), table.Int(window.Bytes),
		mean, sd, loss, runningMean, runningSD, runningLoss, longest, peak)
}

const second = float64(packet.Second)

// start returns when a window begins, as the float nearest to the exact time,
// so that an expectation can name it.
func start(window int64, width packet.Time) float64 {
	return float64(window) * float64(width) / second
}

// windowClock finds the window of each arrival. The first starts at the first arrival.
type windowClock struct {
	width, windows uint64 // the latter is the most that there may be
	started        bool
	window         int64  // of the latest arrival
	into           uint64 // from its start to that arrival
}

func (s *series) clock() windowClock {
	return windowClock{width: uint64(s.width), windows: uint64(maxSeriesRows / len(s.running))}
}

// advance passes the next arrival, and those after it that are in its window.
// It returns how many that makes.
func (c *windowClock) advance(gaps []packet.Time) (n int, err error) {
	into := c.into
	if c.started {
		into += uint64(gaps[0])
	}
	if c.started = true; into >= c.width {
		if into/c.width >= c.windows-uint64(c.window) {
			return 0, c.tooMany()
		}
		c.window, into = c.window+int64(into/c.width), into%c.width
	}
	// Eight at a time, while no sum of them can overflow.
	for n = 1; n+8 <= len(gaps); n += 8 {
		g := (*[8]packet.Time)(gaps[n:])
		next := into + uint64(g[0]+g[1]+g[2]+g[3]+g[4]+g[5]+g[6]+g[7])
		if g[0]|g[1]|g[2]|g[3]|g[4]|g[5]|g[6]|g[7] >= 1<<60 || next >= c.width {
			break
		}
		into = next
	}
	for ; n < len(gaps) && into+uint64(gaps[n]) < c.width; n++ {
		into += uint64(gaps[n])
	}
	c.into = into
	return n, nil
}

func (c windowClock) tooMany() error {
	width := packet.Time(c.width)
	return fmt.Errorf("windows of %s s fill the %d rows that the series table allows a cell within the first %s s; widen analysis.window",
		param.Format(width.Seconds()), maxSeriesRows, param.Format(start(int64(c.windows), width)))
}

type span queue.Span

func (s *span) add(o *queue.Outcome) {
	s.Packets++
	s.Bytes += int64(o.Size)
	if o.Backlog > s.Backlog {
		s.Backlog = o.Backlog
	}
	if o.Refused || o.Lost > 0 {
		s.Dropped++
	}
	if o.Refused {
		return
	}
	if s.Admitted == 0 {
		s.Pivot = o.Wait
	}
	s.Admitted++
	d := o.Wait - s.Pivot
	s.Sum += d
	s.Squares += float64(d * d)
	if o.Wait > s.WaitMax {
		s.WaitMax = o.Wait
	}
}

func (s *span) merge(other *span) {
	if s.Admitted == 0 {
		s.Pivot = other.Pivot
	}
	s.Packets += other.Packets
	s.Bytes += other.Bytes
	s.Dropped += other.Dropped
	s.Admitted += other.Admitted
	shift := other.Pivot - s.Pivot
	moved := other.Sum + float64(shift*float64(other.Admitted))
	s.Sum += moved
	s.Squares += other.Squares + float64(shift*(other.Sum+moved))
	s.WaitMax, s.Backlog = max(s.WaitMax, other.WaitMax), max(s.Backlog, other.Backlog)
}

// measures returns nulls where there are no packets to measure.
func (s *span) measures() (waitMean, waitSD, loss table.Value) {
	n := float64(s.Admitted)
	offset := s.Sum / n
	variance := max(0, s.Squares/n-float64(offset*offset))
	return table.Float((s.Pivot + offset) / second), table.Float(math.Sqrt(variance) / second),
		table.Float(float64(s.Dropped) / float64(s.Packets))
}
