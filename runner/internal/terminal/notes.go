package terminal

import (
	"fmt"
	"io"
	"strings"

	"lindley/pkg/table"
)

// maxNotes is the most notes that are printed under a table.
const maxNotes = 12

// noteList gathers the notes of a table's rows, so that each is said once.
type noteList struct {
	notes []*note
	index map[string]*note
	rows  int
	// previous is the latest row's note, and its clauses. Most rows repeat it.
	previous string
	clauses  []*note
}

// note is a clause, and the rows that have it.
type note struct {
	text string
	// where describes the first of them, whose number is first.
	where        string
	first, count int
	// varies is set if the others have other figures.
	varies bool
}

// add takes a row's note. Under alike, clauses that differ only in their figures are one.
func (l *noteList) add(text string, alike bool, where func() string) {
	if l.rows++; l.index == nil {
		l.index = map[string]*note{}
	}
	if text != l.previous {
		l.previous, l.clauses = text, l.clauses[:0]
		for clause := range strings.SplitSeq(text, "; ") {
			key := clause
			if alike {
				key, _, _ = strings.Cut(key, " (in ") // so many replications
				key = strings.Join(strings.FieldsFunc(key, func(r rune) bool { return strings.ContainsRune("0123456789.,e", r) }), "")
			}
			if l.index[key] == nil && clause != "" && len(l.notes) <= 100*maxNotes {
				l.index[key] = &note{text: clause, where: where(), first: l.rows}
				l.notes = append(l.notes, l.index[key])
			}
			if n := l.index[key]; n != nil && clause != "" {
				n.varies, l.clauses = n.varies || n.text != clause, append(l.clauses, n)
			}
		}
	}
	for _, n := range l.clauses {
		n.count++
	}
}

// print lists the notes. Clauses that the same rows have stay together.
func (l *noteList) print(w io.Writer) {
	for i, printed := 0, 0; i < len(l.notes); printed++ {
		if printed == maxNotes {
			fmt.Fprintln(w, "  * and more in the column note")
			return
		}
		n := *l.notes[i]
		for i++; i < len(l.notes) && l.notes[i].first == n.first && l.notes[i].count == n.count; i++ {
			n.text, n.varies = n.text+"; "+l.notes[i].text, n.varies || l.notes[i].varies
		}
		switch {
		case n.count == l.rows && !n.varies:
		case n.count == 1:
			n.text += " [" + n.where + "]"
		case n.varies:
			n.text += " [" + n.where + "; likewise " + plural(n.count-1, "more row") + "]"
		default:
			n.text += " [" + n.where + ", and " + plural(n.count-1, "more row") + "]"
		}
		wrap(w, "  * ", clean(n.text))
	}
}

// notes returns those of the sheet's rows, which some labels tell apart.
func (s *sheet) notes(labels []string) *noteList {
	l := new(noteList)
	for _, row := range s.rows {
		l.add(s.get(row, "note").String(), len(s.rows) > maxLines/2, func() string { return s.where(row, labels) })
	}
	return l
}

// star marks a value whose row has a note.
func (s *sheet) star(row table.Row) string {
	if s.get(row, "note").IsNull() {
		return ""
	}
	return " *"
}
