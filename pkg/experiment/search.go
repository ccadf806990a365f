package experiment

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"lindley/pkg/experiment/internal/capacity"
	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// The units of a row of capacity, which say what was varied.
const (
	inBitRate = "bit/s"
	inPackets = "packets"
	inBytes   = "B"
)

// fastestLink ends a search, in bit/s. Beyond it a byte takes about an instant, and
// packets that arrive together would seem not to queue.
const fastestLink = 4e12

// sizing is the search of one cell.
type sizing struct {
	*execution
	job
	cell *grid.Cell
	base engine.Case
	unit string
	// ran is set once any value has run, and failure is why the latest did not.
	ran     bool
	failure error
}

func (e *execution) search(j job, c *grid.Cell, key journal.Key) {
	s := &sizing{execution: e, job: j, cell: c, unit: inBytes}
	s.base, _ = e.caseOf(c, j.traffic) // validated, unless the search supplies the speed
	s.base.Distributions = false
	if want := e.grid.Capacity; want.VarySpeed {
		s.unit = inBitRate
	} else if want.InPackets(c.Queue) {
		s.unit = inPackets
	}
	answers, err := s.scan().Run()
	r := record{bitRate: j.traffic.BitRate, speed: s.base.Speed}
	if err != nil {
		s.addRow(&r.rows, "", string(result.Failed), math.NaN(), math.NaN(), err.Error())
	}
	for goal, a := range answers {
		status, note := s.judge(a)
		s.addRow(&r.rows, append([]string{""}, j.traffic.Classes...)[goal], status, a.Least, a.Safe, note)
	}
	e.worked.Add(searchCost * j.weight())
	e.save(key, &r, err != nil)
}

func (s *sizing) scan() *capacity.Search {
	first := s.newTrial(s.job, s.cell, s.with(1))
	search := &capacity.Search{Try: s.try, Cheap: !first.needsServer(), Whole: s.unit != inBitRate, Min: 1, From: 1}
	switch rate := cmp.Or(s.traffic.BitRate, 1e6); s.unit {
	case inPackets:
		search.To, search.Max = 1<<12, 1<<32
	case inBytes:
		search.From, search.To, search.Max = 64, 1<<22, 1<<44
	default:
		search.Min, search.From, search.To, search.Max = rate/(1<<20), rate/2, rate*64, max(rate*64, fastestLink)
	}
	// With no buffer to overflow, a faster FIFO shortens every packet's wait.
	l, plain := lane(first.Case)
	search.Monotone = plain && s.unit == inBitRate && l.Limit == queue.Limit{} &&
		!slices.ContainsFunc(s.grid.Capacity.Targets, func(t grid.Target) bool {
			return t.Measure < result.WaitMean || t.Measure > result.SojournMean || t.Measure == result.WaitSD
		})
	return search
}

// with returns the case at one value of what is varied.
func (s *sizing) with(value float64) engine.Case {
	k := s.base
	if s.unit == inBitRate {
		k.Speed = value
		return k
	}
	buffer := s.cell.Queue.Buffer()
	buffer.Limit, buffer.PerClass = limitOf(value, s.unit), nil
	discipline := param.Editable(k.Queue)
	discipline.FieldByName("Buffer").Set(reflect.ValueOf(buffer))
	k.Queue = discipline.Interface().(queue.Discipline)
	return k
}

func limitOf(value float64, unit string) queue.Limit {
	if unit == inPackets {
		return queue.Limit{Packets: int64(value)}
	}
	return queue.Limit{Bytes: int64(value)}
}

// try simulates some values. One that cannot be run, such as a link so slow that
// the queue outgrows memory, does not meet the target.
func (s *sizing) try(values []float64) (excess [][]float64, err error) {
	for some := range slices.Chunk(values, cellsPerPass) {
		trials := make([]trial, len(some))
		for i, value := range some {
			trials[i] = s.newTrial(s.job, s.cell, s.with(value))
		}
		s.simulate(s.job, slices.Concat(banks(trials), servers(trials)), 0)
		for i := range trials {
			excess = append(excess, s.excesses(trials[i].conclude()))
			s.failure, s.ran = cmp.Or(trials[i].err, s.failure), s.ran || trials[i].err == nil
		}
	}
	if !s.ran {
		return nil, s.failure
	}
	return excess, s.ctx.Err()
}

// excesses returns how an answer fares for all packets, and for each class.
func (s *sizing) excesses(a *result.Answer) []float64 {
	excess := slices.Repeat([]float64{math.Inf(1)}, 1+len(s.traffic.Classes))
	excess[0] = s.excess(a.Measures[:])
	goal := 1
	for _, row := range a.Rows {
		if row.Table == result.Classes {
			excess[goal] = s.excess(row.Values[1:])
			goal++
		}
	}
	return excess
}

func (s *sizing) excess(measures table.Row) (worst float64) {
	for _, t := range s.grid.Capacity.Targets {
		if x := measures[t.Measure]; x.IsNull() {
			return math.Inf(1)
		} else if x.Float() > 0 {
			worst = max(worst, x.Float()/t.Max)
		}
	}
	return worst
}

func (s *sizing) judge(a capacity.Answer) (status, note string) {
	show := func(x float64) string { return fmt.Sprintf("%.4g %s", x, s.unit) }
	var notes []string
	switch status = "ok"; {
	case math.IsNaN(a.Least):
		status, notes = "unreachable", []string{fmt.Sprintf("no value from %s to %s meets the target", show(a.Lowest), show(a.Highest))}
		if !math.IsInf(a.Nearest, 0) {
			notes[0] += fmt.Sprintf("; the best misses it by a factor of %.3g", a.Nearest)
		}
	case math.IsNaN(a.Safe):
		notes = []string{"not monotone: the largest value tried misses the target again"}
	case a.Safe > a.Least:
		notes = []string{"not monotone: some values up to " + show(a.Safe) + " miss the target again"}
	case a.Least == a.Lowest:
		notes = []string{"every value tried meets the target"}
	case s.unit == inBitRate && a.Least < s.traffic.BitRate && s.cell.Queue.Buffer().Limit == queue.Limit{} && len(s.traffic.Classes) == 0:
		notes = []string{"below the source's rate: a longer run would need more"}
	}
	if s.failure != nil {
		notes = append(notes, "some values could not be run, and count as misses: "+s.failure.Error())
	}
	return status, strings.Join(append(notes, s.traffic.Notes...), "; ")
}

func (s *sizing) addRow(rows *result.Rows, class, status string, least, safe float64, note string) {
	vary, targets := "queue.buffer", []string(nil)
	if s.unit == inBitRate {
		vary = "link.speed"
	}
	for _, t := range s.grid.Capacity.Targets {
		targets = append(targets, result.MeasureColumns[t.Measure].Name+" <= "+param.Format(t.Max))
	}
	rows.Add(result.Capacity, table.Text(class), table.Text(vary), table.Text(strings.Join(targets, ", ")), table.Text(status),
		table.Float(least), table.Text(s.unit), table.Float(safe), table.Text(note), table.Value{}, table.Value{}, table.Value{})
}
