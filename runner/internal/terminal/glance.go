package terminal

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"lindley/pkg/table"
)

// glanceRows is how much of a table is looked at for a glance.
const glanceRows = 2000

// glanceMeasures are those worth a glance, the most telling first.
var glanceMeasures = []string{"wait_mean_s", "wait_p99_s", "queue_mean_bytes", "loss_packets", "loss_bytes", "backlog_mean", "blocking"}

// glance prints a short view of the tables. It shows what the scenario compares or
// else what most of its checks read, which is a table and a column, or nothing.
func glance(w io.Writer, results *table.Results, checked [2]string) error {
	labels := distinct([]string{"source", "queue", "engine", "class", "queue_buffer_packets", "queue_buffer_bytes"}, results.Axes)
	ranking, err := readSheet(results, "ranking", append([]string{"rank", "distance", "distance_sd", "bias", "reference", "column"}, labels...), maxLines, nil)
	if err != nil {
		return err
	}
	compared := ""
	if checked[0] == "cells" && slices.Contains(glanceMeasures, checked[1]) {
		compared = checked[1]
	}
	if len(ranking.rows) > 0 {
		compared = ranking.get(ranking.rows[0], "column").String()
	}
	hasCells, err := glanceAtCells(w, results, labels, compared)
	if err != nil {
		return err
	}
	if len(ranking.rows) > 0 {
		title := "Nearest to " + ranking.show(ranking.rows[0], "reference") + " in " + compared + " (mean |ln ratio|)"
		ranking.print(w, title, distinct([]string{"rank", "source"}, ranking.varying(labels...), ranking.telling("distance", "distance_sd", "bias")))
	}
	switch sized, err := glanceAtCapacity(w, results, labels); {
	case err != nil:
		return err
	case checked[0] == "acf":
		return glanceAtSources(w, results, labels, "acf", "lag")
	case checked[0] == "hurst" && len(ranking.rows) == 0 || !hasCells && !sized:
		return glanceAtSources(w, results, labels, "hurst", "estimator")
	}
	return nil
}

func distinct(lists ...[]string) (names []string) {
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func glanceAtCells(w io.Writer, results *table.Results, labels []string, compared string) (bool, error) {
	measures := distinct([]string{compared}, glanceMeasures)
	s, err := readSheet(results, "summary", slices.Concat(labels, []string{"link_bps", "load", "status"}, measures), glanceRows, nil)
	if err != nil || len(s.rows) == 0 {
		return false, err
	}
	labels, measures = distinct([]string{"source"}, s.varying(labels...)), s.telling(measures...)
	if axes := s.varying(results.Axes...); len(s.rows) > maxLines && len(axes) > 0 && len(measures) > 0 {
		s.pivot(w, axes[0], measures[0], " (means over replications)", labels)
		return true, nil
	}
	s.print(w, "Cells (means over replications)", distinct(labels, s.telling("link_bps", "load", "status"), measures[:min(len(measures), 4)]))
	return true, nil
}

// pivot prints one measure at a few values of an axis, a line for each curve.
func (s *sheet) pivot(w io.Writer, axis, measure, how string, labels []string) {
	const width = 5
	var along []table.Row
	seen := map[table.Value]bool{}
	for _, row := range s.rows {
		if v := s.get(row, axis); !v.IsNull() && !seen[v] {
			seen[v], along = true, append(along, row)
		}
	}
	slices.SortStableFunc(along, func(a, b table.Row) int { return cmp.Compare(s.get(a, axis).Float(), s.get(b, axis).Float()) })
	labels = slices.DeleteFunc(labels, func(name string) bool { return name == axis })
	lines, places, n := [][]string{slices.Clone(labels)}, map[table.Value]int{}, min(width, len(along))
	for i := range n {
		row := along[i*(len(along)-1)/max(1, n-1)]
		places[s.get(row, axis)], lines[0] = len(lines[0]), append(lines[0], s.show(row, axis))
	}
	curves := map[string][]string{}
	for _, row := range s.rows {
		place, shown := places[s.get(row, axis)]
		if !shown || s.get(row, "status") == table.Text("not_applicable") {
			continue
		}
		line := slices.Repeat([]string{"-"}, len(lines[0]))
		for i, name := range labels {
			line[i] = s.show(row, name)
		}
		key := strings.Join(line, "\t")
		if curves[key] == nil {
			curves[key], lines = line, append(lines, line)
		}
		if curves[key][place] = s.show(row, measure); !slices.Contains([]string{"", "ok"}, s.get(row, "status").String()) {
			curves[key][place] = s.show(row, "status")
		}
	}
	printLines(w, measure+" by "+axis+how, lines, s.cut)
}

func firstReplication(s *sheet, row table.Row) bool { return s.get(row, "replication").Int() == 0 }

func glanceAtCapacity(w io.Writer, results *table.Results, labels []string) (bool, error) {
	s, err := readSheet(results, "capacity", append([]string{"replication", "vary", "target", "status", "value", "unit", "load"}, labels...), maxLines, firstReplication)
	if err != nil || len(s.rows) == 0 {
		return false, err
	}
	vary := s.show(s.rows[0], "vary")
	labels = slices.DeleteFunc(s.varying(labels...), func(name string) bool { // without the answer itself
		return name == "load" || name == "link_bps" && vary == "link.speed" || strings.HasPrefix(name, "queue_buffer") && vary == "queue.buffer"
	})
	title := "Least " + vary + " for " + s.show(s.rows[0], "target") + " (first replication)"
	s.print(w, title, distinct([]string{"source"}, labels, []string{"value"}, s.telling("load", "status")))
	return true, nil
}

// glanceAtSources prints the column that has its table's name, along an axis.
func glanceAtSources(w io.Writer, results *table.Results, labels []string, name, axis string) error {
	s, err := readSheet(results, name, append([]string{"replication", "bin_s", axis, name}, labels...), glanceRows, firstReplication)
	if err == nil && len(s.rows) > 0 {
		s.pivot(w, axis, name, " (first replication)", distinct([]string{"source"}, s.varying(labels...), []string{"bin_s"}))
	}
	return err
}
