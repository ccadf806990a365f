package terminal

import (
	"cmp"
	"fmt"
	"slices"

	"lindley/pkg/table"
)

// glanceMeasures are those worth a glance, the most telling first.
var glanceMeasures = []string{"delay_mean_s", "delay_p99_s", "wait_mean_s", "wait_p99_s", "loss_packets", "queue_mean_bytes", "loss_bytes", "backlog_mean", "blocking"}

// measures returns the few that a sheet is shown by. A delay includes the wait.
func (v *view) measures(s *sheet) []string {
	all := s.telling(glanceMeasures...)
	if slices.Contains(all, "delay_mean_s") {
		all = without(all, "wait_mean_s", "wait_p99_s")
	}
	if all = distinct(s.telling(v.compared), all); len(all) == 0 {
		return []string{"wait_mean_s"}
	}
	return all[:min(len(all), 4)]
}

// table prints rows of cells, or of their classes or hops, which more labels tell apart.
// Where they are many, it prints one measure along the first axis.
func (v *view) table(s *sheet, title string, more []string, show func(table.Row, string) string) {
	const how = " (means over replications)"
	labels, measures := v.naming(s), v.measures(s)
	if axes := s.varying(v.axes...); len(s.rows) > maxLines && len(axes) > 0 {
		s.pivot(v.w, title+": "+measures[0]+" by "+axes[0]+how, axes[0], measures[0], slices.Concat(labels, more), show)
		return
	}
	var link []string // as far as it is not a label already
	if more == nil {
		link = without(s.telling("link_bps", "load"), labels...)
	}
	l := s.layout(slices.Concat(labels, more, link), slices.Concat(s.telling("status"), measures), show)
	l.shed(without([]string{"loss_bytes", "queue_mean_bytes"}, measures[0])...)
	l.shed(link...)
	l.print(v.w, title+how)
}

func (v *view) cells() error {
	columns := slices.Concat([]string{"link_bps", "load", "status", "note", v.compared}, glanceMeasures)
	for _, measure := range columns[4:] {
		columns = append(columns, "ci_low_"+measure, "ci_high_"+measure)
	}
	s, err := v.read("summary", glanceRows, columns...)
	if err != nil || len(s.rows) == 0 {
		return err
	}
	v.answered = true
	first := v.measures(s)[0]
	v.table(s, "Cells", nil, func(row table.Row, name string) string {
		if name != first {
			return s.show(row, name)
		}
		margin := interval(s.get(row, name).Float(), s.get(row, "ci_low_"+name).Float(), s.get(row, "ci_high_"+name).Float())
		if margin == "" {
			return s.show(row, name) + s.star(row)
		}
		return show(s.get(row, name), s.columns[table.Index(s.columns, name)].Unit, 3) + margin + s.star(row)
	})
	// A note is shown even where its row is not.
	all, notes, labels := new(sheet), new(noteList), v.naming(s)
	if s.cut {
		labels = v.labels
	}
	err = all.scan(v.results, "summary", append([]string{"status", "note"}, labels...), func(row table.Row) bool {
		if all.get(row, "status") != table.Text("failed") { // those have a list of their own
			notes.add(all.get(row, "note").String(), true, func() string { return all.where(row, labels) })
		}
		return true
	})
	notes.print(v.w)
	return err
}

// Of more than maxClasses, only the topClasses with most bytes are shown.
const maxClasses, topClasses = 12, 5

// pooled reads the means over replications of a table whose rows some more labels tell apart.
func (v *view) pooled(name string, more []string, columns ...string) (*sheet, error) {
	s, err := v.read(name, 10*glanceRows, slices.Concat(more, columns, []string{"cell_id"})...)
	if err != nil || len(s.rows) == 0 {
		return s, err
	}
	s.pool(append([]string{"cell_id"}, more...)...)
	// The last cell of a table that goes on may lack some of its replications.
	if last := s.get(s.rows[len(s.rows)-1], "cell_id"); s.cut && last != s.get(s.rows[0], "cell_id") {
		s.rows = slices.DeleteFunc(s.rows, func(row table.Row) bool { return s.get(row, "cell_id") == last })
	}
	return s, nil
}

// breakDown prints a table that has the measures of cells for each class.
func (v *view) breakDown(name, title string, more ...string) error {
	s, err := v.pooled(name, more, append([]string{"bytes", v.compared}, glanceMeasures...)...)
	if err != nil || len(s.rows) == 0 {
		return err
	}
	bytes := map[table.Value]float64{}
	var classes []table.Value
	for _, row := range s.rows {
		class := s.get(row, "class")
		if _, known := bytes[class]; !known {
			classes = append(classes, class)
		}
		bytes[class] += cmp.Or(s.get(row, "bytes"), table.Int(0)).Float()
	}
	if len(classes) > maxClasses {
		slices.SortStableFunc(classes, func(a, b table.Value) int { return cmp.Compare(bytes[b], bytes[a]) })
		s.rows = slices.DeleteFunc(s.rows, func(row table.Row) bool { return !slices.Contains(classes[:topClasses], s.get(row, "class")) })
		title += fmt.Sprintf(", the %d largest of %d", topClasses, len(classes))
	}
	v.table(s, title, more, s.show)
	return nil
}

func (v *view) classes() error { return v.breakDown("classes", "Classes", "class") }

func (v *view) hops() error { return v.breakDown("hops", "Hops", "hop", "class") }

func (v *view) voice() error {
	more, values := []string{"class", "playout_s"}, []string{"mos", "loss_packets", "mouth_to_ear_s"}
	s, err := v.pooled("voice", more, values...)
	if err == nil && len(s.rows) > 0 {
		s.layout(slices.Concat(v.naming(s), more), values, s.show).print(v.w, "Voice (means over replications)")
	}
	return err
}
