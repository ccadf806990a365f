// Package figure declares a figure and checks it, without the code that draws it.
package figure

import (
	"errors"
	"maps"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// Figure declares a figure. Rows that differ only in replication, or as Over says, are averaged;
// any others are kept apart, as lines or panels.
type Figure struct {
	Name   string         `key:"name" json:"name,omitempty" help:"Name of its file in figures/; by default it follows from y and x."`
	Title  string         `key:"title" json:"title,omitempty" help:"Its heading in the report."`
	Table  string         `key:"table" json:"table,omitempty" default:"cells" help:"The table that it draws."`
	X      string         `key:"x" json:"x" required:"true" help:"The column along the horizontal axis; a column of text makes a dot plot."`
	Y      []string       `key:"y" json:"y" required:"true" help:"The numeric column to draw, or several in one unit."`
	Per    string         `key:"per" json:"per,omitempty" help:"A numeric column that y is divided by, row by row."`
	By     []string       `key:"by" json:"by,omitempty" help:"Columns whose values each get a line; by default they are chosen from the grid."`
	Panels []string       `key:"panels" json:"panels,omitempty" help:"Columns whose values each get a panel."`
	Over   []string       `key:"over" json:"over,omitempty" help:"Columns to average over, as replications are."`
	Where  map[string]any `key:"where" json:"where,omitempty" help:"Keeps the rows in which each of these columns has the value, one of a list, or lies within { from, to }."`
	XScale string         `key:"x_scale" json:"x_scale,omitempty" enum:"auto linear log" default:"auto" help:"Scale of x; auto is log where the values span decades."`
	YScale string         `key:"y_scale" json:"y_scale,omitempty" enum:"auto linear log" default:"auto" help:"Scale of y, likewise."`
	XLabel string         `key:"x_label" json:"x_label,omitempty" help:"Label of x, to which the unit is added."`
	YLabel string         `key:"y_label" json:"y_label,omitempty" help:"Label of y, likewise."`
	Width  float64        `key:"width" json:"width,omitempty" unit:"pt" range:"[180, 2000]" help:"Its width in points, such as 252 for an IEEE column; by default 370, or 750 for several panels."`
}

// Check returns every fault of the figure, joined, each blaming its key. The
// function gives the columns of a table, or nil if the run will not write it.
func (f Figure) Check(columns func(table string) []table.Column) error {
	faults := param.Split(param.Complete(&f))
	all := columns(f.Table)
	if all == nil {
		var written []string
		for _, t := range result.Tables {
			if columns(t.Name) != nil {
				written = append(written, t.Name)
			}
		}
		return errors.Join(append(faults, param.Errorf("table", "this scenario writes no table %q; %s", f.Table, param.Suggest(f.Table, written)))...)
	}
	all = WithBuffer(all)
	known := func(key string, names ...string) (found []table.Column) {
		for _, name := range names {
			if c, err := findColumn(all, f.Table, name); err != nil {
				faults = append(faults, &param.Error{Key: key, Err: err})
			} else {
				found = append(found, c)
			}
		}
		return found
	}
	if f.X != "" {
		known("x", f.X)
	}
	measures := known("y", f.Y...)
	if f.Per != "" {
		if divisor := known("per", f.Per); len(divisor) > 0 && !IsNumber(divisor[0]) {
			faults = append(faults, param.Errorf("per", "%q is not a column of numbers, so nothing can be divided by it", f.Per))
		}
	}
	known("by", f.By...)
	known("panels", f.Panels...)
	known("over", f.Over...)
	for _, name := range slices.Sorted(maps.Keys(f.Where)) {
		for _, c := range known("where."+name, name) {
			if _, err := ParseCondition(c, f.Where[name]); err != nil {
				faults = append(faults, &param.Error{Key: "where." + name, Err: err})
			}
		}
	}
	return errors.Join(slices.Concat(faults, f.checkRoles(measures))...)
}

func (f *Figure) checkRoles(measures []table.Column) (faults []error) {
	if f.Y != nil && len(f.Y) == 0 {
		faults = append(faults, param.Errorf("y", `is empty; name a column, such as "wait_mean_s"`))
	}
	for _, c := range measures {
		if !IsNumber(c) {
			faults = append(faults, param.Errorf("y", "%q is not a column of numbers; put it in x, by or panels", c.Name))
		} else if c.Unit != measures[0].Unit {
			faults = append(faults, param.Errorf("y", "%q and %q have different units; give each its own figure", measures[0].Name, c.Name))
		}
	}
	roles := map[string]string{f.X: "x"}
	claim := func(key string, names []string) {
		for _, name := range names {
			if role, taken := roles[name]; taken {
				faults = append(faults, param.Errorf(key, "%q is already in %s; give a column one role", name, role))
			}
			roles[name] = key
		}
	}
	claim("y", f.Y)
	claim("by", f.By)
	claim("panels", f.Panels)
	claim("over", f.Over)
	return faults
}

// IsNumber reports whether a column holds numbers.
func IsNumber(c table.Column) bool { return c.Type == table.Int64 || c.Type == table.Float64 }
