package experiment

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"lindley/pkg/experiment/internal/capacity"
	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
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
	capacity.Question
	cell *grid.Cell
	key  journal.Key
	base engine.Case
	// classes are those that are goals of their own, after all packets.
	classes []string
	whole   capacity.Search
	parts   []*capacity.Part
}

func (e *execution) search(j job, c *grid.Cell, key journal.Key) {
	want := e.grid.Capacity
	s := &sizing{execution: e, job: j, cell: c, key: key}
	s.Question = capacity.Question{Targets: want.Targets, Unit: inBytes, Simulated: c.Engine == kind.Lindley}
	s.base, _ = e.caseOf(c, j.traffic) // validated, unless the search supplies the speed
	s.base.Distributions = false
	if want.VarySpeed {
		s.Unit = inBitRate
	} else if want.InPackets(c.Queue) {
		s.Unit = inPackets
	}
	if len(j.traffic.Classes) <= want.Classes {
		s.classes = j.traffic.Classes
	}
	if s.Simulated {
		s.simulateValues()
	} else {
		s.solveValues()
	}
	if e.ctx.Err() == nil {
		r, failed := s.record()
		failed = !s.describeAnswer(r) || failed
		e.save(key, r, failed)
	}
}

// values returns the range of what is varied.
func (s *sizing) values() capacity.Range {
	switch s.Unit {
	case inPackets:
		return capacity.Range{Min: 1, From: 1, To: 1 << 12, Max: 1 << 32, Whole: true}
	case inBytes:
		return capacity.Range{Min: 1, From: 64, To: 1 << 22, Max: 1 << 44, Whole: true}
	}
	rate := cmp.Or(s.traffic.BitRate, 1e6)
	return capacity.Range{Min: rate / (1 << 20), From: rate / 2, To: rate * 64, Max: max(rate*64, fastestLink)}
}

// with returns the case at one value of what is varied.
func (s *sizing) with(value float64) engine.Case {
	k := s.base
	if s.Unit == inBitRate {
		k.Speed = value
		return k
	}
	buffer := s.cell.Queue.Buffer()
	buffer.Limit, buffer.PerClass = limitOf(value, s.Unit), nil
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

// read returns how an answer fares for all packets, and then for so many classes.
func (s *sizing) read(a *result.Answer, classes int, stretches func(goal int) []queue.Stretch) []capacity.Reading {
	measures, goal := make([]result.Measures, 1+classes), 1
	measures[0] = a.Measures
	for _, row := range a.Rows {
		if row.Table == result.Classes && goal <= classes {
			copy(measures[goal][:], row.Values[1:])
			goal++
		}
	}
	readings := make([]capacity.Reading, len(measures))
	for goal := range readings {
		r := &readings[goal]
		*r = capacity.Read(s.Targets, &measures[goal], stretches(goal))
		if r.Status = a.Status; goal == 0 || a.Status != result.OK || !s.Simulated {
			r.Note = a.Note
		}
		if packets := measures[goal][result.Packets]; !packets.IsNull() && packets.Int() == 0 {
			r.Status, r.Note = result.NotApplicable, "no packet arrived"
		}
	}
	return readings
}

// record returns the rows of a search that is over, and whether it failed.
func (s *sizing) record() (r *record, failed bool) {
	r = &record{bitRate: s.traffic.BitRate, speed: s.base.Speed}
	vary := "queue.buffer"
	if s.Unit == inBitRate {
		vary = "link.speed"
	}
	for goal, class := range append([]string{""}, s.classes...) {
		v, parts := s.Judge(&s.whole, goal), s.Compare(nil)
		if goal == 0 {
			parts = s.Compare(s.parts)
			v.Notes = append(v.Notes, parts.Note, s.unsearched())
			if v.Status == result.Unresolved {
				v.Notes = slices.Insert(v.Notes, 1, s.exactEngine(v.Least))
			}
		}
		notes := slices.DeleteFunc(append(v.Notes, s.traffic.Notes...), func(note string) bool { return note == "" })
		r.rows.Add(result.Capacity, table.Text(class), table.Text(vary), table.Text(s.Target()), table.Text(string(v.Status)),
			table.Float(v.Least), table.Text(s.Unit), table.Float(v.Safe), table.Text(strings.Join(notes, "; ")),
			table.Float(parts.Least), table.Float(parts.Median), table.Float(parts.Most))
		failed = failed || v.Status == result.Failed
	}
	for i, p := range s.parts {
		duration := p.End - p.Start
		r.rows.Add(result.CapacityParts, table.Int(i+1), table.Float(p.Start), table.Float(duration), table.Int(p.Packets()),
			table.Float(8*float64(p.Bytes)/duration), table.Float(p.Answer(0).Least), table.Text(s.Unit))
	}
	return r, failed
}

// unsearched tells of classes that are too many to have rows, unless none are wanted.
func (s *sizing) unsearched() string {
	if n, most := len(s.traffic.Classes), s.grid.Capacity.Classes; n > most && most > 0 {
		return fmt.Sprintf("its %d classes are not searched one by one, as capacity.classes is %d", n, most)
	}
	return ""
}
