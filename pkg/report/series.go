package report

import (
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

const (
	// The most cells, and classes of each, that are read for the automatic figures over time.
	maxFollowed, maxFollowedClasses = 12, 5
	rateColumn                      = "rate_bps"
)

// timeline returns the first replication of series, with each window's rate, and the length of a window.
func (s *study) timeline() (f *frame, window float64) {
	name := result.Series.Name
	where := s.firstReplication(name)
	where["class"] = s.leadingClasses(maxFollowedClasses)
	if s.Columns(name) != nil {
		if cells := s.load(s.cellTable(), map[string]figure.Condition{"engine": figure.OneOf(table.Text("lindley"))}, "cell_id").column("cell_id").words; len(cells) > maxFollowed {
			chosen := map[string]bool{}
			for _, at := range evenly(len(cells), maxFollowed) {
				chosen[cells[at]] = true
			}
			where["cell_id"] = func(v table.Value) bool { return chosen[v.String()] }
		}
	}
	for row := range s.rows(name, nil, []string{"start_s"}) {
		if window = row[0].Float(); window > 0 {
			break
		}
	}
	f = s.loadLines(name, where, "cell_id", "bytes", "wait_mean_s", "wait_max_s", "peak_bytes", "loss_packets", "running_wait_mean_s")
	rate := &column{Column: result.Number(rateColumn, string(param.BitRate), ""), values: make([]float64, f.rows)}
	for row, bytes := range f.column("bytes").values {
		rate.values[row] = 8 * bytes / window
	}
	f.columns[rateColumn], f.first, f.sampled = rate, s.replicated, where["cell_id"] != nil
	return f, window
}

// overTime returns the figure of one measure in series, or nil if it would show nothing.
func (s *study) overTime(f *frame, y, title string) *design {
	if !f.column(y).informative() || f.partition(f.column("start_s")).len() < 3 {
		return nil
	}
	d := s.design(f, "start_s", y)
	d.name, d.title, d.wide = "series_"+y, title, true
	d.shapes, d.xAxis.Scale, d.yAxis.Scale, d.maxPanels = []graph.Shape{graph.Plain}, graph.Linear, graph.Linear, 6
	d.by = []string{} // a line for each window is too ragged to share a panel
	if f.sampled {
		d.note("It draws from %d of the cells.", maxFollowed)
	}
	return d
}

// rateFigures draws what arrives: in all, beside the link that it needs, and from the leading classes.
func (s *study) rateFigures(all *frame, window float64) (designs []*design) {
	keys := slices.DeleteFunc(slices.Clone(all.identity), func(name string) bool { return section(name) != "source" && name != "seed" })
	sources, cell := all.partition(all.all(keys)...), all.column("cell_id")
	f := all.filter(func(row int) bool { return cell.word(row) == cell.word(sources.first[sources.part[row]]) }).clone()
	f.identity, f.sampled = append(keys, "class", "start_s"), false
	total := s.overTime(f.having("class", "").without("class"), rateColumn, "Rate over time")
	if total == nil {
		return nil
	}
	total.note("Each point is the mean over %s, so shorter bursts are faster still.", readable.Quantity(window, "s", 3))
	total.yAxis.Free = true
	total.yAxis.Zero, total.marks = true, func(lines *frame, line int, _ graph.Style) (marks []graph.Mark) {
		for _, needs := range s.capacity {
			if needs.column("value").Unit == string(param.BitRate) {
				marks = needMarks(needs, lines, line, "needs ")
			}
		}
		return marks
	}
	senders := f.filter(func(row int) bool { return f.word("class", row) != "" })
	if d := s.overTime(senders, rateColumn, "Rate of each class over time"); d != nil && len(s.classes) > 1 {
		d.name = "series_rate_by_class"
		s.noteLeading(d, maxFollowedClasses)
		return []*design{total, d}
	}
	return []*design{total}
}

// seriesFigures draws the queue over time.
func (s *study) seriesFigures(f *frame) (designs []*design) {
	if len(s.classes) > maxFollowedClasses || len(s.classes) == 1 {
		f = f.having("class", "")
	}
	for _, y := range []string{"running_wait_mean_s", "wait_mean_s", "wait_max_s", "peak_bytes", "loss_packets"} {
		if d := s.overTime(f, y, capital(f.column(y).says())+" in each window"); d != nil {
			d.yAxis.Free = true // links differ by decades, which would flatten each line
			if y == "running_wait_mean_s" {
				d.title, d.by, d.wide = "Running mean wait over time", nil, false
				d.panels = slices.DeleteFunc([]string{"load", "link_bps"}, func(name string) bool { return !slices.Contains(f.identity, name) })
			}
			designs = append(designs, d)
		}
	}
	return designs
}
