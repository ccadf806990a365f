package terminal

import (
	"io"
	"slices"
	"strings"

	"lindley/pkg/table"
)

// glanceRows is how much of a table is looked at for a glance.
const glanceRows = 2000

// view prints a glance at some results.
type view struct {
	w       io.Writer
	results *table.Results
	// axes are the columns that the scenario varies, and labels all that may tell rows apart.
	axes, labels []string
	// compared is the measure that the scenario is about, or "".
	compared string
	// answered is set once any cell or search has been shown.
	answered bool
}

// glance prints a short view of the tables. It shows what the scenario compares or
// else what most of its checks read, which is a table and a column, or nothing.
func glance(w io.Writer, results *table.Results, checked [2]string) error {
	v := &view{w: w, results: results}
	for _, axis := range results.Axes {
		if axis == bufferPackets || axis == bufferBytes {
			axis = "buffer"
		}
		v.axes = distinct(v.axes, []string{axis})
	}
	v.labels = distinct([]string{"source", "queue", "engine", "buffer"}, v.axes)
	ranking, err := v.read("ranking", maxLines, "rank", "rank_low", "rank_high", "distance", "distance_sd", "bias", "reference", "column", "note")
	if err != nil {
		return err
	}
	if len(ranking.rows) > 0 {
		v.compared = ranking.get(ranking.rows[0], "column").String()
	} else if checked[0] == "cells" && slices.Contains(glanceMeasures, checked[1]) {
		v.compared = checked[1]
	}
	for _, step := range []func() error{v.cells, v.classes, v.hops, v.voice, v.capacity, v.bursts} {
		if err := step(); err != nil {
			return err
		}
	}
	v.ranking(ranking)
	switch {
	case checked[0] == "acf":
		return v.sources("acf", "lag")
	case checked[0] == "hurst" && len(ranking.rows) == 0 || !v.answered:
		return v.sources("hurst", "estimator")
	}
	return nil
}

// read reads the labels and some more columns of a table.
func (v *view) read(name string, limit int, more ...string) (*sheet, error) {
	return readSheet(v.results, name, slices.Concat(v.labels, more), limit, nil)
}

// naming returns the labels that tell a sheet's rows apart.
func (v *view) naming(s *sheet) []string { return distinct([]string{"source"}, s.varying(v.labels...)) }

func distinct(lists ...[]string) (names []string) {
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func without(names []string, unwanted ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(unwanted, name) })
}

func (v *view) ranking(s *sheet) {
	if len(s.rows) == 0 {
		return
	}
	labels, values := v.naming(s), distinct([]string{"distance"}, s.telling("distance_sd", "bias"))
	title := "Nearest to " + s.show(s.rows[0], "reference") + " in " + v.compared + " (mean |ln ratio|)"
	open := func(row table.Row) bool { return s.get(row, "rank_low") != s.get(row, "rank_high") }
	if slices.ContainsFunc(s.rows, open) {
		values = append(values, "rank could be")
	}
	s.layout(append([]string{"rank"}, labels...), values, func(row table.Row, name string) string {
		switch {
		case name == "rank could be" && open(row):
			return s.show(row, "rank_low") + " to " + s.show(row, "rank_high")
		case name == "distance":
			return s.show(row, name) + s.star(row)
		}
		return s.show(row, name)
	}).print(v.w, title)
	s.notes(labels).print(v.w)
}

func (v *view) capacity() error {
	s, err := v.read("capacity_summary", maxLines, "class", "vary", "target", "status", "value", "value_min", "value_max", "unit", "replications", "load", "note")
	if err != nil || len(s.rows) == 0 {
		return err
	}
	v.answered = true
	vary := s.show(s.rows[0], "vary")
	labels := slices.Concat(v.naming(s), s.telling("class"))
	values := slices.Concat([]string{"value"}, s.telling("status"))
	if vary == "link.speed" { // the answer itself is no label
		labels, values = without(labels, "link_bps", "load"), append(values, s.telling("load")...)
	} else {
		labels = without(labels, "buffer")
	}
	title := "Least " + vary + " for " + s.show(s.rows[0], "target")
	replicated := func(row table.Row) bool { return s.get(row, "replications").Int() > 1 }
	if slices.ContainsFunc(s.rows, replicated) {
		values = slices.Replace(values, 0, 1, "median", "range of replications")
	}
	l := s.layout(labels, values, func(row table.Row, name string) string {
		switch {
		case name == "range of replications" && replicated(row) && !s.get(row, "value_min").IsNull():
			low, high := s.show(row, "value_min"), s.show(row, "value_max")
			if _, unit, _ := strings.Cut(high, " "); high == "-" {
				high = "no limit"
			} else {
				low = strings.TrimSuffix(low, " "+unit)
			}
			return low + " to " + high
		case name == values[0] && s.get(row, "status") == table.Text("unresolved"):
			return ">= " + s.show(row, "value") + s.star(row)
		case name == values[0]:
			return s.show(row, "value") + s.star(row)
		case name == "class" && s.get(row, name).IsNull():
			return "(all)"
		}
		return s.show(row, name)
	})
	if vary == "link.speed" {
		l.shed("load")
	}
	l.print(v.w, title)
	s.notes(labels).print(v.w)
	return nil
}

// bursts prints the worst of each cell, with who sent most in it.
func (v *view) bursts() error {
	const most = 6
	worst := func(s *sheet, row table.Row) bool { return s.get(row, "rank").Int() == 1 && firstReplication(s, row) }
	values := []string{"start_s", "duration_s", "peak_bytes", "wait_max_s"}
	s, err := readSheet(v.results, "bursts", slices.Concat(v.labels, values, []string{"cell_id", "replication", "rank", "note"}), most, worst)
	if err != nil || len(s.rows) == 0 {
		return err
	}
	talkers, err := readSheet(v.results, "talkers", []string{"cell_id", "replication", "rank", "class", "share"}, glanceRows, worst)
	if err != nil {
		return err
	} else if len(talkers.rows) > 0 {
		values = append(values, "most from")
	}
	l := s.layout(v.naming(s), values, func(row table.Row, name string) string {
		i := slices.IndexFunc(talkers.rows, func(t table.Row) bool { return talkers.get(t, "cell_id") == s.get(row, "cell_id") })
		if name == "most from" && i >= 0 {
			return shorten(talkers.show(talkers.rows[i], "class"), 24) + " " + percent(talkers.get(talkers.rows[i], "share").Float())
		} else if name == "start_s" {
			return s.show(row, name) + s.star(row)
		}
		return s.show(row, name)
	})
	l.shed("duration_s", "wait_max_s")
	l.print(v.w, "The worst burst (first replication)")
	s.notes(v.naming(s)).print(v.w)
	return nil
}

func firstReplication(s *sheet, row table.Row) bool { return s.get(row, "replication").Int() == 0 }

// sources prints the column that has its table's name, along an axis.
func (v *view) sources(name, axis string) error {
	s, err := readSheet(v.results, name, append([]string{"replication", "bin_s", "note", axis, name}, v.labels...), glanceRows, firstReplication)
	if err != nil || len(s.rows) == 0 {
		return err
	}
	labels := append(v.naming(s), "bin_s")
	s.pivot(v.w, name+" by "+axis+" (first replication)", axis, name, labels, func(row table.Row, name string) string {
		return show(s.get(row, name), "", 3) + s.star(row)
	})
	s.notes(append(labels, axis)).print(v.w)
	return nil
}
