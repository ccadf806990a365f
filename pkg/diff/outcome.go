package diff

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"lindley/pkg/table"
)

// outcome is what was found in one table.
type outcome struct {
	name                    string
	limit                   int
	onlyIn                  string // the folder, if only one has the table
	lostColumns, newColumns []string
	rows, renamed           int // that matched, and those of them whose keys differ
	moved, missing, added   listing
	columns                 []columnTally
}

type columnTally struct {
	name string
	rows int // that moved in it
}

// listing counts rows, and keeps those that moved most, or else came first.
type listing struct {
	count   int
	entries []entry
}

type entry struct {
	label   string
	place   int // of the row in its table
	gap     float64
	changes []change
}

type change struct {
	column        string
	before, after table.Value
	gap           float64
}

func (e entry) compare(other entry) int {
	return cmp.Or(cmp.Compare(other.gap, e.gap), e.place-other.place)
}

func (l *listing) add(e entry, limit int, label func() string) {
	l.count++
	at := len(l.entries)
	if limit > 0 {
		at, _ = slices.BinarySearchFunc(l.entries, e, entry.compare)
	}
	if limit == 0 || at < limit {
		e.label = label()
		l.entries = slices.Insert(l.entries, at, e)
	}
	if limit > 0 && len(l.entries) > limit {
		l.entries = l.entries[:limit]
	}
}

func (o *outcome) differs() bool {
	return o.onlyIn != "" || len(o.lostColumns)+len(o.newColumns)+o.moved.count+o.missing.count+o.added.count > 0
}

// String returns the report for people: a line for each table, and what differs in it.
func (r *Report) String() string {
	var b strings.Builder
	for _, note := range r.notes {
		fmt.Fprintln(&b, note)
	}
	for _, o := range r.tables {
		o.write(&b)
	}
	return b.String()
}

func (o *outcome) write(b *strings.Builder) {
	if o.onlyIn != "" {
		fmt.Fprintf(b, "%s: only in %s\n", quote(o.name), o.onlyIn)
		return
	}
	fmt.Fprintf(b, "%s: %d of %d rows agree", quote(o.name), o.rows-o.moved.count, o.rows+o.missing.count+o.added.count)
	listings := []struct {
		kind string
		*listing
	}{{"moved", &o.moved}, {"missing", &o.missing}, {"added", &o.added}}
	for _, l := range listings {
		if l.count > 0 {
			fmt.Fprintf(b, ", %d %s", l.count, l.kind)
		}
	}
	if o.renamed > 0 {
		fmt.Fprintf(b, " (%d matched by name, as their keys differ)", o.renamed)
	}
	b.WriteString("\n")
	writeList(b, "missing columns", o.lostColumns)
	writeList(b, "added columns", o.newColumns)
	if len(o.moved.entries) < o.moved.count {
		var tallies []string
		for _, c := range o.columns {
			if c.rows > 0 {
				tallies = append(tallies, fmt.Sprintf("%s (%d)", c.name, c.rows))
			}
		}
		writeList(b, "columns that moved", tallies)
	}
	for _, l := range listings {
		for _, e := range l.entries {
			fmt.Fprintf(b, "  %s: %s\n", l.kind, e.label)
			writeChanges(b, e.changes, o.limit)
		}
		if more := l.count - len(l.entries); more > 0 {
			fmt.Fprintf(b, "  and %d more %s; --limit 0 lists all\n", more, l.kind)
		}
	}
}

func writeList(b *strings.Builder, title string, items []string) {
	if len(items) > 0 {
		fmt.Fprintf(b, "  %s: %s\n", title, printable(strings.Join(items, ", ")))
	}
}

// changesShown is the most columns shown of a row, while there is a limit on rows.
const changesShown = 6

func writeChanges(b *strings.Builder, changes []change, limit int) {
	shown := changes
	if limit > 0 && len(changes) > changesShown {
		slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(b.gap, a.gap) })
		shown = changes[:changesShown]
	}
	for _, c := range shown {
		fmt.Fprintf(b, "    %s: %s -> %s", quote(c.column), show(c.before), show(c.after))
		if percent := 100 * (c.after.Float() - c.before.Float()) / math.Abs(c.before.Float()); !table.Float(percent).IsNull() {
			fmt.Fprintf(b, " (%+.4g%%)", percent)
		}
		b.WriteString("\n")
	}
	if len(shown) < len(changes) {
		fmt.Fprintf(b, "    and %d more columns\n", len(changes)-len(shown))
	}
}

func show(v table.Value) string {
	if v.IsNull() {
		return "null"
	}
	return quote(v.String())
}

// quote puts text in quotes unless it is one printable word.
func quote(s string) string {
	if strings.ContainsAny(s, ` "=`) || s == "null" {
		return strconv.Quote(s)
	}
	return printable(s)
}

// printable keeps stored text from steering a terminal.
func printable(s string) string {
	if strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(s)
	}
	return s
}
