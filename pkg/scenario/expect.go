package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

func (r *reader) readExpects(all *document.Node) {
	uses := map[string]int{}
	for _, n := range r.tables(all, "expect") {
		var keys grid.ExpectKeys
		if !r.decoder("expect").Into(&keys, n) {
			continue
		}
		x := r.readExpect(n, &keys)
		if x.Name == "" {
			x.Name = fmt.Sprintf("%s, line %d", keys.Column, n.Line)
		}
		if uses[x.Name]++; uses[x.Name] > 1 { // a name identifies its row of checks
			x.Name += fmt.Sprintf(" (%d)", uses[x.Name])
		}
		r.grid.Expects = append(r.grid.Expects, x)
	}
}

func (r *reader) readExpect(n *document.Node, keys *grid.ExpectKeys) grid.Expect {
	x := grid.Expect{Name: keys.Name, Origin: keys.Origin, Cite: keys.Cite, Differs: keys.Differs, Mean: keys.Judge == "mean"}
	if x.Table = r.table(n.Nearest("table"), "expect.table", keys.Table); x.Table == nil {
		return x
	}
	columns := r.grid.Layout(x.Table).All
	x.Where = r.selector(keys.Where, "expect.where", columns)
	x.Versus, x.Against = r.selector(keys.Versus, "expect.versus", columns), strings.Join(keys.Versus.Assignments(""), ", ")
	if keys.Versus.IsTable() && len(keys.Versus.Keys) == 0 {
		r.faults.Addf(keys.Versus, "expect.versus", `is empty; say how the other row differs, as in { source = "real" }`)
	}
	i := table.Index(columns, keys.Column)
	if i < 0 {
		if r.grid.Sources != nil || !mayBeSwept(keys.Column) {
			r.faults.Addf(n.Get("column"), "expect.column", "%s has no column %q; %s", keys.Table, keys.Column, param.Suggest(keys.Column, columnNames(columns)))
		}
		return x
	}
	x.Column = columns[i]
	if x.Column.Type == table.Int64 || x.Column.Type == table.Float64 {
		r.readLimits(&x, n, keys)
	} else if keys.Value == nil || keys.Min != nil || keys.Max != nil || keys.Tolerance != nil || keys.Versus != nil || x.Mean {
		r.faults.Addf(n, "expect.column", "%s is not a number; check it with value alone", keys.Column)
	} else {
		x.Value = r.columnValue(keys.Value, "expect.value", x.Column)
	}
	return x
}

// table returns the table of a name, if expectations can read it.
func (r *reader) table(n *document.Node, key, name string) *result.Table {
	var names []string
	for _, t := range result.Tables {
		if t != result.Checks {
			names = append(names, t.Name)
		}
	}
	if !slices.Contains(names, name) {
		r.faults.Addf(n, key, "%q is not a table to check; %s", name, param.Suggest(name, names))
		return nil
	}
	t := result.Named(name)
	if why := r.grid.Absent(t); why != "" {
		r.faults.Addf(n, key, "this scenario has no table %s; %s", name, why)
	}
	return t
}

// readLimits reads min and max, or value and tolerance.
func (r *reader) readLimits(x *grid.Expect, n *document.Node, keys *grid.ExpectKeys) {
	unit := param.Unit(x.Column.Unit)
	if keys.Versus != nil {
		unit = param.Plain
	}
	x.Min = r.quantity(keys.Min, "expect.min", unit, math.Inf(-1))
	x.Max = r.quantity(keys.Max, "expect.max", unit, math.Inf(1))
	switch bounded := keys.Min != nil || keys.Max != nil; {
	case bounded == (keys.Value != nil):
		r.faults.Addf(n, "expect", "give either min and/or max, or value with a tolerance")
	case bounded && keys.Tolerance != nil:
		r.faults.Addf(keys.Tolerance, "expect.tolerance", "goes with value; widen min and max instead")
	case x.Min > x.Max:
		r.faults.Addf(keys.Min, "expect.min", "%s is above max, %s, so nothing could pass", keys.Min, keys.Max)
	case !bounded:
		value := r.quantity(keys.Value, "expect.value", unit, 0)
		tolerance := r.tolerance(keys.Tolerance, value, unit)
		x.Value, x.Min, x.Max = table.Float(value), value-tolerance, value+tolerance
	}
}

func (r *reader) tolerance(n *document.Node, value float64, unit param.Unit) float64 {
	scale := 1.0
	if n == nil {
		return 1e-9 * math.Abs(value)
	} else if text, _ := n.Scalar.(string); strings.HasSuffix(strings.TrimSpace(text), "%") {
		scale, unit = math.Abs(value), param.Plain
	}
	tolerance := r.quantity(n, "expect.tolerance", unit, 0)
	if tolerance < 0 {
		r.faults.Addf(n, "expect.tolerance", "%s is negative; it counts in both directions", n)
	}
	return scale * tolerance
}
