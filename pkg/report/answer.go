package report

import (
	"fmt"
	"math"
	"slices"

	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/result"
)

// finding is a sentence of the answer, with what its reader must know before using it.
type finding struct {
	Text   string
	Filter string // for Wireshark
	// Points go with the sentence, as a list.
	Points, Caveats []string
}

// maxTold is the most values that a sentence lists. Of more it gives the two extremes.
const maxTold = 3

// telling returns the rows whose values a sentence gives.
func (f *frame) telling(c *column) []int {
	if least, most := c.extremes(); f.rows > maxTold && least >= 0 {
		return slices.Compact([]int{least, most})
	}
	return evenly(f.rows, f.rows)
}

// told writes the values of a measure, each with its setting.
func (f *frame) told(name string) string {
	f = f.filter(func(row int) bool { return !f.column(name).null(row) })
	return f.tell(name, func(row int) string { return f.quantity(name, row) })
}

// tell is told, with the values written by a function.
func (f *frame) tell(name string, write func(row int) string) string {
	rows := f.telling(f.column(name))
	if !slices.ContainsFunc(rows, func(row int) bool { return write(row) != write(rows[0]) }) {
		if dimensions, _ := f.dimensions(nil); dimensions != nil {
			return write(rows[0]) + ", whatever the " + phrasesOf(dimensions)
		}
		return write(rows[0])
	}
	var values []string
	for _, row := range rows {
		values = append(values, write(row)+bracketed(f.setting(row)))
	}
	if f.rows > maxTold {
		return "between " + joinWords(values, "and")
	}
	return joinWords(values, "or")
}

// setting says what tells a row from the others, if anything does.
func (f *frame) setting(row int) string {
	dimensions, _ := f.dimensions(nil)
	return describeAll(dimensions, []int{row})[0]
}

func bracketed(text string) string {
	if text == "" {
		return ""
	}
	return " (" + text + ")"
}

// subject names the source or class of some rows.
func (s *study) subject(f *frame) string {
	source := f.word("source", 0)
	if class := f.word("class", 0); class != "" {
		return "class " + class + " of " + source
	} else if slices.Contains(s.fitted, source) {
		return "the model “" + source + "”"
	}
	return "the traffic “" + source + "”"
}

// rankingFindings names the model that comes nearest.
func (s *study) rankingFindings(all *frame) []finding {
	f := all.filter(func(row int) bool { return !all.column("rank").null(row) && !all.column("distance").null(row) })
	best, _ := f.column("rank").extremes()
	if best < 0 {
		return nil
	}
	name := func(row int) string {
		if f.rows == 1 {
			return f.word("source", row)
		}
		return f.setting(row)
	}
	text := fmt.Sprintf("Of %s, “%s” queues most like “%s”: its %s is typically off by a factor of %s.", count(f.rows, "source"), name(best), f.word("reference", best),
		phrase(measureColumn(f.word("column", best))), readable.Number(math.Exp(f.column("distance").values[best]), 3))
	fitted := func(row int) bool { return slices.Contains(s.fitted, f.word("source", row)) }
	if model := slices.IndexFunc(evenly(f.rows, f.rows), fitted); model > best { // the rows are in order of rank
		text += fmt.Sprintf(" The nearest fitted model, “%s”, is off by %s.", name(model), readable.Number(math.Exp(f.column("distance").values[model]), 3))
	}
	var rivals, caveats []string
	for row := range f.rows {
		if row != best && f.column("rank_low").values[row] == 1 {
			rivals = append(rivals, name(row))
		}
	}
	if len(rivals) > 5 {
		rivals = append(rivals[:4], fmt.Sprintf("%d others", len(rivals)-4))
	}
	if rivals != nil {
		caveats = []string{"The runs leave first place open: " + joinWords(rivals, "or") + " could take it."}
	}
	return []finding{{Text: text, Caveats: append(caveats, f.take([]int{best}).caveats(1)...)}}
}

// cellFindings says how the traffic queues: in full for a cell or two, or else by its extremes.
// Beside another answer, only the former is worth the reader's time.
func (s *study) cellFindings(alone bool) (all []finding) {
	whole := s.pooled(s.cellTable(), "wait_mean_s", "wait_p99_s", "delay_mean_s", "loss_packets", "backlog_mean", "blocking")
	f := s.unfitted(whole.filter(func(row int) bool {
		return whole.word("status", row) == string(result.OK) && bounding[whole.word("engine", row)] == ""
	}))
	if f.rows > 0 && f.rows <= 2 && !slices.ContainsFunc(f.column("wait_mean_s").values, math.IsNaN) {
		for row := range f.rows {
			all = append(all, s.cellFinding(f, row))
		}
	} else if measures := slices.DeleteFunc(f.all([]string{"delay_mean_s", "wait_mean_s", "backlog_mean", "blocking"}), (*column).empty); alone && len(measures) > 0 {
		text := fmt.Sprintf("The %s is %s.", measures[0].says(), f.told(measures[0].Name))
		if _, row := f.column("loss_packets").extremes(); f.column("loss_packets").informative() {
			text += fmt.Sprintf(" At worst %s packets are lost%s.", share(f.column("loss_packets").values[row]), bracketed(f.setting(row)))
		}
		all = append(all, finding{Text: text})
	}
	if all != nil && len(s.classes) > 1 && len(s.classes) <= maxTold {
		for _, class := range s.pooled(result.Classes.Name, "wait_mean_s").divided("class") {
			if !class.column("wait_mean_s").empty() {
				all = append(all, finding{Text: fmt.Sprintf("Class %s has a mean wait of %s.", class.word("class", 0), class.told("wait_mean_s"))})
			}
		}
	}
	return all
}

func (s *study) cellFinding(f *frame, row int) finding {
	one := f.take([]int{row})
	text := fmt.Sprintf("packets of %s%s wait %s on average", s.subject(one), bracketed(f.without("source", "link_bps", "load").setting(row)), f.quantity("wait_mean_s", row))
	if !f.column("link_bps").null(row) {
		text = "on a link of " + f.quantity("link_bps", row) + ", " + text
	}
	if !f.column("wait_p99_s").null(row) {
		text += ", and 99% at most " + f.quantity("wait_p99_s", row)
	}
	if !f.column("delay_mean_s").null(row) {
		text += ". Their mean delay from end to end is " + f.quantity("delay_mean_s", row)
	}
	switch loss := f.column("loss_packets").values[row]; {
	case loss > 0:
		text += ". " + capital(share(loss)) + " packets are lost"
	case loss == 0:
		text += ". None of these packets is lost"
	}
	var caveats []string
	if low, high, _ := f.span("wait_mean_s"); low != nil && low.values[row] < high.values[row] && f.table == result.Summary.Name {
		caveats = append(caveats, fmt.Sprintf("The 95%% interval of the mean wait is %s to %s.", readable.Quantity(max(low.values[row], 0), "s", 3), f.quantity(high.Name, row)))
	}
	return finding{Text: capital(text) + "." + s.verdict(f, row), Caveats: append(caveats, one.caveats(1)...)}
}

// trafficFindings describes the first source, for a study that queues nothing.
func (s *study) trafficFindings() (all []finding) {
	sources := s.loadFirst(result.Traffic.Name, "packets", "duration_s", "rate_bps")
	row, _ := sources.column("source").extremes()
	if row < 0 || sources.column("rate_bps").null(row) {
		return nil
	}
	all = []finding{{Text: fmt.Sprintf("%s carries %s over %s, at a mean of %s.", capital(s.subject(sources.take([]int{row}))),
		sources.quantity("packets", row), sources.quantity("duration_s", row), sources.quantity("rate_bps", row))}}
	if f := s.loadFirst(result.Hurst.Name, "hurst").having("source", sources.word("source", row)); !f.column("hurst").empty() {
		all = append(all, finding{Text: "Estimates of its Hurst parameter lie " + f.told("hurst") + ".", Caveats: f.caveats(2)})
	}
	return all
}
