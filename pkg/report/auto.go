package report

import (
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

// asked names the measures of cells or classes that the scenario compares, targets or checks.
func (s *study) asked(name string) (measures []string) {
	named := s.load(result.Ranking.Name, nil, "column").column("column").words
	for _, f := range s.capacity {
		for _, g := range goalsOf(f) {
			named = append(named, g.column)
		}
	}
	tables := figure.OneOf(table.Text(name))
	if name == s.cellTable() {
		tables = figure.OneOf(table.Text(result.Cells.Name), table.Text(result.Summary.Name))
	}
	for _, measure := range append(named, s.load(result.Checks.Name, map[string]figure.Condition{"table": tables}, "column").column("column").words...) {
		measure = strings.TrimPrefix(measure, "median_")
		if table.Index(result.MeasureColumns[result.LossPackets:], measure) >= 0 && !slices.Contains(measures, measure) {
			measures = append(measures, measure)
		}
	}
	return measures
}

// measures names what is worth drawing of cells or classes: what is asked, and then the
// usual ones, unless a ranking or a search has said what the study is about.
func (s *study) measures(name string) []string {
	measures := s.asked(name)
	if measures != nil && (s.capacity != nil || s.Columns(result.Ranking.Name) != nil) {
		return measures
	}
	usual := []string{"delay_mean_s", "wait_mean_s", "wait_p99_s", "queue_mean_bytes", "loss_packets", "backlog_mean", "loss_bytes", "blocking"}
	if name == result.Classes.Name {
		usual = []string{"wait_mean_s", "wait_p99_s", "loss_packets"}
	}
	return append(measures, slices.DeleteFunc(usual, func(measure string) bool { return slices.Contains(measures, measure) })...)
}

// gridFigures draws the measures of cells or classes against the swept axes: a few
// against the first, and fewer against the others.
func (s *study) gridFigures(name string) (designs []*design) {
	measures := s.measures(name)
	where := map[string]figure.Condition{"class": s.leadingClasses(graph.Colours)}
	f := s.heaviestFirst(s.loadLines(name, where, append(withBands(name, measures...), figure.BufferPackets, figure.BufferBytes)...))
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
				s.noteLeading(d, graph.Colours)
			}
			s.markTarget(d)
			designs = append(designs, d)
			drawn++
		}
		room = 2
	}
	return designs
}

// noteLeading says so if a figure has only the first n classes.
func (s *study) noteLeading(d *design, n int) {
	if len(s.classes) > n {
		d.note("These are the %d of %s with most bytes.", n, count(len(s.classes), "class"))
	}
}

func (s *study) loadRanking() *frame {
	return s.loadLines(result.Ranking.Name, nil, "rank", "rank_low", "rank_high", "distance", "distance_min", "distance_max", "bias", "points", "reference", "column")
}

func (s *study) rankingFigures(f *frame) []*design {
	if f.rows < 2 || !f.column("distance").informative() {
		return nil
	}
	d := s.design(f, "", "distance")
	d.name, d.title = "ranking", fmt.Sprintf("Distance from %s in %s", f.word("reference", 0), phrase(measureColumn(f.word("column", 0))))
	d.yAxis = graph.Axis{Label: "Mean absolute log ratio", Scale: graph.Linear}
	d.low, d.high, d.band = "distance_min", "distance_max", "Bars run from the least to the greatest replication."
	d.note("Nearer to zero is better; 0.69 is a factor of two.")
	return []*design{d}
}
