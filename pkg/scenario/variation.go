package scenario

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// variation learns which keys are swept: those with a list or a range, and those
// that differ between blocks. The entry with no Key counts a section's variants.
type variation map[grid.Path]*seenKey

type seenKey struct {
	order, count int
	first        table.Value
	kind         table.Type
	unit         string
	differs      bool // or was listed as an axis
	given        bool
}

func (v variation) entry(p grid.Path) *seenKey {
	if v[p] == nil {
		v[p] = &seenKey{order: len(v)}
	}
	v[p].count++
	return v[p]
}

func (v variation) add(section, name string, settings []decode.Setting) {
	v.entry(grid.Path{Section: section, Name: name})
	for _, s := range settings {
		k := v.entry(grid.Path{Section: section, Name: name, Key: s.Path})
		if k.count == 1 {
			k.first, k.unit = s.Value, string(s.Unit)
		}
		k.kind, k.given = widen(k.kind, s.Value.Type()), k.given || !s.Default
		k.differs = k.differs || s.Axis || s.Value != k.first
	}
}

func (v variation) swept(p grid.Path) bool {
	k := v[p]
	return p.Key != "" && k != nil && (k.differs || k.given && k.count < v[grid.Path{Section: p.Section, Name: p.Name}].count)
}

// widen returns a type that holds the values of both.
func widen(a, b table.Type) table.Type {
	numeric := func(t table.Type) bool { return t == table.Int64 || t == table.Float64 }
	switch {
	case a == table.Null || b == table.Null || a == b:
		return max(a, b)
	case numeric(a) && numeric(b):
		return table.Float64
	}
	return table.String
}

// columns gives the grid its swept columns and its axes.
func (v variation) columns(g *grid.Grid) {
	paths := slices.SortedFunc(maps.Keys(v), func(a, b grid.Path) int {
		return cmp.Or(cmp.Compare(b.Section, a.Section), cmp.Compare(v[a].order, v[b].order)) // sources first
	})
	paths = slices.DeleteFunc(paths, func(p grid.Path) bool { return !v.swept(p) || p.Section == "queue" && p.Key == "buffer" })
	for _, p := range paths {
		v.addColumn(g, p)
	}
	for i := range g.Swept {
		c := &g.Swept[i]
		for p, k := range v {
			if p.Section == c.Section && p.Key == c.Key {
				c.Type = widen(c.Type, k.kind)
			}
		}
		if c.Type = cmp.Or(c.Type, table.String); c.Type == table.String {
			c.Unit = ""
		}
	}
	g.Swept = slices.Concat(g.Swept, routeColumns(g), warmupColumns(g))
	g.Axes = linkAxes(g)
	for _, c := range g.Swept {
		g.Axes = append(g.Axes, c.Name)
	}
}

var notSnake = regexp.MustCompile(`[^\pL\pN]+`)

func columnName(parts ...string) string {
	return strings.ToLower(notSnake.ReplaceAllString(strings.Join(parts, "_"), "_"))
}

// addColumn shows a key as source_KEY or queue_KEY. Where one row has that key
// from two of its sources, the one that is needed gets source_NAME_KEY. So does
// cross traffic, and a hop's key is always hop_NAME_KEY.
func (v variation) addColumn(g *grid.Grid, p grid.Path) {
	c := grid.Swept{Section: p.Section, Key: p.Key, Owners: []string{p.Name}, OfCell: p.Section != "source"}
	if c.Shared = p.Section == "queue"; p.Section == "source" && within(g.Cross, p.Name) {
		c.OfCell = !within(g.Sources, p.Name)
	} else if p.Section == "source" {
		c.Shared = !v.clashes(g, p)
	}
	c.Column = table.Column{Name: columnName(p.Section, p.Key), Unit: v[p].unit, Key: true, Help: "The swept key " + p.Key + " of the " + p.Section + "."}
	if !c.Shared {
		c.Name, c.Help = columnName(p.Section, p.Name, p.Key), "The swept key "+p.Key+" of the "+p.Section+" "+p.Name+"."
	}
	for i := range g.Swept {
		if old := &g.Swept[i]; old.Shared && c.Shared && old.Section == c.Section && old.Key == c.Key {
			old.Owners = append(old.Owners, p.Name)
			return
		}
	}
	taken := func(other table.Column) bool { return other.Name == c.Name }
	for slices.ContainsFunc(g.Layout(result.Summary).All, taken) {
		c.Name += "_"
	}
	g.Swept = append(g.Swept, c)
}

// within reports whether a name is that of one of some sources, or of one that they need.
func within(sources []*grid.Source, name string) bool {
	return slices.ContainsFunc(sources, func(s *grid.Source) bool { return s.Name == name || within(s.Needs, name) })
}

// clashes reports whether some source needs p's source and has p's key from elsewhere too.
func (v variation) clashes(g *grid.Grid, p grid.Path) bool {
	for _, s := range g.Sources {
		if len(s.Needs) == 0 || s.Name == p.Name {
			continue
		}
		needed, rival := false, false
		for _, member := range s.Family() {
			other := grid.Path{Section: p.Section, Name: member.Name, Key: p.Key}
			needed = needed || other == p
			rival = rival || other != p && (v.swept(other) || member == s && v[other] != nil)
		}
		if needed && rival {
			return true
		}
	}
	return false
}

// routeColumns returns the columns of the link's schedule and of the hops' names, if cells differ in them.
func routeColumns(g *grid.Grid) (columns []grid.Swept) {
	if !g.HasHops && g.Schedules == nil {
		return nil
	}
	cells := slices.DeleteFunc(slices.Concat(g.Cells, g.Searches), func(c grid.Cell) bool { return c.Queue == nil })
	for _, c := range []grid.Swept{
		{Section: "link", Key: "schedule", Column: result.Word("link_schedule", "The link's schedule.")},
		{Section: "hop", Column: result.Word("hop_names", "The hops of the path, in order.")},
	} {
		c.Column.Key, c.Shared, c.OfCell = true, true, true
		first := c.Of(nil, &cells[0])
		if slices.ContainsFunc(cells, func(cell grid.Cell) bool { return c.Of(nil, &cell) != first }) {
			columns = append(columns, c)
		}
	}
	return columns
}

func warmupColumns(g *grid.Grid) []grid.Swept {
	if !slices.ContainsFunc(g.Sources, func(s *grid.Source) bool { return s.Warmup != g.Sources[0].Warmup }) {
		return nil
	}
	return []grid.Swept{
		{Key: "s", Column: result.Key(result.Number("warmup_s", "s", "The warm-up, if it is a time."))},
		{Key: "packets", Column: result.Key(result.Count("warmup_packets", "packets", "The warm-up, if it is in packets."))},
	}
}

// linkAxes returns which of the columns that every grid has vary in this one.
func linkAxes(g *grid.Grid) (axes []string) {
	var first [5]int64
	var varies [5]bool
	columns := [...]int{grid.LoadColumn, grid.SpeedColumn, grid.BufferPacketsColumn, grid.BufferBytesColumn, grid.SeedColumn}
	for i := range g.Cells {
		c := &g.Cells[i]
		if c.Queue == nil {
			continue
		}
		limit := c.Queue.Buffer().Limit
		for k, x := range [...]int64{int64(math.Float64bits(c.Link.Load)), int64(math.Float64bits(c.Link.Speed)), limit.Packets, limit.Bytes, c.Source.Seed} {
			if first[k] = cmp.Or(first[k], x); x != 0 && x != first[k] {
				varies[k] = true
			}
		}
	}
	for k, column := range columns {
		if varies[k] {
			axes = append(axes, grid.IdentityColumns[column].Name)
		}
	}
	return axes
}
