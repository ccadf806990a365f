package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"lindley/pkg/internal/study/result"
)

// numbers matches what differs between two notes of one kind.
var numbers = regexp.MustCompile(` \(in \d+ of \d+ replications\)|[0-9][0-9.,e+-]*( ?[a-zA-Zµ]{1,2}(it/s)?\b)?`)

// limit matches a part of a target, as a note names it.
var limit = regexp.MustCompile(`\b(\w+) <= [0-9.e+-]*[0-9]`)

// plain puts into words the parts of a target that a note names.
func plain(note string) string {
	return limit.ReplaceAllStringFunc(note, func(part string) string {
		return "the limit on the " + phrase(measureColumn(limit.FindStringSubmatch(part)[1]))
	})
}

// urgency orders caveats by the status of their rows, the least pressing first.
var urgency = []result.Status{result.NotApplicable, "", result.OK, result.Unresolved, result.Unreachable, result.Diverges, result.Unstable, result.Failed}

// remark is one kind of caveat: the rows that have it, and its words in the first of them.
type remark struct {
	text string
	rows []int
	// varies is set if its numbers differ from row to row.
	varies bool
}

// caveats returns the notes of a frame's rows: one example of each kind, for at most so
// many kinds, with where it applies.
func (f *frame) caveats(most int) (caveats []string) {
	remarks := f.remarks()
	pressing := func(r *remark) int { return slices.Index(urgency, result.Status(f.word("status", r.rows[0]))) }
	slices.SortStableFunc(remarks, func(a, b *remark) int { return pressing(b) - pressing(a) })
	for _, r := range remarks[:min(len(remarks), most)] {
		text := plain(r.text)
		if status := f.word("status", r.rows[0]); status != "" && status != string(result.OK) {
			text = spaced(status) + ": " + text
		}
		if where := f.scope(r); where != "" {
			text = "for " + where + ": " + text
		}
		caveats = append(caveats, capital(strings.TrimSuffix(text, "."))+".")
	}
	if len(remarks) > most {
		caveats = append(caveats, fmt.Sprintf("The column note of %s has %s.", f.table, count(len(remarks)-most, "other caveat")))
	}
	return caveats
}

// remarks splits the notes at their semicolons, and groups the clauses that differ only in
// their numbers. Clauses that always come together are joined again.
func (f *frame) remarks() (remarks []*remark) {
	var all []*remark
	byShape, byClause := map[string]*remark{}, map[string]*remark{}
	for row := range f.rows {
		for clause := range strings.SplitSeq(f.word("note", row), "; ") {
			if clause == "" {
				continue
			} else if byClause[clause] == nil {
				shape := numbers.ReplaceAllString(clause, "")
				if byShape[shape] == nil {
					byShape[shape] = &remark{text: clause}
					all = append(all, byShape[shape])
				}
				byClause[clause] = byShape[shape]
			}
			r := byClause[clause]
			if n := len(r.rows); n == 0 || r.rows[n-1] != row {
				r.rows, r.varies = append(r.rows, row), r.varies || clause != r.text
			} else if n == 1 { // said twice of one row, with other numbers
				r.text += "; " + clause
			}
		}
	}
	for _, r := range all {
		if last := len(remarks) - 1; last >= 0 && slices.Equal(remarks[last].rows, r.rows) {
			remarks[last].text, remarks[last].varies = remarks[last].text+"; "+r.text, remarks[last].varies || r.varies
		} else {
			remarks = append(remarks, r)
		}
	}
	return remarks
}

// scope says which rows a note belongs to: by what they share, if that sets them apart and
// they have the very same note, and otherwise by the first of them.
func (f *frame) scope(r *remark) string {
	rows := r.rows
	varies := func(c *column) bool {
		return slices.ContainsFunc(rows, func(row int) bool { return math.Float64bits(c.values[row]) != math.Float64bits(c.values[rows[0]]) })
	}
	dimensions, _ := f.dimensions(nil)
	shared := slices.DeleteFunc(dimensions, varies)
	parts := f.partition(shared...)
	alike := f.filter(func(row int) bool { return parts.part[row] == parts.part[rows[0]] })
	if where := f.setting(rows[0]); len(rows) > 1 && where != "" && (alike.rows > len(rows) || r.varies) {
		return fmt.Sprintf("%s, and likewise in %s", where, count(len(rows)-1, "more row"))
	}
	return describeAll(shared, rows[:1])[0]
}

// maxReasons is the most kinds of caveat that the page gives for the cells.
const maxReasons = 6

// outcomes counts the rows of cells by status, gives their caveats, and reports whether any derives from a stand-in.
func (s *study) outcomes() (badges []badge, caveats []string, standIn bool) {
	f := s.loadLines(s.cellTable(), nil, "status")
	for _, status := range slices.Sorted(slices.Values(f.column("status").words)) {
		badges = append(badges, badge{status, count(f.having("status", status).rows, "cell") + " " + spaced(status)})
	}
	return badges, s.pooled(s.cellTable()).caveats(maxReasons), standInWarning(f) != ""
}
