package report

import (
	"cmp"
	"slices"

	"lindley/pkg/internal/readable"
)

// thin returns at most n items, evenly spread, and says so if it leaves any out.
func (d *design) thin(items []int, n int, things string) []int {
	if len(items) <= n {
		return items
	}
	d.note("It shows %d of the %s %s.", n, readable.Quantity(float64(len(items)), "", 1), things)
	kept := evenly(len(items), n)
	for i, at := range kept {
		kept[i] = items[at]
	}
	return kept
}

// choose is thin, but that where the items differ in class it keeps the leading classes.
func (d *design) choose(columns []*column, items []int, rowOf func(item int) int, n int, things string) []int {
	at := slices.IndexFunc(columns, func(c *column) bool { return c.Name == "class" })
	if at < 0 || len(items) <= n {
		return d.thin(items, n, things)
	}
	d.note("It shows %d of the %s %s: those of the leading classes.", n, readable.Number(float64(len(items)), 1), things)
	slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(columns[at].values[rowOf(a)], columns[at].values[rowOf(b)]) })
	return items[:n]
}

// evenly returns n of the numbers from 0 to just below all, evenly spread.
func evenly(all, n int) []int {
	if n == 1 {
		return []int{all / 2}
	}
	kept := make([]int, n)
	for i := range kept {
		kept[i] = (i*(all-1) + (n-1)/2) / (n - 1)
	}
	return kept
}
