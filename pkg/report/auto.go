package report

import (
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

// measures names what is worth drawing of cells or classes: what the scenario
// compares, what it checks, and then the usual ones.
func (s *study) measures(name string) (measures []string) {
	usual := []string{"wait_mean_s", "wait_p99_s", "queue_mean_bytes", "loss_packets", "backlog_mean"}
	if name == result.Classes.Name {
		usual = []string{"wait_mean_s", "wait_p99_s", "loss_packets"}
	}
	compared := s.load(result.Ranking.Name, nil, "column").column("column").words
	tables := figure.OneOf(table.Text(name))
	if name != result.Classes.Name {
		tables = figure.OneOf(table.Text(result.Cells.Name), table.Text(result.Summary.Name))
	}
	checked := s.load(result.Checks.Name, map[string]figure.Condition{"table": tables}, "column").column("column").words
	for _, measure := range slices.Concat(compared, checked, usual, []string{"loss_bytes", "blocking"}) {
		measure = strings.TrimPrefix(measure, "median_")
		if table.Index(result.MeasureColumns[result.LossPackets:], measure) >= 0 && !slices.Contains(measures, measure) {
			measures = append(measures, measure)
		}
	}
	return measures
}

// gridFigures draws the measures of cells or classes against the swept axes: a few
// against the first, and fewer against the others.
func (s *study) gridFigures(name string) (designs []*design) {
	measures := s.measures(name)
	f := s.loadLines(name, nil, append(withBands(name, measures...), figure.BufferPackets, figure.BufferBytes)...)
	room := 4
	for _, w := range sweeps(f, numericAxes(f)) {
		drawn := 0
		for _, y := range measures {
			if drawn == room || !w.compares(y) {
				continue
			}
			d := w.design(s, y)
			if name == result.Classes.Name {
				d.title += ", by class"
			}
			designs = append(designs, d)
			drawn++
		}
		room = 2
	}
	return designs
}

func (s *study) rankingFigures() []*design {
	f := s.loadLines(result.Ranking.Name, nil, "distance", "distance_min", "distance_max", "reference", "column")
	if f.rows < 2 || !f.column("distance").informative() {
		return nil
	}
	d := s.design(f, "", "distance")
	d.name, d.title = "ranking", fmt.Sprintf("Distance from %s in %s", f.column("reference").word(0), f.column("column").word(0))
	d.yAxis = graph.Axis{Label: "Mean absolute log ratio", Scale: graph.Linear}
	d.low, d.high, d.band = "distance_min", "distance_max", "Bars run from the least to the greatest replication."
	d.note("Nearer to zero is better; 0.69 is a factor of two.")
	return []*design{d}
}

func (s *study) capacityFigures() (designs []*design) {
	all := s.loadLines(result.Capacity.Name, nil, "value", "unit", "vary", "target", figure.BufferPackets, figure.BufferBytes)
	for _, unit := range all.column("unit").words {
		f := all.having("unit", unit)
		needed, answers := "link speed", []string{"load", "link_bps"}
		if unit != string(param.BitRate) {
			needed, answers = "buffer", []string{figure.BufferColumn}
		}
		f.identity = slices.DeleteFunc(slices.Clone(f.identity), func(name string) bool { return slices.Contains(answers, name) })
		for _, w := range sweeps(f, numericAxes(f)) {
			if d := w.design(s, "value"); w.data.column("value").informative() {
				d.name = strings.Replace(d.name, "_value", "", 1)
				d.title = fmt.Sprintf("The least %s that meets the target", needed)
				d.note("The target is %s.", f.column("target").word(0))
				d.yAxis = graph.Axis{Label: capital(needed) + " needed", Unit: unit}
				designs = append(designs, d)
			}
		}
	}
	return designs
}
