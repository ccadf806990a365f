package diff

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"

	"lindley/pkg/table"
)

// comparison compares one table that both folders have.
type comparison struct {
	*outcome
	before, after *table.Results
	options       Options
	// shared names the columns of both, among which are the keys and names.
	shared, keys, names []string
}

func newComparison(before, after *table.Results, out *outcome, o Options) *comparison {
	c := &comparison{outcome: out, before: before, after: after, options: o}
	old, current := before.Columns(out.name), after.Columns(out.name)
	for _, column := range old {
		switch {
		case table.Index(current, column.Name) < 0:
			out.lostColumns = append(out.lostColumns, column.Name)
		case column.Name != "scenario": // a copy under another name has not moved
			c.shared = append(c.shared, column.Name)
		}
	}
	for _, column := range current {
		if table.Index(old, column.Name) < 0 {
			out.newColumns = append(out.newColumns, column.Name)
		}
	}
	c.keys, c.names = roles(out.name, before, after, c.shared)
	out.columns = make([]columnTally, len(c.shared))
	return c
}

var errChanged = errors.New("a table changed while it was being compared; try again when the run has finished")

// run pairs the rows by their keys, and then reads both tables side by side. It
// holds in memory only the rows that come in a different order.
func (c *comparison) run() error {
	a, errBefore := c.fingerprint(c.before)
	b, errAfter := c.fingerprint(c.after)
	if err := cmp.Or(errBefore, errAfter); err != nil {
		return err
	}
	var partners []int
	partners, c.renamed = pair(a, b)
	old := &backlog{wanted: make([]bool, len(a.keys)), early: map[int]table.Row{}, unwanted: func(row table.Row) { c.list(&c.missing, row) }}
	for _, row := range partners {
		if row != none {
			old.wanted[row] = true
		}
	}
	var stop func()
	old.next, stop = iter.Pull2(c.before.Rows(c.name, c.shared...))
	defer stop()
	for row, err := range c.after.Rows(c.name, c.shared...) {
		switch {
		case err != nil:
			return err
		case len(partners) == 0:
			return errChanged
		case partners[0] == none:
			c.list(&c.added, row)
		default:
			partner, err := old.take(partners[0])
			if err != nil {
				return err
			}
			c.compareRows(partner, row)
		}
		partners = partners[1:]
	}
	_, err := old.take(len(a.keys))
	return err
}

// backlog hands out the rows of a stream in any order.
type backlog struct {
	next     func() (table.Row, error, bool)
	read     int
	wanted   []bool
	early    map[int]table.Row
	unwanted func(table.Row)
}

// take returns a row, valid until the next call. Asked for the row after the last,
// it reads to the end.
func (b *backlog) take(index int) (table.Row, error) {
	if row, ok := b.early[index]; ok {
		delete(b.early, index)
		return row, nil
	}
	for b.read < len(b.wanted) {
		row, err, ok := b.next()
		if err != nil || !ok {
			return nil, cmp.Or(err, errChanged)
		}
		at := b.read
		b.read++
		switch {
		case at == index:
			return row, nil
		case b.wanted[at]:
			b.early[at] = slices.Clone(row)
		default:
			b.unwanted(row)
		}
	}
	return nil, nil
}

func (c *comparison) compareRows(before, after table.Row) {
	c.rows++
	var e entry
	for i, name := range c.shared {
		if gap := c.options.gap(before[i], after[i]); gap > 0 && name != "cell_id" {
			e.changes, e.gap = append(e.changes, change{name, before[i], after[i], gap}), max(e.gap, gap)
			c.columns[i] = columnTally{name, c.columns[i].rows + 1}
		}
	}
	if e.changes != nil {
		c.moved.add(e, c.limit, func() string { return c.label(after) })
	}
}

func (c *comparison) list(to *listing, row table.Row) {
	to.add(entry{}, c.limit, func() string { return c.label(row) })
}

// label names a row for a person, and by its cell_id for a query.
func (c *comparison) label(row table.Row) string {
	var parts []string
	for _, name := range append(slices.Clip(c.names), "cell_id") {
		if at := slices.Index(c.shared, name); at >= 0 && !row[at].IsNull() {
			parts = append(parts, quote(name)+"="+quote(row[at].String()))
		}
	}
	return cmp.Or(strings.Join(parts, " "), "a row")
}
