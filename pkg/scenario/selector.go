package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/table"
)

// selector reads where, versus or an entry of exclude, for rows of these columns.
func (r *reader) selector(n *document.Node, key string, columns []table.Column) (sel grid.Selector) {
	if n != nil && !n.IsTable() {
		r.faults.Addf(n, key, `got %s; write a table such as { source = "real", load = 0.5 }`, n)
		return nil
	}
	conditions(n, "", func(name string, value *document.Node) {
		if term, ok := r.term(name, value, document.Join(key, name), columns); ok {
			sel = append(sel, term)
		}
	})
	return sel
}

// conditions visits each dotted name in a table with its value, which may be bounds.
func conditions(n *document.Node, prefix string, visit func(string, *document.Node)) {
	for name, value := range n.All {
		if name = document.Join(prefix, name); value.IsTable() && value.Get("from") == nil && value.Get("to") == nil {
			conditions(value, name, visit)
		} else {
			visit(name, value)
		}
	}
}

var linkColumns = map[string]string{"link.load": "load", "link_load": "load", "link.speed": "link_bps", "link_speed": "link_bps", "speed": "link_bps"}

// term reads one condition. The key names it in messages.
func (r *reader) term(name string, n *document.Node, key string, columns []table.Column) (grid.Term, bool) {
	if column, ok := linkColumns[name]; ok {
		name = column
	}
	before := r.faults.Count()
	t := grid.Term{Column: table.Index(columns, name), Varies: []string{name}}
	path, keys := r.findKey(name)
	switch {
	case t.Column >= 0 && (keys == nil || columns[t.Column].Type != table.String):
		r.readColumnValues(&t, n, key, columns[t.Column])
	case name == "warmup" || name == "warmup_s" || name == "warmup_packets":
		r.readWarmups(&t, n, key, name == "warmup_packets")
	case keys != nil:
		t.Column, t.Path, t.Varies = -1, path, r.columnsOf(path)
		r.readKeyValues(&t, n, key, keys)
	case r.sound || !mayBeSwept(name):
		r.faults.Addf(n, key, "is neither a column here nor a key of a source, queue or hop; %s", param.Suggest(name, r.selectable(name, columns)))
	}
	return t, r.faults.Count() == before
}

// mayBeSwept reports whether a name cannot be judged while the grid has faults.
func mayBeSwept(name string) bool {
	return slices.ContainsFunc([]string{"source", "queue", "hop", "link", "warmup"}, func(section string) bool { return strings.HasPrefix(name, section) })
}

// spellings returns the ways to name a key: with its owner, and without.
func spellings(p grid.Path) (owned, general [2]string) {
	return [2]string{p.Section + "." + p.Name + "." + p.Key, columnName(p.Section, p.Name, p.Key)},
		[2]string{p.Section + "." + p.Key, columnName(p.Section, p.Key)}
}

func (r *reader) findKey(name string) (path grid.Path, keys []*decode.Key) {
	for p, declared := range r.grid.Keys {
		if _, general := spellings(p); slices.Contains(general[:], name) {
			path, keys = grid.Path{Section: p.Section, Key: p.Key}, append(keys, declared...)
		}
	}
	for p, declared := range r.grid.Keys {
		if owned, _ := spellings(p); keys == nil && slices.Contains(owned[:], name) {
			return p, declared
		}
	}
	return path, keys
}

// selectable returns the names to suggest for one that is not known.
func (r *reader) selectable(name string, columns []table.Column) (names []string) {
	if !strings.Contains(name, ".") {
		return columnNames(columns)
	}
	for p := range r.grid.Keys {
		owned, general := spellings(p)
		if names = append(names, general[0]); p.Name != "" {
			names = append(names, owned[0])
		}
	}
	slices.Sort(names)
	return append(slices.Compact(names), "link.load", "link.speed")
}

func columnNames(columns []table.Column) (names []string) {
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}

// columnsOf returns the columns that show a key.
func (r *reader) columnsOf(p grid.Path) (names []string) {
	if p.Section == "queue" && p.Key == "buffer" {
		return []string{"queue_buffer_packets", "queue_buffer_bytes"}
	}
	for _, c := range r.grid.Swept {
		if c.Section == p.Section && c.Key == p.Key && (p.Name == "" || c.Shared || slices.Contains(c.Owners, p.Name)) {
			names = append(names, c.Name)
		}
	}
	return names
}

// readBounds reads { from = 0.5, to = 0.9 }, either of which may be left out.
func (r *reader) readBounds(t *grid.Term, n *document.Node, key string, unit param.Unit) {
	r.refuseUnknown(n, key, []string{"from", "to"})
	t.From = r.quantity(n.Get("from"), key+".from", unit, math.Inf(-1))
	t.To = r.quantity(n.Get("to"), key+".to", unit, math.Inf(1))
}

// quantity reads a number in a unit, which is fallback if absent.
func (r *reader) quantity(n *document.Node, key string, unit param.Unit, fallback float64) float64 {
	if n == nil {
		return fallback
	}
	x, err := decode.Quantity(n, unit)
	r.faults.Add(n, key, err)
	return x
}

// readWarmups reads warm-ups, whose bare numbers are seconds or packets.
func (r *reader) readWarmups(t *grid.Term, n *document.Node, key string, inPackets bool) {
	t.Column, t.Path, t.Varies = -1, grid.Path{Section: "warmup"}, []string{"warmup_s", "warmup_packets"}
	items := n.Items
	if len(items) == 0 {
		items = []*document.Node{n}
	}
	for _, item := range items {
		text := fmt.Append(nil, item.Plain())
		if inPackets {
			text = append(text, " packets"...)
		}
		var w grid.Warmup
		r.faults.Add(item, key, w.UnmarshalText(text))
		t.Values = append(t.Values, table.Text(w.String()))
	}
}

// readKeyValues reads values as the key itself would. It is enough that one of
// the sources or queues with such a key understands them.
func (r *reader) readKeyValues(t *grid.Term, n *document.Node, key string, keys []*decode.Key) {
	if n.IsTable() && keys[0].Path == "buffer" {
		r.faults.Addf(n, key, "has no order, being in packets or bytes; put the bounds on queue_buffer_packets or queue_buffer_bytes")
		return
	} else if n.IsTable() {
		r.readBounds(t, n, key, keys[0].Unit)
		return
	}
	d := decode.Decoder{Faults: new(document.Faults), Sources: r.grid.Root.Get("source"), Queues: r.grid.Root.Get("queue")}
	for _, k := range keys {
		t.Values = append(t.Values, d.Values(k, n)...)
	}
	if t.Values == nil {
		d.Faults, d.Section = &r.faults, strings.TrimSuffix(strings.TrimSuffix(key, keys[0].Path), ".")
		d.Values(keys[0], n)
	}
}

func (r *reader) readColumnValues(t *grid.Term, n *document.Node, key string, c table.Column) {
	items := n.Items
	switch {
	case n.IsTable():
		r.readBounds(t, n, key, param.Unit(c.Unit))
	case !n.IsList():
		items = []*document.Node{n}
	case len(items) == 0:
		r.faults.Addf(n, key, "the list is empty, so nothing would match; give at least one value")
	}
	for _, item := range items {
		v := r.columnValue(item, key, c)
		if known := r.names(c.Name); known != nil && !v.IsNull() && !slices.Contains(known, v.String()) {
			r.faults.Addf(item, key, "%s is not known; %s", item, param.Suggest(v.String(), known))
		}
		t.Values = append(t.Values, v)
	}
}

// names returns every value that a column of names could hold, or nil for another.
func (r *reader) names(column string) (names []string) {
	if column == "engine" {
		return kind.EngineNames()
	} else if column != "source" && column != "queue" && column != "hop" {
		return nil
	}
	for name := range r.grid.Root.Get(column).All {
		names = append(names, name)
	}
	for p := range r.grid.Keys { // those that only a sweep declares
		if p.Section == column && !slices.Contains(names, p.Name) {
			names = append(names, p.Name)
		}
	}
	return names
}

// columnValue reads a value of a column. Empty text is null, as is an infinite buffer.
func (r *reader) columnValue(n *document.Node, key string, c table.Column) table.Value {
	text, isText := n.Scalar.(string)
	flag, isFlag := n.Scalar.(bool)
	switch {
	case isText && (text == "" || text == "inf" && strings.HasPrefix(c.Name, "queue_buffer")):
		return table.Value{}
	case c.Type == table.String && isText:
		return table.Text(text)
	case c.Type == table.Bool && isFlag:
		return table.Flag(flag)
	case c.Type == table.String && n.Scalar != nil:
		return table.Text(n.String())
	case c.Type == table.String || c.Type == table.Bool:
		r.faults.Addf(n, key, "got %s, but the column %s is of type %s", n, c.Name, c.Type)
		return table.Value{}
	}
	return table.Float(r.quantity(n, key, param.Unit(c.Unit), 0))
}
