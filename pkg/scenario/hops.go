package scenario

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
)

// maxHops is as many as an IP packet can cross.
const maxHops = 255

func isHopKey(key string) bool { return slices.Contains(keysOf[grid.HopKeys](), key) }

// withNamedHops restates the blocks of [[hop]] as one table that holds each under its
// name, in order, so that a dotted key reaches a hop as it does a source or a queue.
func (r *reader) withNamedHops(root *document.Node) *document.Node {
	all := root.Get("hop")
	if all == nil || all.IsTable() && !slices.ContainsFunc(all.Keys, isHopKey) {
		return root
	}
	named := document.NewTable(all.Place)
	for i, n := range r.tables(all, "hop") {
		name, given := strconv.Itoa(i+1), n.Get("name")
		if given != nil {
			name, _ = given.Scalar.(string)
			if number, ok := given.Scalar.(int64); ok {
				name = strconv.FormatInt(number, 10)
			}
		}
		switch {
		case i == maxHops:
			r.faults.Addf(n, "hop", "a path has at most %d hops; leave some out", maxHops)
			return root.With("hop", named)
		case strings.TrimSpace(name) == "":
			r.faults.Addf(given, "hop.name", "got %s; write a name in quotes", given)
		case isHopKey(name):
			r.faults.Addf(given, "hop.name", "%s is also a key, so hop.%s would mean two things; choose another name", given, name)
		case named.Get(name) != nil:
			r.faults.Addf(n.Nearest("name"), "hop.name", "an earlier hop is named %q too; give each its own name", name)
		default:
			named = named.With(name, n.With("name", nil))
		}
	}
	return root.With("hop", named)
}

// addressHops checks which hops an override speaks of. One that names no hop, such
// as hop.delay, is made to speak of them all.
func addressHops(root, over *document.Node, faults *document.Faults) *document.Node {
	declared, changes := root.Get("hop"), over.Get("hop")
	if !declared.IsTable() || !changes.IsTable() {
		return over
	}
	for name, value := range changes.All {
		if declared.Get(name) != nil || slices.Contains(declared.Lifted, name) {
			continue
		}
		if changes = changes.With(name, nil); !isHopKey(name) {
			faults.Addf(value, "hop."+name, "there is no such hop; %s", param.Suggest(name, declared.Keys))
			continue
		}
		for _, each := range declared.Keys {
			changes = combine(document.Nest([]string{each, name}, value), changes)
		}
	}
	// A key inside a queue that the hop names changes a copy of that queue.
	for name, change := range changes.All {
		inner, own := change.Get("queue"), declared.Get(name).Get("queue")
		if !inner.IsTable() || inner.Inline || own == nil || lifts(inner) {
			continue
		} else if queue, isName := own.Scalar.(string); isName {
			changes = changes.With(name, change.With("queue", merge(root.Get("queue").Get(queue), inner, []string{"queue", queue})))
		}
	}
	return over.With("hop", changes)
}

// withCommonQueue restates a path whose hops all name one queue as a path that has
// the cell's, so that the columns of the queue show it and [capacity] can size it.
func withCommonQueue(root *document.Node) *document.Node {
	hops := root.Get("hop")
	var common *document.Node
	for name, n := range hops.All {
		own := n.Get("queue")
		if own == nil || common != nil && own.Scalar != common.Scalar {
			return root
		} else if queue, _ := own.Scalar.(string); root.Get("queue").Get(queue) == nil {
			return root
		}
		common, hops = own, hops.With(name, n.With("queue", nil))
	}
	if common == nil {
		return root
	}
	return root.With("hop", hops).With("queues", common)
}

// readHops reads the path, and returns the sources that are cross traffic.
func (r *reader) readHops(b *block) (cross []string) {
	all := b.root.Get("hop")
	for name, n := range all.All {
		section := "hop." + name
		d := decode.Decoder{Faults: &r.faults, Section: section, Sources: b.root.Get("source"), Queues: b.root.Get("queue")}
		b.hops, b.spaces[section] = append(b.hops, name), d.Struct(reflect.TypeFor[grid.HopKeys](), n)
		r.noteKeys("hop", name, b.spaces[section])
		r.checkLink(n, section)
		for _, mention := range b.mentions(section) {
			cross = append(cross, mention.Scalar.(string))
		}
		if b.spaces[section] != nil {
			r.checkHop(b, name, n)
		}
	}
	return cross
}

// checkHop checks the queues and hops that a hop names, which is the latest of the block's.
func (r *reader) checkHop(b *block, name string, n *document.Node) {
	section, all := "hop."+name, b.root.Get("hop").Keys
	if n.Get("name") != nil {
		r.faults.Addf(n.Get("name"), section+".name", "the hop is already named %q; leave this out", name)
	}
	for _, named := range b.namedQueues(name) {
		if known := b.root.Get("queue"); known.Get(named) == nil {
			r.faults.Addf(n.Get("queue"), section+".queue", "there is no queue %q; %s", named, param.Suggest(named, known.Keys))
		}
	}
	for _, until := range b.words(section, "until") {
		switch at, key := n.Get("until"), section+".until"; {
		case !slices.Contains(all, until):
			r.faults.Addf(at, key, "there is no hop %q; %s", until, param.Suggest(until, all))
		case until != name && slices.Contains(b.hops, until):
			r.faults.Addf(at, key, "%q comes before this hop, and traffic only goes forwards; name this hop or a later one, or move cross to %[1]q", until)
		case len(b.mentions(section)) == 0 && n.Get("cross") == nil && !slices.Contains(n.Lifted, "cross"):
			r.faults.Addf(at, key, "says where cross traffic leaves, but none joins here; add cross, or leave this out")
		}
	}
}

// words returns every value that a key of text has in one of the block's spaces.
func (b *block) words(section, key string) (words []string) {
	b.spaces[section].Survey(func(s decode.Setting) {
		if s.Path == key && !slices.Contains(words, s.Value.String()) {
			words = append(words, s.Value.String())
		}
	})
	return words
}

func (b *block) namedQueues(hop string) []string { return b.words("hop."+hop, "queue") }

// follow settles which sources make cells: by default, all that are not cross traffic.
func (r *reader) follow(b *block, cross []string) {
	isCross := func(name string) bool { return slices.Contains(cross, name) }
	if listed := b.root.Get("sources"); listed != nil {
		if i := slices.IndexFunc(b.sources, isCross); i >= 0 {
			r.faults.Addf(listed, "sources", "%q is also cross traffic, and the results could not tell the two apart; take it out of one, or declare a second source like it", b.sources[i])
		}
		return
	}
	if b.sources = slices.DeleteFunc(slices.Clone(b.sources), isCross); len(b.sources) == 0 && len(cross) > 0 {
		r.faults.Addf(b.root.Get("hop"), "hop", "every source is cross traffic, so nothing crosses the path from end to end; take one out of cross")
	}
}

// refuseIdle refuses a search for what no hop would feel, and warns of such a [link] or queue.
func (r *reader) refuseIdle(b *block) {
	hops, search := b.root.Get("hop"), r.grid.Capacity
	if len(b.hops) == 0 {
		return
	}
	linked, queued, named := false, false, []string(nil)
	for name, n := range hops.All {
		linked = linked || n.Get("speed") == nil && n.Get("load") == nil && n.Get("schedule") == nil
		queued, named = queued || n.Get("queue") == nil, append(named, b.namedQueues(name)...)
	}
	switch at := b.root.Get("capacity"); {
	case search != nil && search.VarySpeed && !linked:
		r.faults.Addf(at, "capacity", "every hop has a link of its own, so link.speed changes nothing; take the speed out of each hop that is to be sized")
	case search != nil && !search.VarySpeed && !queued:
		r.faults.Addf(at, "capacity", "every hop has a queue of its own, so queue.buffer changes nothing; take the queue out of each hop that is to be sized")
	}
	if link := b.root.Get("link"); link != nil && !linked {
		r.warnf(link, "link", "has no effect, since every hop has a link of its own")
	}
	for name, n := range b.root.Get("queue").All {
		if !queued && len(n.Keys) > 0 && !slices.Contains(named, name) && b.root.Get("queues") == nil && !b.feeds(name) {
			r.warnf(n, "queue."+name, "has no effect, since every hop has another queue")
		}
	}
}

// feeds reports whether a source, such as departures, names a queue.
func (b *block) feeds(queue string) bool {
	for _, n := range b.root.Get("source").All {
		if own := n.Get("queue"); own != nil && slices.ContainsFunc(scalars(own), func(item *document.Node) bool { return item.Scalar == queue }) {
			return true
		}
	}
	return false
}
