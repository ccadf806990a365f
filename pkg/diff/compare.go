package diff

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// comparison compares one table that both folders have.
type comparison struct {
	*outcome
	before, after *table.Results
	options       Options
	// shared names the columns of both. The keys and names are places in it, and
	// common those that are both.
	shared              []string
	keys, names, common []int
	text                []byte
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
	c.common = slices.DeleteFunc(slices.Clone(c.keys), func(i int) bool { return !slices.Contains(c.names, i) })
	out.columns = make([]columnTally, len(c.shared))
	return c
}

// run reads both tables side by side for as long as their keys agree, which is usually
// to the end. The other rows go to piles, on which any two that could match meet.
func (c *comparison) run() error {
	var a, b piles
	defer a.close()
	defer b.close()
	next, stop := iter.Pull2(c.before.Rows(c.name, c.shared...))
	defer stop()
	old, errOld, more := next()
	place, inStep := 0, 0
	for row, err := range c.after.Rows(c.name, c.shared...) {
		if err = cmp.Or(errOld, err); err != nil {
			return err
		}
		if place == inStep && more && !slices.ContainsFunc(c.keys, func(i int) bool { return old[i] != row[i] }) {
			c.compareRows(place, old, row)
			old, errOld, more = next()
			inStep++
		} else if err := b.add(c.hash(row, c.common, true).Lo, place, row); err != nil {
			return err
		}
		place++
	}
	for place = inStep; more; place++ {
		if errOld != nil {
			return errOld
		} else if err := a.add(c.hash(old, c.common, true).Lo, place, old); err != nil {
			return err
		}
		old, errOld, more = next()
	}
	for i := range pileCount {
		if err := c.comparePiles(&a, &b, i); err != nil {
			return err
		}
	}
	if c.limit == 0 {
		for _, l := range []*listing{&c.moved, &c.missing, &c.added} {
			slices.SortFunc(l.entries, func(a, b entry) int { return a.place - b.place })
		}
	}
	return nil
}

func (c *comparison) comparePiles(a, b *piles, i int) error {
	var inA, inB fingerprints
	old, row := make(table.Row, len(c.shared)), make(table.Row, len(c.shared))
	before, errBefore := a.take(i, old, func(r table.Row) { c.fingerprint(&inA, r) })
	after, errAfter := b.take(i, row, func(r table.Row) { c.fingerprint(&inB, r) })
	if err := cmp.Or(errBefore, errAfter); err != nil {
		return err
	}
	partners, renamed := pair(inA, inB)
	c.renamed += renamed
	matched := make([]bool, len(before))
	for k, partner := range partners {
		if result.DecodeValues(row, after[k].values); partner == none {
			c.list(&c.added, after[k].place, row)
			continue
		}
		matched[partner] = true
		result.DecodeValues(old, before[partner].values)
		c.compareRows(after[k].place, old, row)
	}
	for k, lost := range before {
		if !matched[k] {
			result.DecodeValues(old, lost.values)
			c.list(&c.missing, lost.place, old)
		}
	}
	return nil
}

func (c *comparison) compareRows(place int, before, after table.Row) {
	c.rows++
	e := entry{place: place}
	for i, name := range c.shared {
		if before[i] == after[i] {
			continue
		}
		if gap := c.options.gap(before[i], after[i]); gap > 0 && name != "cell_id" {
			e.changes, e.gap = append(e.changes, change{name, before[i], after[i], gap}), max(e.gap, gap)
			c.columns[i] = columnTally{name, c.columns[i].rows + 1}
		}
	}
	if e.changes != nil {
		c.moved.add(e, c.limit, func() string { return c.label(after) })
	}
}

func (c *comparison) list(to *listing, place int, row table.Row) {
	to.add(entry{place: place}, c.limit, func() string { return c.label(row) })
}

// label names a row for a person, and by its cell_id for a query.
func (c *comparison) label(row table.Row) string {
	var parts []string
	for _, at := range append(slices.Clip(c.names), slices.Index(c.shared, "cell_id")) {
		if at >= 0 && !row[at].IsNull() {
			parts = append(parts, quote(c.shared[at])+"="+quote(row[at].String()))
		}
	}
	return cmp.Or(strings.Join(parts, " "), "a row")
}
