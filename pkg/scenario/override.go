package scenario

import (
	"errors"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/kind"
)

// readSets reads the overrides of the command line.
func (r *reader) readSets() (err error) {
	for _, assignment := range r.grid.Set {
		if set, bad := document.ParseAssignment("--set", assignment); bad != nil {
			err = errors.Join(err, bad)
		} else {
			r.sets = append(r.sets, unfold(set))
		}
	}
	return err
}

// withSets lays --set on a scenario, last of all. It passes over sources and queues
// that are not declared here, since a sweep may declare them.
func (r *reader) withSets(root *document.Node) *document.Node {
	for _, set := range r.sets {
		root = r.withNamedHops(merge(root, address(root, set, new(document.Faults)), nil))
	}
	return root
}

// checkSets refuses a --set of a source or queue that nothing declares, and one that
// lifts a key which is nowhere given.
func (r *reader) checkSets(blocks []*block) {
	all := r.grid.Root
	for _, b := range blocks {
		all = combine(all, b.root)
	}
	for _, set := range r.sets {
		if !lifts(set) {
			address(all, set, &r.faults)
		} else if !slices.ContainsFunc(blocks, func(b *block) bool { return lifted(b.root, address(b.root, set, new(document.Faults))) }) {
			r.refuseLift(all, set)
		}
	}
}

// lifts reports whether an override takes a key away.
func lifts(over *document.Node) bool {
	return over.Blank || len(over.Keys) > 0 && lifts(over.Get(over.Keys[0]))
}

// lifted reports whether an override has taken any key from a table.
func lifted(table, over *document.Node) bool {
	return table != nil && slices.ContainsFunc(over.Keys, func(key string) bool {
		return slices.Contains(table.Lifted, key) || lifted(table.Get(key), over.Get(key))
	})
}

func (r *reader) refuseLift(table, set *document.Node) {
	path, key := "", ""
	for ; table.IsTable() && !set.Blank; table = table.Get(key) {
		key = set.Keys[0]
		if path, set = document.Join(path, key), set.Get(key); table.Get(key) == nil {
			r.faults.Addf(set, path, "is not given, so an empty value has nothing to lift; %s", param.Suggest(key, table.Keys))
			return
		}
	}
	r.faults.Addf(set, path, "is one value, with no key inside to lift; lift all of it, with %s=", path)
}

func withDefaultQueue(root *document.Node) *document.Node {
	if q := root.Get("queue"); q == nil || q.IsTable() && len(q.Keys) == 0 {
		return root.With("queue", document.Nest([]string{"fifo"}, document.NewTable(root.Place)))
	}
	return root
}

// unfold reads a quoted key such as "link.load" as the dotted key that it spells.
func unfold(n *document.Node) *document.Node {
	unfolded := document.NewTable(n.Place)
	for key, value := range n.All {
		unfolded = combine(unfolded, document.Nest(strings.Split(key, "."), value))
	}
	return unfolded
}

// combine returns the keys of both tables, at every depth.
func combine(a, b *document.Node) *document.Node {
	if !a.IsTable() || !b.IsTable() {
		return b
	}
	for key, value := range b.All {
		a = a.With(key, combine(a.Get(key), value))
	}
	return a
}

// address checks which sources, queues and hops an override speaks of. One that names
// no queue, such as queue.buffer, is made to speak of them all.
func address(root, over *document.Node, faults *document.Faults) *document.Node {
	for _, family := range []*kind.Family{kind.Sources, kind.Disciplines} {
		declared, changes := root.Get(family.Noun), over.Get(family.Noun)
		if !declared.IsTable() || !changes.IsTable() {
			continue
		}
		for name, value := range changes.All {
			if declared.Get(name) != nil || slices.Contains(declared.Lifted, name) || value.Get(family.Key) != nil {
				continue
			}
			changes = changes.With(name, nil)
			if family != kind.Disciplines || !hasKey(family, name) {
				faults.Addf(value, family.Noun+"."+name, "there is no such %s; %s", family.Noun, param.Suggest(name, declared.Keys))
				continue
			}
			for _, each := range declared.Keys {
				changes = combine(document.Nest([]string{each, name}, value), changes)
			}
		}
		over = over.With(family.Noun, changes)
	}
	return addressHops(root, over, faults)
}

func hasKey(family *kind.Family, key string) bool {
	return key == family.Key || slices.ContainsFunc(family.Kinds, func(k kind.Kind) bool {
		return slices.ContainsFunc(param.Fields(k.Type), func(f param.Field) bool { return f.Key == key })
	})
}

// merge lays an override on a table. Dotted keys reach inside a value, as in
// size.mean = 40; a value in braces replaces the whole of it.
func merge(base, over *document.Node, path []string) *document.Node {
	if lifts(over) {
		return lift(base, over)
	} else if !base.IsTable() || replaces(over, path) {
		return over
	}
	for key := range over.All {
		for _, rival := range rivals(base, path, key) {
			base = base.With(rival, nil)
		}
	}
	for key, value := range over.All {
		base = base.With(key, merge(base.Get(key), value, append(slices.Clip(path), key)))
	}
	return base
}

// lift returns a table without the keys that are blank in an override.
func lift(base, over *document.Node) *document.Node {
	for key, value := range over.All {
		switch {
		case base.Get(key) == nil:
		case value.Blank:
			base = base.With(key, nil)
			base.Lifted = append(slices.Clip(base.Lifted), key)
		default:
			base = base.With(key, lift(base.Get(key), value))
		}
	}
	return base
}

// replaces reports whether an override at path is a value, and not a way to one. A
// source or queue in braces is a value if it says what kind it is.
func replaces(over *document.Node, path []string) bool {
	if !over.IsTable() || !over.Inline || len(path) < 2 {
		return !over.IsTable()
	}
	named := path[0] == "source" || path[0] == "queue" || path[0] == "hop"
	return !named || len(path) > 2 || over.Get(kind.Sources.Key) != nil || over.Get(kind.Disciplines.Key) != nil
}

// rivals returns the keys of a table that give way when another is overridden,
// because they say the same thing in another way.
func rivals(table *document.Node, path []string, key string) []string {
	var group []string
	switch {
	case len(path) == 1 && path[0] == "link", len(path) == 2 && path[0] == "hop":
		group = []string{"speed", "load"}
	case table.Get("from") != nil:
		group = []string{"count", "step"}
	case len(path) == 2 && path[0] == "source" && table.Get("path") == nil:
		group = []string{"packets", "duration", "slots"}
	}
	if !slices.Contains(group, key) {
		return nil
	}
	return slices.DeleteFunc(group, func(k string) bool { return k == key })
}
