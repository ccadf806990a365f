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
	Passed  = "passed"
	Failed  = "failed"
	Skipped = "skipped"
)

// Check gathers the rows that one expectation reads.
type Check struct {
	*grid.Expect
	subjects, partners *points
	// owners is where without its terms on the table's own columns. Which rows a
	// source or cell has depends on its packets, so other packets excuse their absence.
	owners           grid.Selector
	standIn, foreign bool
}

// NewCheck starts a check of an expectation of the grid.
func NewCheck(g *grid.Grid, x *grid.Expect) *Check {
	layout := g.Layout(x.Table)
	own := func(t grid.Term) bool { return t.Column >= len(layout.All)-len(layout.Columns) }
	return &Check{
		Expect: x, subjects: newPoints(layout, x.Column.Name), partners: newPoints(layout, x.Column.Name),
		owners: slices.DeleteFunc(slices.Clone(x.Where), own),
	}
}

// Add shows the check a row of any table.
func (c *Check) Add(row *Row) {
	if row.Layout.Table != c.Table {
		return
	}
	isPartner := c.Versus != nil && c.Versus.Matches(row.Source, row.Cell, row.Values)
	if isPartner {
		c.partners.add(row)
	} else if c.Where.Matches(row.Source, row.Cell, row.Values) { // no row is its own partner
		c.subjects.add(row)
	} else if (row.StandIn || row.Foreign) && c.owners.Matches(row.Source, row.Cell, row.Values) {
		c.standIn, c.foreign = c.standIn || row.StandIn, c.foreign || row.Foreign
	}
}

// Verdict is the outcome of a check.
type Verdict struct {
	Status, Note string
	observed     table.Value
	standIn      bool
}

// Verdict judges the rows so far. Under strict, a skip is a failure.
func (c *Check) Verdict(strict bool) Verdict {
	v := Verdict{Status: Passed}
	foreign := false
	if len(c.subjects.list) == 0 && (c.standIn || c.foreign) {
		v.standIn, foreign = c.standIn, c.foreign
	} else if len(c.subjects.list) == 0 {
		v.Status, v.Note = Failed, "no row of "+c.Table.Name+" matches where"
		if c.Versus != nil {
			v.Note += ", other than those that versus names"
		}
		return v
	}
	var varies []string
	for _, term := range c.Versus {
		varies = append(varies, term.Varies...)
	}
	pairs := newPairing(c.partners, varies)
	worst := math.Inf(1)
	for _, p := range c.subjects.list {
		o := c.observe(p, pairs)
		if o.standIn || o.foreign { // the other rows are still held to it
			v.standIn, foreign = v.standIn || o.standIn, foreign || o.foreign
		} else if o.margin < worst || v.observed.IsNull() && worst >= 0 {
			worst, v.observed = o.margin, o.value
			if o.margin < 0 {
				v.Status, v.Note = Failed, "at "+c.subjects.describe(p)+": "+o.complaint
			}
		}
	}
	if v.Status == Passed && (v.standIn || foreign) {
		v.Status, v.observed, v.Note = Skipped, table.Value{}, "the trace is not the one that its digest names"
		if v.standIn {
			v.Note = "the trace is absent, and a stand-in proves nothing"
		}
		if strict {
			v.Status, v.Note = Failed, v.Note+" (--strict)"
		}
	}
	return v
}

// observation is how one point fares. A negative margin fails.
type observation struct {
	value            table.Value
	margin           float64
	complaint        string
	standIn, foreign bool
}

func (c *Check) observe(p *point, pairs *pairing) observation {
	o := observation{margin: math.Inf(-1), standIn: p.StandIn, foreign: p.Foreign}
	if c.Column.Type == table.String || c.Column.Type == table.Bool {
		if i := slices.IndexFunc(p.values, func(v table.Value) bool { return v != c.Value }); i >= 0 {
			o.complaint = fmt.Sprintf("%s is %q, not %q", c.Column.Name, p.values[i], c.Value)
		} else {
			o.margin = 0
		}
		return o
	}
	x, what := p.mean(), c.Column.Name
	if c.Versus != nil {
		partner, err := pairs.partner(p)
		if err != nil {
			o.complaint = err.Error()
			return o
		}
		o.standIn, o.foreign = o.standIn || partner.StandIn, o.foreign || partner.Foreign
		if y := partner.mean(); math.IsNaN(y) || y == 0 && x == 0 {
			o.complaint = "the row to divide by has no " + what + " other than 0" + partner.why
			return o
		}
		x, what = x/partner.mean(), "the ratio of "+what
	}
	switch o.value = table.Float(x); {
	case math.IsNaN(x):
		o.complaint = c.Column.Name + " has no value" + p.why
	case x < c.Min:
		o.margin, o.complaint = x-c.Min, fmt.Sprintf("%s is %.8g, below %.8g", what, x, c.Min)
	case x > c.Max:
		o.margin, o.complaint = c.Max-x, fmt.Sprintf("%s is %.8g, above %.8g", what, x, c.Max)
	case math.IsInf(x, 0):
		o.margin = math.MaxFloat64
	default:
		o.margin = min(x-c.Min, c.Max-x)
	}
	return o
}

// Row returns the check's row of the table checks.
func (c *Check) Row(v Verdict) result.Rows {
	expected, low, high, unit, text := c.Value, table.Float(c.Min), table.Float(c.Max), c.Column.Unit, ""
	if c.Column.Type == table.String || c.Column.Type == table.Bool {
		expected, low, high, text = table.Value{}, table.Value{}, table.Value{}, c.Value.String()
	}
	if c.Versus != nil {
		unit = ""
	}
	var rows result.Rows
	rows.Add(result.Checks, table.Text(c.Name), table.Text(v.Status), table.Text(c.Table.Name), table.Text(c.Column.Name),
		table.Text(c.Against), table.Int(len(c.subjects.list)), v.observed, expected, table.Text(text), low, high, table.Text(unit),
		table.Text(c.Origin), table.Text(c.Cite), table.Flag(v.standIn), table.Text(v.Note))
	return rows
}
