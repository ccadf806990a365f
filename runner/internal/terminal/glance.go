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

// glance prints a short view of the tables.
func glance(w io.Writer, results *table.Results) error {
	labels := distinct([]string{"source", "queue", "engine", "class", "queue_buffer_packets", "queue_buffer_bytes"}, results.Metadata.Axes)
	ranking, err := readSheet(results, "ranking", append([]string{"rank", "distance", "distance_sd", "bias", "reference", "column"}, labels...), maxLines, nil)
	if err != nil {
		return err
	}
	compared := ""
	if len(ranking.rows) > 0 {
		compared = ranking.get(ranking.rows[0], "column").String()
	}
	if err := glanceAtCells(w, results, labels, compared); err != nil {
		return err
	}
	if len(ranking.rows) > 0 {
		title := "Nearest to " + ranking.show(ranking.rows[0], "reference") + " in " + compared + " (mean |ln ratio|)"
		ranking.print(w, title, distinct([]string{"rank", "source"}, ranking.varying(labels...), ranking.telling("distance", "distance_sd", "bias")))
	}
	return glanceAtOthers(w, results, labels)
}

func distinct(lists ...[]string) (names []string) {
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func glanceAtCells(w io.Writer, results *table.Results, labels []string, compared string) error {
	measures := distinct([]string{compared, "wait_mean_s", "wait_p99_s", "queue_mean_bytes", "loss_packets", "loss_bytes", "backlog_mean", "blocking"})
	s, err := readSheet(results, "summary", slices.Concat(labels, []string{"link_bps", "load", "status"}, measures), glanceRows, nil)
	if err != nil || len(s.rows) == 0 {
		return err
	}
	labels, measures = distinct([]string{"source"}, s.varying(labels...)), s.telling(measures...)
	if axes := s.varying(results.Metadata.Axes...); len(s.rows) > maxLines && len(axes) > 0 && len(measures) > 0 {
		s.pivot(w, axes[0], measures[0], " (means over replications)", labels)
		return nil
	}
	s.print(w, "Cells (means over replications)", distinct(labels, s.telling("link_bps", "load", "status"), measures[:min(len(measures), 4)]))
	return nil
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
		if !shown {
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

// glanceAtOthers prints the capacity and, where there are no cells, the Hurst estimates.
func glanceAtOthers(w io.Writer, results *table.Results, labels []string) error {
	first := func(s *sheet, row table.Row) bool { return s.get(row, "replication").Int() == 0 }
	s, err := readSheet(results, "capacity", append([]string{"replication", "vary", "target", "status", "value", "unit", "load", "note"}, labels...), maxLines, first)
	if err != nil {
		return err
	} else if len(s.rows) > 0 {
		title := "Least " + s.show(s.rows[0], "vary") + " for " + s.show(s.rows[0], "target") + " (first replication)"
		labels = slices.DeleteFunc(s.varying(labels...), func(name string) bool {
			return name == "link_bps" || name == "load" || strings.HasPrefix(name, "queue_buffer") && s.show(s.rows[0], "vary") == "queue.buffer"
		})
		s.print(w, title, distinct([]string{"source"}, labels, []string{"value"}, s.telling("load", "status")))
		return nil
	}
	for range results.Rows("summary", "source") {
		return nil
	}
	s, err = readSheet(results, "hurst", append([]string{"replication", "bin_s", "estimator", "hurst"}, labels...), glanceRows, first)
	if err == nil && len(s.rows) > 0 {
		s.pivot(w, "estimator", "hurst", " (first replication)", distinct([]string{"source"}, s.varying(labels...), []string{"bin_s"}))
	}
	return err
}
