package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"lindley/pkg/internal/study/result"
)

// digits matches what differs between two notes of one kind.
var digits = regexp.MustCompile(`[0-9][0-9.,e+-]*( ?[a-zA-Zµ]{1,2}(it/s)?\b)?`)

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

// caveats returns the notes of a frame's rows: one example of each kind, for at most so
// many kinds, with where it applies.
func (f *frame) caveats(most int) (caveats []string) {
	kinds := f.kindsOfNote()
	pressing := func(rows []int) int { return slices.Index(urgency, result.Status(f.word("status", rows[0]))) }
	slices.SortStableFunc(kinds, func(a, b []int) int { return pressing(b) - pressing(a) })
	for _, rows := range kinds[:min(len(kinds), most)] {
		text := plain(f.word("note", rows[0]))
		if status := f.word("status", rows[0]); status != "" && status != string(result.OK) {
			text = spaced(status) + ": " + text
		}
		if where := f.scope(rows); where != "" {
			text = "for " + where + ": " + text
		}
		caveats = append(caveats, capital(strings.TrimSuffix(text, "."))+".")
	}
	if len(kinds) > most {
		caveats = append(caveats, fmt.Sprintf("The column note of %s has %s.", f.table, count(len(kinds)-most, "other caveat")))
	}
	return caveats
}

// kindsOfNote groups the rows whose notes differ only in their numbers.
func (f *frame) kindsOfNote() (kinds [][]int) {
	notes := f.column("note")
	byShape, byNote := map[string]int{}, map[string]int{}
	for row := range f.rows {
		note := notes.word(row)
		if note == "" {
			continue
		}
		if _, seen := byNote[note]; !seen {
			shape := digits.ReplaceAllString(note, "")
			if _, seen := byShape[shape]; !seen {
				byShape[shape], kinds = len(kinds), append(kinds, nil)
			}
			byNote[note] = byShape[shape]
		}
		kinds[byNote[note]] = append(kinds[byNote[note]], row)
	}
	return kinds
}

// scope says which rows a note belongs to: by what they share, if that sets them apart and
// they have the very same note, and otherwise by the first of them.
func (f *frame) scope(rows []int) string {
	varies := func(c *column) bool {
		return slices.ContainsFunc(rows, func(row int) bool { return math.Float64bits(c.values[row]) != math.Float64bits(c.values[rows[0]]) })
	}
	dimensions, _ := f.dimensions(nil)
	shared := slices.DeleteFunc(dimensions, varies)
	parts := f.partition(shared...)
	alike := f.filter(func(row int) bool { return parts.part[row] == parts.part[rows[0]] })
	if where := f.setting(rows[0]); len(rows) > 1 && where != "" && (alike.rows > len(rows) || varies(f.column("note"))) {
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
