package findings

import (
	"fmt"
	"math"
	"slices"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// The statuses of a check.
const (
	Passed        = "passed"
	Failed        = "failed"
	Skipped       = "skipped"
	NotReproduced = "not_reproduced"
)

// heldPoints is the most points that a check holds at once, besides a few for each cell.
const heldPoints = 200_000

// Check gathers the rows that one expectation reads.
type Check struct {
	*grid.Expect
	unit string
	// subjects are yet to be judged: those of the latest cell or, under versus, all.
	subjects, partners *points
	room               int
	overflowed         bool
	// owners is where without its terms on the table's own columns. Which rows a
	// source or cell has depends on its packets, so other packets excuse their absence.
	owners          grid.Selector
	absent, excused excuse

	// Of the points judged: their number, the worst, and the values of those that have one.
	rows                 int
	worst                observation
	least, most, sum     float64
	measured, unresolved int
}

// excuse says why rows are not held to an expectation.
type excuse struct{ standIn, foreign bool }

func (e *excuse) add(standIn, foreign bool) {
	e.standIn, e.foreign = e.standIn || standIn, e.foreign || foreign
}

// NewCheck starts a check of an expectation of the grid.
func NewCheck(g *grid.Grid, x *grid.Expect) *Check {
	layout := g.Layout(x.Table)
	own := func(t grid.Term) bool { return t.Column >= len(layout.All)-len(layout.Columns) }
	return &Check{
		Expect: x, unit: x.Column.Unit, subjects: newPoints(layout, x.Column.Name), partners: newPoints(layout, x.Column.Name),
		owners: slices.DeleteFunc(slices.Clone(x.Where), own), room: heldPoints + 4*len(g.Cells),
		worst: observation{margin: math.Inf(1)}, least: math.Inf(1), most: math.Inf(-1),
	}
}

// Add shows the check a row of any table. The rows of a source or cell come together.
func (c *Check) Add(row *Row) {
	if row.Layout.Table != c.Table || c.overflowed {
		return
	}
	switch {
	case c.Versus != nil && c.Versus.Matches(row.Source, row.Cell, row.Values): // no row is its own partner
		c.partners.add(row)
	case c.Where.Matches(row.Source, row.Cell, row.Values):
		if held := c.subjects.list; c.Versus == nil && len(held) > 0 && (row.alone() || held[0].Source != row.Source || held[0].Cell != row.Cell) {
			c.judge(nil)
		}
		if c.subjects.add(row); c.unit == "" && searched(c.Table) && c.Column.Type == table.Float64 && table.Index(c.Table.Columns, c.Column.Name) >= 0 {
			c.unit = row.Values[table.Index(row.Layout.All, "unit")].String() // a search's answers have that of what it varies
		}
	case (row.StandIn || row.Foreign) && c.owners.Matches(row.Source, row.Cell, row.Values):
		c.absent.add(row.StandIn, row.Foreign)
	}
	c.overflowed = len(c.subjects.list)+len(c.partners.list) > c.room
}

// judge observes the subjects, and lets them go.
func (c *Check) judge(pairs *pairing) {
	for _, p := range c.subjects.list {
		c.rows++
		o := c.observe(p, pairs)
		if o.excuse != (excuse{}) { // the other rows are still held to it
			c.excused.add(o.standIn, o.foreign)
			continue
		}
		if x := o.value; !math.IsNaN(x) {
			c.least, c.most, c.sum, c.measured = min(c.least, x), max(c.most, x), c.sum+x, c.measured+1
		}
		if o.unresolved {
			c.unresolved++
		}
		if o.margin < c.worst.margin {
			if c.worst = o; o.complaint != "" {
				c.worst.complaint = "at " + c.subjects.describe(p) + ": " + o.complaint
			}
		}
	}
	c.subjects.empty()
}

// Verdict is the outcome of a check.
type Verdict struct {
	Status, Note          string
	observed, least, most table.Value
	standIn               bool
}

// Verdict judges the rows, once all are added. Under strict, a skip is a failure.
func (c *Check) Verdict(strict bool) Verdict {
	if c.overflowed {
		return Verdict{Status: Failed, Note: fmt.Sprintf("it would have to hold over %d rows of %s at once; narrow where", c.room, c.Table.Name)}
	}
	var varies []string
	for _, term := range c.Versus {
		varies = append(varies, term.Varies...)
	}
	if c.judge(newPairing(c.partners, varies)); c.rows == 0 {
		c.excused = c.absent
	}
	v := c.outcome()
	if v.standIn = c.excused.standIn; c.excused == (excuse{}) || v.Status == Failed && c.rows > 0 {
		return v
	}
	v = Verdict{Status: Skipped, Note: "the trace is not the one that its digest names", standIn: v.standIn}
	if v.standIn {
		v.Note = "the trace is absent, and a stand-in proves nothing"
	}
	if strict {
		v.Status, v.Note = Failed, v.Note+" (--strict)"
	}
	return v
}

// outcome is the verdict on the rows that have no excuse.
func (c *Check) outcome() Verdict {
	if c.rows == 0 {
		v := Verdict{Status: Failed, Note: "no row of " + c.Table.Name + " matches where"}
		if c.Versus != nil {
			v.Note += ", other than those that versus names"
		}
		return v
	}
	o := c.worst
	if c.Mean && !o.lacking {
		if c.excused != (excuse{}) { // the mean of some rows says nothing of that of all
			return Verdict{Status: Passed}
		}
		o = observation{value: c.sum / float64(c.measured)}
		o.margin, o.complaint = c.bound(o.value, "the mean of "+c.subject())
	}
	v := Verdict{Status: Passed, observed: table.Float(o.value), least: table.Float(c.least), most: table.Float(c.most)}
	switch {
	case o.complaint != "" && c.Differs != "" && !o.lacking:
		v.Status, v.Note = NotReproduced, c.Differs
	case o.complaint != "":
		v.Status, v.Note = Failed, o.complaint
	case c.unresolved > 0 && c.measured > 0:
		v.Note = fmt.Sprintf("%d of %d rows rest on an unresolved search, whose value is only a lower bound", c.unresolved, c.rows)
	}
	return v
}

// Row returns the check's row of the table checks.
func (c *Check) Row(v Verdict) result.Rows {
	expected, low, high, unit, text := c.Value, table.Float(c.Min), table.Float(c.Max), c.unit, ""
	if !c.numeric() {
		expected, low, high, text = table.Value{}, table.Value{}, table.Value{}, c.Value.String()
	}
	if c.Versus != nil {
		unit = ""
	}
	var rows result.Rows
	rows.Add(result.Checks, table.Text(c.Name), table.Text(v.Status), table.Text(c.Table.Name), table.Text(c.Column.Name),
		table.Text(c.Against), table.Int(c.rows), v.observed, expected, table.Text(text), low, high, table.Text(unit),
		table.Text(c.Origin), table.Text(c.Cite), table.Flag(v.standIn), table.Text(v.Note), v.least, v.most)
	return rows
}
