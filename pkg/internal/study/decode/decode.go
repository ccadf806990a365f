package decode

import (
	"reflect"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/table"
)

// Decoder reads one section of a scenario. Its methods record what is wrong in
// Faults, and then return nil.
type Decoder struct {
	Faults *document.Faults
	// Section is the dotted path of the section, for messages.
	Section string
	// Sources and Queues are the tables in which names are looked up.
	Sources, Queues *document.Node
}

func (d *Decoder) failf(n *document.Node, path, format string, args ...any) *Space {
	d.Faults.Addf(n, document.Join(d.Section, path), format, args...)
	return nil
}

// Into reads a table that may hold no axis into the struct at ptr, and gives it
// its defaults. It reports whether all was well.
func (d *Decoder) Into(ptr any, n *document.Node) bool {
	to := reflect.ValueOf(ptr).Elem()
	s := d.Struct(to.Type(), n)
	if s == nil {
		return false
	}
	for _, setting := range s.Settings(nil, 0) {
		if setting.Axis {
			d.failf(n.Nearest(setting.Path), setting.Path, "takes one value; it cannot be swept")
			return false
		}
	}
	to.Set(s.make(0, nil))
	err := param.Complete(ptr)
	d.Faults.Add(n, d.Section, err)
	return err == nil
}

// Struct reads a table whose keys the struct type t declares.
func (d *Decoder) Struct(t reflect.Type, n *document.Node) *Space {
	if !n.IsTable() {
		return d.failf(n, "", "%s is not a table; write [%s] on a line of its own, with its keys below", n, d.Section)
	}
	return d.record(t, "", param.Plain, n, nil)
}

// Values reads what a key could be given, and returns every value in it.
func (d *Decoder) Values(k *Key, n *document.Node) []table.Value {
	s := d.value(k, n)
	if s == nil {
		return nil
	}
	var values []table.Value
	for i := range min(s.n, maxList) {
		values = append(values, text(s.Settings(nil, i), k.Path))
	}
	return values
}

// value reads the value of a key, or an axis of values.
func (d *Decoder) value(k *Key, n *document.Node) *Space {
	f := k.best(n)
	if f != nil && isRaw(f.Type) {
		return d.typed(k, f, f.Type, n)
	}
	switch {
	case isRange(n):
		return d.sequence(k, n)
	case f != nil:
		return d.typed(k, f, f.Type, n)
	case !n.IsList():
		var wanted []string
		for i := range k.fields {
			wanted = append(wanted, expected(&k.fields[i], k.fields[i].Type, k.Unit))
		}
		return d.failf(n, k.Path, "got %s; write %s", n, strings.Join(wanted, ", or "))
	case len(n.Items) == 0:
		return d.failf(n, k.Path, "the list is empty, so there would be no cells; give at least one value")
	}
	options := make([]*Space, len(n.Items))
	for i, item := range n.Items {
		options[i] = d.value(k, item)
	}
	if slices.Contains(options, nil) {
		return nil
	}
	return union(k.Path, options)
}

// typed reads a value of type t, which is that of f or of its elements.
func (d *Decoder) typed(k *Key, f *param.Field, t reflect.Type, n *document.Node) *Space {
	if fit(t, n) == 0 {
		return d.failf(n, k.Path, "got %s; write %s", n, expected(f, t, k.Unit))
	}
	switch form, t := FormOf(t); form {
	case List:
		return d.list(k, f, t, n)
	case Record:
		return d.record(t, k.Path, k.Unit, n, nil)
	case Mapping:
		return d.mapping(k, f, t, n)
	case Choice:
		return d.choice(k, t, n)
	case Name:
		return d.name(k, n)
	case Raw:
		raw := reflect.ValueOf(n)
		if t != nodeType {
			raw = reflect.ValueOf(n.Plain())
		}
		return constant(Setting{Key: k}, raw)
	default:
		v, value, err := scalar(f, t, k.Unit, n)
		if err != nil {
			return d.failf(n, k.Path, "%w", err)
		}
		return constant(Setting{Key: k, Value: value, Default: isDefault(f, value)}, v)
	}
}

func constant(s Setting, v reflect.Value) *Space {
	return single(leaf{s, func(Resolver) reflect.Value { return v }})
}

func (d *Decoder) name(k *Key, n *document.Node) *Space {
	name := n.Scalar.(string)
	if d.Sources.Get(name) == nil {
		var known []string
		for other := range d.Sources.All {
			known = append(known, other)
		}
		return d.failf(n, k.Path, "there is no source %s; %s", n, param.Suggest(name, known))
	}
	setting := Setting{Key: k, Value: table.Text(name), Sources: []*document.Node{n}}
	return single(leaf{setting, func(resolve Resolver) reflect.Value { return reflect.ValueOf(resolve(name)) }})
}

// list reads a list that is one value. A bare item is a list of one.
func (d *Decoder) list(k *Key, f *param.Field, t reflect.Type, n *document.Node) *Space {
	nodes := n.Items
	if !n.IsList() {
		nodes = []*document.Node{n}
	}
	element := *f
	element.Default = ""
	items, texts := make([]*Space, len(nodes)), make([]string, len(nodes))
	setting := Setting{Key: k}
	for i, node := range nodes {
		if items[i] = d.typed(k, &element, t.Elem(), node); items[i] == nil {
			continue
		} else if items[i].n > 1 {
			return d.failf(node, k.Path, "an item of this list cannot be swept; give a list of whole lists")
		}
		inner := items[i].Settings(nil, 0)
		setting.Value = text(inner, k.Path)
		texts[i] = setting.Value.String()
		for _, s := range inner {
			setting.Sources = append(setting.Sources, s.Sources...)
		}
	}
	if slices.Contains(items, nil) {
		return nil
	}
	if len(items) != 1 {
		setting.Value = table.Text("[" + strings.Join(texts, ", ") + "]")
	}
	return single(leaf{setting, func(resolve Resolver) reflect.Value {
		v := reflect.MakeSlice(t, len(items), len(items))
		for i, item := range items {
			assign(v.Index(i), item.make(0, resolve))
		}
		return v
	}})
}

// text returns the settings of one value at path as a single value.
func text(settings []Setting, path string) table.Value {
	if len(settings) == 1 && settings[0].Path == path {
		return settings[0].Value
	}
	var parts []string
	for _, s := range settings {
		parts = append(parts, strings.TrimPrefix(s.Path, path+".")+" = "+s.Value.String())
	}
	return table.Text("{" + strings.Join(parts, ", ") + "}")
}

func (d *Decoder) mapping(k *Key, f *param.Field, t reflect.Type, n *document.Node) *Space {
	element := *f
	element.Type, element.Default = t.Elem(), ""
	var members []*Space
	for name, value := range n.All {
		members = append(members, d.value(&Key{document.Join(k.Path, name), k.Unit, []param.Field{element}}, value))
	}
	if slices.Contains(members, nil) {
		return nil
	}
	return product(members, func(values []reflect.Value) reflect.Value {
		m := reflect.MakeMap(t)
		for i, v := range values {
			entry := reflect.New(t.Elem()).Elem()
			assign(entry, v)
			m.SetMapIndex(reflect.ValueOf(n.Keys[i]), entry)
		}
		return m
	})
}
