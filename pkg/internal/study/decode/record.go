package decode

import (
	"reflect"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/table"
)

// Keys returns the fields of a struct type, those that share a key together.
func Keys(t reflect.Type) [][]param.Field {
	var keys [][]param.Field
	for _, f := range param.Fields(t) {
		if i := slices.IndexFunc(keys, func(k []param.Field) bool { return k[0].Key == f.Key }); i >= 0 {
			keys[i] = append(keys[i], f)
		} else {
			keys = append(keys, []param.Field{f})
		}
	}
	return keys
}

func keyNames(t reflect.Type) (names []string) {
	for _, fields := range Keys(t) {
		names = append(names, fields[0].Key)
	}
	return names
}

// record reads a table into a struct. If others is not nil, it lists every key
// that the table may hold, those of the struct among them.
func (d *Decoder) record(t reflect.Type, path string, unit param.Unit, n *document.Node, others []string) *Space {
	before := d.Faults.Count()
	known := others
	if known == nil {
		known = keyNames(t)
	}
	for name, value := range n.All {
		if !slices.Contains(known, name) {
			d.failf(value, document.Join(path, name), "unknown key; %s", param.Suggest(name, known))
		}
	}
	misspelt := d.Faults.Count() > before
	// What fitting chooses is not the default, and a default given is then a choice.
	fitted := n.Get("fit") != nil && slices.Contains(keyNames(t), "fit")

	var members []*Space
	var keys []*Key
	for _, fields := range Keys(t) {
		k := newKey(path, unit, fields, fitted)
		first := &k.fields[0]
		var member *Space
		switch given := n.Get(first.Key); {
		case given != nil:
			member = d.value(k, given)
		case first.Required && !misspelt:
			d.failf(n, k.Path, "is missing; set it (%s)", first.Help)
		case first.Default != "":
			member = constant(Setting{Key: k, Value: defaultValue(first), Default: true}, reflect.Value{})
		}
		if member != nil {
			members, keys = append(members, member), append(keys, k)
		}
	}
	if d.Faults.Count() > before {
		return nil
	}
	return product(members, func(values []reflect.Value) reflect.Value {
		v := reflect.New(t).Elem()
		for i, value := range values {
			if value.IsValid() {
				assign(v.FieldByIndex(keys[i].fieldFor(value.Type()).Index), value)
			}
		}
		return v
	})
}

func newKey(path string, inherited param.Unit, fields []param.Field, fitted bool) *Key {
	k := &Key{Path: document.Join(path, fields[0].Key), fields: fields}
	for i := range fields {
		if fields[i].Unit == param.Inherited {
			fields[i].Unit = inherited
		}
		if k.Unit == param.Plain {
			k.Unit = fields[i].Unit
		}
		if fitted {
			fields[i].Default = ""
		}
	}
	return k
}

// fieldFor returns the field of the key that a value of type t was read for.
func (k *Key) fieldFor(t reflect.Type) *param.Field {
	for i := range k.fields {
		if _, bare := FormOf(k.fields[i].Type); t.AssignableTo(bare) {
			return &k.fields[i]
		}
	}
	return &k.fields[0]
}

// Kind reads a table that picks its struct from a family. It may also hold the keys
// of the struct type common, which show in its settings alone.
func (d *Decoder) Kind(family *kind.Family, common reflect.Type, n *document.Node) *Space {
	own, shared := d.kind(family, "", param.Plain, n, keyNames(common)...), d.record(common, "", param.Plain, n, n.Keys)
	if own == nil || shared == nil {
		return nil
	}
	return product([]*Space{own, shared}, func(v []reflect.Value) reflect.Value { return v[0] })
}

// choice reads a member of a family: its table, a bare value, or a name.
func (d *Decoder) choice(k *Key, t reflect.Type, n *document.Node) *Space {
	family := kind.FamilyOf(t)
	switch {
	case n.IsTable():
		return d.kind(family, k.Path, k.Unit, n)
	case family.Named:
		name := n.Scalar.(string)
		if named := d.Queues.Get(name); named.IsTable() {
			return d.kind(family, k.Path, k.Unit, named)
		}
		var known []string
		for other := range d.Queues.All {
			known = append(known, other)
		}
		return d.failf(n, k.Path, "there is no queue %s; %s", n, param.Suggest(name, known))
	}
	bare := family.Find(family.Bare).Type
	field := param.Fields(bare)[0]
	v, value, err := scalar(&field, field.Type, k.Unit, n)
	if err != nil {
		return d.failf(n, k.Path, "%w", err)
	}
	whole := reflect.New(bare).Elem()
	whole.FieldByIndex(field.Index).Set(v)
	return constant(Setting{Key: k, Value: value}, whole)
}

// kind reads a table whose kind may itself be swept. Each kind then takes the
// keys that it knows, and passes over the others named.
func (d *Decoder) kind(family *kind.Family, path string, unit param.Unit, n *document.Node, others ...string) *Space {
	k := &Key{Path: document.Join(path, family.Key), fields: []param.Field{
		{Key: family.Key, Type: reflect.TypeFor[string](), Enum: family.Names(), Default: family.Default},
	}}
	given := n.Get(family.Key)
	if given == nil && family.Default == "" {
		for name, value := range n.All {
			if param.Near(name, family.Key) {
				return d.failf(value, document.Join(path, name), "unknown key; did you mean %q?", family.Key)
			}
		}
		return d.failf(n, k.Path, "is missing; %s", param.Suggest("", family.Names()))
	} else if given == nil {
		given = &document.Node{Place: n.Place, Scalar: family.Default}
	}
	if word, _ := given.Scalar.(string); family.Hints[word] != "" {
		return d.failf(given, k.Path, "%s %s", given, family.Hints[word])
	}
	names := d.Values(k, given)
	known := []string{family.Key}
	for _, name := range names {
		known = append(known, keyNames(family.Find(name.String()).Type)...)
	}
	known = append(known, others...)
	var options []*Space
	for _, name := range names {
		if body := d.record(family.Find(name.String()).Type, path, unit, n, known); body != nil {
			label := constant(Setting{Key: k, Value: name, Default: name == table.Text(family.Default)}, reflect.Value{})
			options = append(options, product([]*Space{label, body}, func(v []reflect.Value) reflect.Value { return v[1] }))
		}
	}
	switch {
	case len(options) < max(1, len(names)):
		return nil
	case given.IsList():
		return union(k.Path, options)
	}
	return options[0]
}
