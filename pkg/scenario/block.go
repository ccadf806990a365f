package scenario

import (
	"reflect"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/traffic"
)

// block is a scenario under one [[sweep]], or as it stands if there is none.
type block struct {
	// root is the scenario with the sweep's keys laid on it.
	root, sweep *document.Node
	// spaces are those of "seed", "warmup", "link", and "source.NAME", "queue.NAME"
	// and "hop.NAME" for every name. A faulty one is nil, as is an absent link.
	spaces                map[string]*decode.Space
	sources, queues, hops []string
	engines               []*engine.Solver
	replications          int
	zips                  []zip
	// sound is set if the block has no fault, and can be expanded.
	sound bool
}

func (r *reader) readBlock(root, sweep *document.Node) *block {
	r.refuseUnknown(sweep, "sweep", keysOf[grid.Block](), keysOf[grid.Sweep]())
	before := r.faults.Count()
	root = merge(root, only(address(r.withSets(root), sweep, &r.faults), keysOf[grid.Block]()), nil)
	root = withCommonQueue(withDefaultQueue(r.withSets(r.withNamedHops(root))))
	b := &block{root: root, sweep: sweep, spaces: map[string]*decode.Space{}}

	for _, key := range []string{"seed", "warmup"} {
		b.spaces[key] = r.decoder("").Struct(reflect.TypeFor[grid.Block](), only(root, []string{key}))
	}
	var keys grid.Block
	r.decoder("").Into(&keys, only(root, []string{"replications", "engines", "sources", "queues"}))
	b.replications = keys.Replications
	for _, name := range r.pick(root, "engines", keys.Engines, kind.EngineNames()) {
		b.engines = append(b.engines, kind.Engine(name))
	}
	b.sources = r.pick(root, "sources", keys.Sources, r.readSections(b, kind.Sources))
	b.queues = r.pick(root, "queues", keys.Queues, r.readSections(b, kind.Disciplines))
	r.readLink(b)
	r.follow(b, r.readHops(b))
	r.refuseCycles(b)
	if len(b.engines) == 0 && keys.Engines != nil && root.Get("analysis") == nil && root.Get("capacity") == nil && r.faults.Count() == before {
		r.faults.Addf(root.Get("engines"), "engines", "is empty, and there is no [analysis]; there would be nothing to run")
	}
	if r.faults.Count() == before {
		r.readZips(b)
		r.refuseIdle(b)
	}
	b.sound = r.faults.Count() == before
	return b
}

// searchers returns the engines under which [capacity] is searched: those listed that
// heed the link, or else the simulation.
func (b *block) searchers() []*engine.Solver {
	if engines := slices.DeleteFunc(slices.Clone(b.engines), func(e *engine.Solver) bool { return e.SourceOnly }); len(engines) > 0 {
		return engines
	}
	return []*engine.Solver{kind.Lindley}
}

// pick returns the names chosen from those known, or all if there is no choice.
func (r *reader) pick(root *document.Node, key string, chosen, known []string) (names []string) {
	if root.Get(key) == nil && chosen == nil {
		return known
	} else if chosen != nil && len(chosen) == 0 && key != "engines" {
		r.faults.Addf(root.Get(key), key, "is empty, so there would be no cells; leave the key out to take all")
	}
	for _, name := range chosen {
		if !slices.Contains(known, name) {
			r.faults.Addf(root.Get(key), key, "%q is not known; %s", name, param.Suggest(name, known))
		} else if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// readSections reads every source or every queue, and returns their names.
func (r *reader) readSections(b *block, family *kind.Family) []string {
	all := b.root.Get(family.Noun)
	if !all.IsTable() || len(all.Keys) == 0 {
		r.faults.Addf(b.root.Nearest(family.Noun), family.Noun, "none is declared; write [%s.NAME] with its %s and keys below", family.Noun, family.Key)
		return nil
	}
	for name, n := range all.All {
		section := family.Noun + "." + name
		switch {
		case !n.IsTable():
			r.faults.Addf(n, section, "a %s needs a name; put this key under [%[1]s.NAME]", family.Noun)
		case strings.TrimSpace(name) == "":
			r.faults.Addf(n, section, "the name is empty; give one")
		case n.Get(family.Key) == nil && name != family.Default && family.Find(name) != nil:
			r.faults.Addf(n, section+"."+family.Key, "is missing; did you mean %s = %q?", family.Key, name)
		default:
			d := decode.Decoder{Faults: &r.faults, Section: section, Sources: b.root.Get("source"), Queues: b.root.Get("queue")}
			common := reflect.TypeFor[struct{}]()
			if family == kind.Sources {
				common, n = reflect.TypeFor[grid.SourceKeys](), r.eachFile(n, section)
			}
			b.spaces[section] = d.Kind(family, common, n)
			r.noteKeys(family.Noun, name, b.spaces[section])
		}
	}
	return all.Keys
}

func (r *reader) noteKeys(section, name string, space *decode.Space) {
	if space == nil {
		return
	} else if r.grid.Keys == nil {
		r.grid.Keys = map[grid.Path][]*decode.Key{}
	}
	space.Survey(func(s decode.Setting) {
		path := grid.Path{Section: section, Name: name, Key: s.Path}
		if keys := r.grid.Keys[path]; len(keys) < 8 && !slices.Contains(keys, s.Key) { // a few cover every kind in a sweep
			r.grid.Keys[path] = append(keys, s.Key)
		}
	})
}

func (r *reader) readLink(b *block) {
	link := b.root.Get("link")
	if link == nil {
		return
	}
	b.spaces["link"] = r.decoder("link").Struct(reflect.TypeFor[grid.Link](), link)
	r.noteKeys("link", "", b.spaces["link"])
	r.checkLink(link, "link")
}

// checkLink checks the keys that [link] and a hop share.
func (r *reader) checkLink(link *document.Node, section string) {
	if file := link.Get("schedule"); file != nil && slices.ContainsFunc(scalars(file), func(n *document.Node) bool { return n.Scalar == "" }) {
		r.faults.Addf(file, section+".schedule", "is empty; name a file, or leave the key out")
	}
	if link.Get("speed") != nil && link.Get("load") != nil {
		r.faults.Addf(link.Get("load"), section+".load", "is given as well as speed, and each fixes the other; keep one, or put each in a [[sweep]]")
	}
}

// needs returns every mention of another source in any variant of a source.
func (b *block) needs(name string) []*document.Node { return b.mentions("source." + name) }

// mentions returns every mention of a source in one of the block's spaces.
func (b *block) mentions(section string) (mentions []*document.Node) {
	if space := b.spaces[section]; space != nil {
		space.Survey(func(s decode.Setting) { mentions = append(mentions, s.Sources...) })
	}
	return mentions
}

func (r *reader) refuseCycles(b *block) {
	done := map[string]bool{}
	var visit func(path []string)
	visit = func(path []string) {
		name := path[len(path)-1]
		for _, mention := range b.needs(name) {
			next := mention.Scalar.(string)
			if i := slices.Index(path, next); i >= 0 {
				r.faults.Addf(mention, "source."+name, "the sources form a cycle, %s -> %s; one of them must start from a trace or a model",
					strings.Join(path[i:], " -> "), next)
			} else if !done[next] {
				visit(append(slices.Clip(path), next))
			}
		}
		done[name] = true
	}
	for name := range b.root.Get("source").All {
		if !done[name] {
			visit([]string{name})
		}
	}
}

// tryModels finds the faults that only building a model shows, such as keys that
// contradict each other. A run finds them anyway; this puts them in the same
// report as the scenario's other faults, where that needs no data.
func (r *reader) tryModels(b *block) {
	for name, n := range b.root.Get("source").All {
		space := b.spaces["source."+name]
		if space == nil || len(b.needs(name)) > 0 {
			continue
		}
		var err error
		switch model := space.Make(0, nil).(type) {
		case input.Trace:
			err = model.Check()
		case traffic.Model:
			if len(b.engines) == 0 || slices.Contains(b.engines, kind.Lindley) { // else it may do without a length
				_, err = model.Build()
			}
		}
		r.faults.Add(n, "source."+name, err)
	}
}
