package grid

import (
	"math"
	"slices"

	"lindley/pkg/table"
)

// Selector picks the rows that all of its terms match.
type Selector []Term

// Term is one condition of where, versus or exclude.
type Term struct {
	// Column is the index of a column or, for a condition on a key, -1.
	Column int
	// Path is the key. Its Name is empty for the key of whichever source or
	// queue a row has.
	Path Path
	// Varies names the columns that the term fixes, and so frees under versus.
	Varies []string

	// A value must be one of Values or, if there are none, within From and To.
	Values   []table.Value
	From, To float64
}

// Matches reports whether a row is picked. Its source and cell may be nil.
func (sel Selector) Matches(s *Source, c *Cell, row table.Row) bool {
	for i := range sel {
		if t := &sel[i]; !t.admits(t.value(s, c, row)) {
			return false
		}
	}
	return true
}

func (t *Term) value(s *Source, c *Cell, row table.Row) table.Value {
	named := func(name string) bool { return t.Path.Name == "" || t.Path.Name == name }
	switch {
	case t.Column >= 0:
		return row[t.Column]
	case t.Path.Section == "warmup" && s != nil:
		return table.Text(s.Warmup.String())
	case t.Path.Section == "source" && s != nil:
		members := s.Family()
		if t.Path.Name != "" {
			members = append(members, c.Crossing()...)
		}
		for _, member := range members {
			if v := member.Value(t.Path.Key); named(member.Name) && !v.IsNull() {
				return v
			}
		}
	case c != nil:
		return c.value(t.Path)
	}
	return table.Value{}
}

func (t *Term) admits(v table.Value) bool {
	if t.Values == nil {
		x := v.Float()
		return (x >= t.From || Near(x, t.From)) && (x <= t.To || Near(x, t.To))
	}
	return slices.ContainsFunc(t.Values, func(w table.Value) bool { return Same(v, w) })
}

// Same reports whether two values are equal, but for rounding.
func Same(a, b table.Value) bool {
	return a == b || (a.Type() == table.Float64 || b.Type() == table.Float64) && Near(a.Float(), b.Float())
}

// Near reports whether two numbers differ only by rounding.
func Near(a, b float64) bool { return math.Abs(a-b) <= 1e-10*min(math.Abs(a), math.Abs(b)) }
