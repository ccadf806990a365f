package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
)

// goal is the most that a measure may be.
type goal struct {
	column string
	most   float64
}

// goalsOf reads a target as the tables state it: "wait_p99_s <= 0.01, loss_packets <= 0.0001".
func goalsOf(f *frame) (goals []goal) {
	for part := range strings.SplitSeq(f.word("target", 0), ", ") {
		name, text, _ := strings.Cut(part, " <= ")
		if most, err := param.Unit(suffixUnit(name)).Parse(text); err == nil {
			goals = append(goals, goal{name, most})
		}
	}
	return goals
}

// String completes "the target is that ...".
func (g goal) String() string {
	most := readable.Quantity(g.most, measureColumn(g.column).Unit, 4)
	shares := map[string]string{"wait_p50_s": "half the", "wait_p90_s": "90% of", "wait_p99_s": "99% of", "wait_p999_s": "99.9% of"}
	switch lost, isLoss := strings.CutPrefix(g.column, "loss_"); {
	case shares[g.column] != "":
		return shares[g.column] + " packets wait at most " + most
	case isLoss && g.most == 0:
		return "nothing is lost"
	case isLoss:
		return "at most " + share(g.most) + " " + lost + " are lost"
	}
	return "the " + phrase(measureColumn(g.column)) + " is at most " + most
}

func joined(goals []goal) string {
	words := make([]string, len(goals))
	for i, g := range goals {
		words[i] = g.String()
	}
	return joinWords(words, "and")
}

// need writes the answer in a row. It rounds up, since a little less would not do.
func need(f *frame, row int) string {
	c := f.column("value")
	if c.null(row) {
		return "more than any tried"
	}
	value := c.values[row]
	if step := math.Pow10(int(math.Log10(max(value, 1))) - 2); c.Unit == string(param.BitRate) || c.Unit == string(param.Bytes) && value >= 1e4 {
		value = math.Ceil(value/step-1e-9) * step
	}
	if f.word("status", row) == string(result.Unresolved) {
		return "at least " + readable.Quantity(value, c.Unit, 3)
	}
	return readable.Quantity(value, c.Unit, 3)
}

// maxNeeds is the most sources, or classes of one, whose needs are put in words.
const maxNeeds = 4

// capacityFindings says what each source needs, and then each class.
func (s *study) capacityFindings() (all []finding) {
	for _, whole := range s.capacity {
		parts := whole.divided("source", "class")
		slices.SortStableFunc(parts, func(a, b *frame) int { return slices.Compare(s.precedence(a), s.precedence(b)) })
		for i, f := range parts[:min(len(parts), maxNeeds)] {
			text := s.needSentence(f)
			if goals := goalsOf(f); i == 0 && goals != nil {
				text += " The target is that " + joined(goals) + "."
			}
			all = append(all, finding{Text: capital(text), Caveats: slices.Concat(spread(f), f.caveats(3))})
		}
	}
	return all
}

// precedence orders the answers: whole sources before classes, traffic before models of it, and then the one that needs most.
func (s *study) precedence(f *frame) []float64 {
	keys := []float64{float64(min(len(f.word("class", 0)), 1)), 0, 0}
	if slices.Contains(s.fitted, f.word("source", 0)) {
		keys[1] = 1
	}
	if _, most := f.column("value").extremes(); most >= 0 {
		keys[2] = -f.column("value").values[most]
	} else if f.having("status", string(result.Unreachable)).rows > 0 {
		keys[2] = math.Inf(-1)
	}
	return keys
}

// needSentence says what one source or class needs, in each of its settings.
func (s *study) needSentence(f *frame) string {
	thing := "buffer"
	if f.column("value").Unit == string(param.BitRate) {
		thing = "link"
	}
	subject := s.subject(f)
	if f = f.filter(func(row int) bool { return f.word("status", row) != string(result.NotApplicable) }); f.column("value").empty() {
		return fmt.Sprintf("no %s was found that is enough for %s.", thing, subject)
	}
	answer := f.tell("value", func(row int) string { return need(f, row) })
	if slices.Contains(s.fitted, f.word("source", 0)) {
		return fmt.Sprintf("%s would claim a %s of %s.", subject, thing, answer)
	} else if load := f.column("load").values[0]; f.rows == 1 && thing == "link" && load > 0 && f.word("class", 0) == "" {
		answer += ": " + readable.Number(1/load, 2) + " times its mean rate"
	}
	if c := f.column(figure.BufferColumn); thing == "link" && c != nil && f.partition(c).len() == 1 && c.word(0) != figure.Unlimited && c.word(0) != unshared {
		subject = "with a buffer of " + c.word(0) + ", " + subject
	}
	return fmt.Sprintf("%s needs a %s of %s.", subject, thing, answer)
}

// verdict says whether the link of a cell is as fast as the search for its setting found it must be.
func (s *study) verdict(cells *frame, row int) string {
	for _, needs := range s.capacity {
		at := needs.match(cells, row)
		if at < 0 || needs.column("value").Unit != string(param.BitRate) {
			continue
		}
		if ratio := cells.column("link_bps").values[row] / needs.column("value").values[at]; ratio < 1 {
			return " That link is too slow for the target."
		} else if ratio >= 1 && needs.word("status", at) == string(result.OK) {
			return " That link is " + readable.Number(ratio, 2) + " times what the target needs."
		}
	}
	return ""
}

// spread says how far the answers in some rows can be trusted.
func spread(f *frame) (caveats []string) {
	if n := f.having("status", string(result.Unreachable)).rows; n > 0 && f.rows > 1 {
		caveats = append(caveats, fmt.Sprintf("Nothing meets the target in %d of the %d settings.", n, f.rows))
	}
	least, _ := f.column("value_min").extremes()
	_, most := f.column("value_max").extremes()
	if _, runs := f.column("replications").extremes(); least >= 0 && most >= 0 && runs >= 0 && f.column("replications").values[runs] > 1 {
		caveats = append(caveats, fmt.Sprintf("An answer is the middle of %s runs. They span %s to %s.",
			f.quantity("replications", runs), f.quantity("value_min", least), f.quantity("value_max", most)))
	}
	return caveats
}
