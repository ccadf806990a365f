// Package findings draws conclusions from rows as they are written: it checks
// expectations, ranks sources, and summarises replications.
package findings

import (
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// Row is a row of a table, with what it belongs to.
type Row struct {
	Layout *grid.Layout
	Values table.Row
	// Cell is nil in a source's row.
	Source *grid.Source
	Cell   *grid.Cell
	// StandIn and Foreign tell that the row does not derive from the data that
	// the scenario was written for.
	StandIn, Foreign bool
}

// alone reports whether the row has no other replications.
func (r *Row) alone() bool {
	if r.Cell != nil {
		return r.Layout.Pooled || r.Cell.Replications == 1
	}
	return r.Layout.Pooled || r.Source == nil || r.Source.Replications <= 1
}

// point is one column of the rows that differ only in their replication.
type point struct {
	// Row is the first of them, with the values of its coordinates alone.
	Row
	values []table.Value
	// why is the status and note of a row that had no value.
	why string
	// unresolved is set if a value is only a lower bound.
	unresolved bool
}

// mean returns the mean over replications, which is NaN if any lacks a value.
func (p *point) mean() float64 {
	first, sum := p.values[0].Float(), 0.0
	for _, v := range p.values {
		sum += v.Float() - first
	}
	return first + sum/float64(len(p.values))
}

// points gathers rows of one table into points, in order of first appearance.
type points struct {
	layout *grid.Layout
	// column is the one that is gathered, and status that of the same name, or -1.
	column, status int
	// coordinates are the columns that say where in the grid, and where in a
	// cell's rows, a point lies.
	coordinates []int
	list        []*point
	index       map[string]*point
	key         []byte
}

func newPoints(layout *grid.Layout, column string) *points {
	ps := &points{layout: layout, column: table.Index(layout.All, column), status: table.Index(layout.All, "status"), index: map[string]*point{}}
	for i, c := range layout.All {
		identifies := i < len(layout.Identity) && !slices.Contains([]string{"scenario", "cell_id", "replication", "stand_in"}, c.Name)
		if identifies || i >= len(layout.Identity) && c.Key {
			ps.coordinates = append(ps.coordinates, i)
		}
	}
	return ps
}

func (ps *points) add(row *Row) {
	ps.key = fmt.Appendf(ps.key[:0], "%p %p", row.Source, row.Cell)
	for i, c := range ps.layout.Columns {
		if c.Key {
			ps.key = append(append(ps.key, 0), row.Values[len(row.Values)-len(ps.layout.Columns)+i].String()...)
		}
	}
	p := ps.index[string(ps.key)]
	if p == nil {
		p = &point{Row: *row}
		p.Values = make(table.Row, len(ps.coordinates))
		for i, column := range ps.coordinates {
			p.Values[i] = row.Values[column]
		}
		ps.index[string(ps.key)], ps.list = p, append(ps.list, p)
	}
	p.unresolved = p.unresolved || ps.status >= 0 && row.Values[ps.status] == table.Text(string(result.Unresolved))
	value := row.Values[ps.column]
	if p.values = append(p.values, value); value.IsNull() && p.why == "" {
		for _, name := range []string{"status", "note"} {
			if i := table.Index(ps.layout.All, name); i >= 0 && !row.Values[i].IsNull() {
				p.why += ": " + row.Values[i].String()
			}
		}
	}
}

// empty forgets the points.
func (ps *points) empty() {
	if len(ps.list) > 8 { // or clearing would cost as much each time as the most that it held
		ps.index = map[string]*point{}
	}
	clear(ps.index)
	ps.list = ps.list[:0]
}

func (ps *points) name(coordinate int) string { return ps.layout.All[ps.coordinates[coordinate]].Name }

// describe says where a point lies, for a message.
func (ps *points) describe(p *point) string {
	var parts []string
	for i, v := range p.Values {
		name := ps.name(i)
		derived := p.Cell != nil && (name == "link_bps" && p.Cell.Link.Load > 0 || name == "load" && p.Cell.Link.Speed > 0)
		if !v.IsNull() && name != "seed" && !derived {
			parts = append(parts, name+" = "+v.String())
		}
	}
	return strings.Join(parts, ", ")
}
