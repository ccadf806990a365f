package report

import (
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
)

// needs returns the answer of each search, for each unit that one has. The
// replications are pooled here if the run stored no summary of them.
func (s *study) needs() (all []*frame) {
	name := result.CapacitySummary.Name
	if s.Columns(name) == nil {
		name = result.Capacity.Name
	}
	whole := s.loadLines(name, nil, "status", "value", "value_min", "value_max", "safe_value", "unit", "target", "replications", "load", "link_bps",
		"part_min", "part_median", "part_max", figure.BufferPackets, figure.BufferBytes)
	for _, unit := range whole.column("unit").words {
		f := whole.having("unit", unit).asNeed(unit, "value", "value_min", "value_max", "safe_value", "part_min", "part_median", "part_max")
		if name == result.Capacity.Name {
			f = f.pool(true, "value", "load", "safe_value")
		}
		all = append(all, f)
	}
	return all
}

// asNeed gives the unit of a search to some columns, and takes its answer out of the identity.
func (f *frame) asNeed(unit string, names ...string) *frame {
	f = f.clone()
	needed, answers := "link speed needed", []string{"load", "link_bps"}
	if unit != string(param.BitRate) {
		needed, answers = "buffer needed", []string{figure.BufferColumn}
	}
	for _, c := range f.all(names) {
		c.Unit = unit
	}
	f.column("value").phrase = needed
	return f.without(answers...)
}

func (s *study) capacityListings() (all []*listing) {
	for _, f := range s.capacity {
		names := []string{"value", "safe_value", "part_median"}
		if f.column("value").Unit == string(param.BitRate) {
			f.column("load").phrase, names = "load on that link", append(names, "load")
		}
		all = append(all, s.list("Each answer", f, names...))
	}
	return all
}

func (s *study) capacityFigures() (designs []*design) {
	for _, f := range s.capacity {
		for _, w := range sweeps(f, numericAxes(f)) {
			if d := w.design(s, "value"); w.data.column("value").informative() {
				d.name, d.title = strings.Replace(strings.Replace(d.name, "_value", "", 1), "_summary", "", 1), "The "+f.column("value").says()
				d.low, d.high, d.band = "value_min", "value_max", "The middle of the replications, and their range."
				if goals := goalsOf(f); goals != nil {
					d.note("The target is that %s.", joined(goals))
				}
				designs = append(designs, d)
			}
		}
		designs = append(designs, s.partFigures(f)...)
	}
	return designs
}

// partFigures shows how much an answer rests on one stretch of a trace.
func (s *study) partFigures(needs *frame) []*design {
	unit := needs.column("value").Unit
	f := s.loadLines(result.CapacityParts.Name, nil, "start_s", "duration_s", "value", "unit").having("unit", unit).asNeed(unit, "value").without("part")
	if !f.column("value").informative() {
		return nil
	}
	starts := evenly(f.rows, f.rows)
	f = f.take(slices.Concat(starts, starts)) // a part is a level, from its start to its end
	for _, row := range starts {
		f.column("start_s").values[row] += f.column("duration_s").values[row] * (1 - 1e-9)
	}
	f.identity = append(f.identity, "start_s")
	d := s.design(f, "start_s", "value")
	d.name, d.title, d.by, d.maxPanels = "capacity_parts", "What each part of the trace needs, alone", []string{}, 6
	d.xAxis, d.yAxis.Zero, d.shapes = graph.Axis{Scale: graph.Linear}, true, []graph.Shape{graph.Plain}
	d.yAxis.Free = true
	d.marks = func(lines *frame, line int, _ graph.Style) []graph.Mark {
		return needMarks(needs, lines, line, "the whole needs ")
	}
	return []*design{d}
}

// needMarks returns a level at the answer for a line's setting, if there is one.
func needMarks(needs, lines *frame, line int, label string) []graph.Mark {
	if row := needs.match(lines, line); row >= 0 && !needs.column("value").null(row) {
		return []graph.Mark{{At: needs.column("value").values[row], Label: label + need(needs, row), Style: graph.Alert}}
	}
	return nil
}

// markTarget adds the target to a figure of one of its measures, and the answers if they lie along its axis.
func (s *study) markTarget(d *design) {
	for _, needs := range s.capacity {
		goals := goalsOf(needs)
		at := slices.IndexFunc(goals, func(g goal) bool { return g.column == d.y[0] })
		if at < 0 || d.x == "" {
			continue
		}
		target := graph.Mark{At: goals[at].most, Label: "target: " + readable.Quantity(goals[at].most, measureColumn(d.y[0]).Unit, 4), Style: graph.Alert}
		answer := map[[2]string]string{
			{"link_bps", "bit/s"}: "value", {"load", "bit/s"}: "load", {figure.BufferPackets, "packets"}: "value", {figure.BufferBytes, "B"}: "value",
		}[[2]string{d.x, needs.column("value").Unit}]
		if answer != "" {
			d.by = slices.DeleteFunc([]string{"source", "class", "engine"}, func(name string) bool { return !slices.Contains(d.data.identity, name) })
			d.note("An upright line is the least that meets the whole target.")
		}
		d.marks = func(lines *frame, line int, style graph.Style) []graph.Mark {
			if row := needs.match(lines, line); answer != "" && row >= 0 {
				return []graph.Mark{target, {At: needs.column(answer).values[row], Upright: true, Label: need(needs, row), Style: style}}
			}
			return []graph.Mark{target}
		}
	}
}
