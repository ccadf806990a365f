package grid

import (
	"slices"
	"strings"

	"lindley/pkg/table"
)

// Swept is the column of a key that varies.
type Swept struct {
	table.Column
	// Section is "source", "queue", "link", "hop" or, for the warm-up, empty.
	Section, Key string
	// Owners are the hop whose key it is, or the sources whose key shows in the
	// rows of those that need them. If Shared is set, any source shows its own.
	Owners []string
	Shared bool
	// OfCell is set if a source's own rows do not depend on the key.
	OfCell bool
}

// Of returns the column's value for a source and its cell, which may be nil.
func (c *Swept) Of(s *Source, cell *Cell) (v table.Value) {
	switch {
	case c.Section == "source":
		for _, member := range append(s.Family(), cell.Crossing()...) {
			if v.IsNull() && (c.Shared && member == s || slices.Contains(c.Owners, member.Name)) {
				v = member.Value(c.Key)
			}
		}
	case c.OfCell && cell != nil:
		p := Path{Section: c.Section, Key: c.Key}
		if !c.Shared {
			p.Name = c.Owners[0]
		}
		v = cell.value(p)
	case c.Key == "packets" && c.Section == "" && s.Warmup.Packets > 0:
		v = table.Int(s.Warmup.Packets)
	case c.Key == "s" && c.Section == "" && s.Warmup.Packets == 0:
		v = table.Float(s.Warmup.Seconds)
	}
	switch {
	case v.IsNull() || v.Type() == c.Type:
		return v
	case c.Type == table.Float64:
		return table.Float(v.Float())
	}
	return table.Text(v.String())
}

// value returns a key of the cell's queue, link or hops, or null. A path without a name
// stands for whichever has the key, and one without a key for the names of the hops.
func (c *Cell) value(p Path) table.Value {
	switch {
	case p.Section == "link":
		return table.Text(c.Link.Schedule)
	case p.Section == "queue" && c.Queue != nil && (p.Name == "" || p.Name == c.Queue.Name):
		return c.Queue.Value(p.Key)
	case p.Section != "hop":
		return table.Value{}
	}
	var names []string
	for _, h := range c.Hops {
		if p.Key == "" {
			names = append(names, h.Name)
		} else if v := h.Value(p.Key); (p.Name == "" || p.Name == h.Name) && !v.IsNull() {
			return v
		}
	}
	return table.Text(strings.Join(names, ", "))
}

// SweptRow holds the swept columns of one row after another, and looks up only those
// that may have changed. The zero value is ready.
type SweptRow struct {
	values table.Row
	source *Source
	cell   Cell
}

// Of returns the values for a source and its cell, which may be nil. They hold until the next call.
func (r *SweptRow) Of(g *Grid, s *Source, c *Cell) table.Row {
	var cell Cell
	if c != nil {
		cell = *c
	}
	if r.values == nil {
		r.values = make(table.Row, len(g.Swept))
	}
	rerouted := s != r.source || !slices.Equal(cell.Hops, r.cell.Hops) || cell.Link.Schedule != r.cell.Link.Schedule
	for i := range g.Swept {
		if column := &g.Swept[i]; rerouted || column.Section == "queue" && cell.Queue != r.cell.Queue {
			r.values[i] = column.Of(s, c)
		}
	}
	r.source, r.cell = s, cell
	return r.values
}
