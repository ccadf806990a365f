package scenario

import (
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// route is what a source is sent through: the cell's queue and, on a path, the hops.
type route struct {
	queue *grid.Queue
	hops  []*grid.Hop
	// hash identifies the hops and their cross traffic, whatever the seed.
	hash uint64
	// random is set if replications differ, and linked if the cell's link is used.
	random, linked bool
}

// id identifies the route, given what identifies its queue.
func (r *route) id(queue uint64) uint64 {
	if r.hops == nil {
		return queue
	}
	return grid.NewHash().Number(queue).Number(r.hash).Sum()
}

// noQueue stands for the cell's queue where every hop has its own.
var noQueue = &grid.Queue{
	Section:    grid.Section{Space: decode.Empty},
	Discipline: queue.FIFO{},
}

// routes returns every variant of a block's queues and hops. Cross traffic is not yet bound to them.
func (e *expander) routes(b *block) (routes []route) {
	var queues []*grid.Queue
	if len(b.hops) == 0 || slices.ContainsFunc(b.hops, func(name string) bool { return b.root.Get("hop").Get(name).Get("queue") == nil }) {
		for _, name := range b.queues {
			queues = append(queues, e.queueVariants(b, name, true)...)
		}
	} else {
		queues = []*grid.Queue{noQueue}
	}
	for _, q := range queues {
		e.extend(b, route{queue: q, random: q.Random, linked: len(b.hops) == 0}, func(r route) { routes = append(routes, r) })
	}
	return routes
}

// queueVariants returns the variants of a queue. Those that are a cell's own may get columns.
func (e *expander) queueVariants(b *block, name string, ofCells bool) (queues []*grid.Queue) {
	for i := range b.spaces["queue."+name].Len() {
		s, settings := e.section(b, "queue", name, i)
		if ofCells {
			e.variation.add("queue", name, settings)
		}
		if e.queues[s.Hash] == nil {
			e.queues[s.Hash] = &grid.Queue{Section: s, Discipline: e.complete(s.Space.Make(i, nil), s.Node, "queue."+name)}
		}
		queues = append(queues, e.queues[s.Hash])
	}
	return queues
}

// complete returns a discipline with its defaults filled in.
func (e *expander) complete(discipline any, n *document.Node, key string) queue.Discipline {
	made := param.Editable(discipline)
	e.faults.Add(n, key, param.Complete(made.Addr().Interface()))
	return made.Interface().(queue.Discipline)
}

// extend visits every way to complete a route with the hops that it still lacks.
func (e *expander) extend(b *block, r route, visit func(route)) {
	if len(r.hops) == len(b.hops) {
		visit(r)
		return
	}
	name := b.hops[len(r.hops)]
	for i := range b.spaces["hop."+name].Len() {
		section, _ := e.section(b, "hop", name, i)
		keys := section.Space.Make(i, func(string) *traffic.Source { return nil }).(grid.HopKeys)
		hop := grid.Hop{
			Section: section, Link: grid.Link{Speed: keys.Speed, Load: keys.Load, Schedule: keys.Schedule},
			Delay: keys.Delay, Last: max(len(r.hops), slices.Index(b.hops, keys.Until)),
		}
		if keys.Queue != nil {
			hop.Discipline = e.complete(keys.Queue, section.Node.Get("queue"), "hop."+name+".queue")
			hop.Hash = grid.NewHash().Number(hop.Hash).Text("queue").Sum() // one of defaults alone still differs from the cell's
		}
		for _, named := range e.choices(b, r, keys.Named) {
			e.extend(b, e.with(r, hop, named), visit)
		}
	}
}

// choices returns the variants that a hop may have of the queue that it names, or nil
// alone if it names none. A queue that is used twice has the same variant in both places.
func (e *expander) choices(b *block, r route, name string) []*grid.Queue {
	switch name {
	case "":
		return []*grid.Queue{nil}
	case r.queue.Name:
		return []*grid.Queue{r.queue}
	}
	for _, h := range r.hops {
		if h.Named != nil && h.Named.Name == name {
			return []*grid.Queue{h.Named}
		}
	}
	return e.queueVariants(b, name, false)
}

// with returns a route with one more hop, and the queue that this names, if any.
func (e *expander) with(r route, hop grid.Hop, named *grid.Queue) route {
	settings := hop.Settings(nil)
	if hop.Named = named; named != nil {
		hop.Discipline, hop.Random = named.Discipline, named.Random
		hop.Hash = grid.NewHash().Number(hop.Hash).Number(named.Hash).Sum()
		if named.Space.Len() > 1 || !hop.Node.Get("queue").IsList() { // else its name says all
			for _, s := range named.Settings(nil) {
				s.Key = &decode.Key{Path: "queue." + s.Path, Unit: s.Unit}
				settings = append(settings, s)
			}
		}
	}
	e.variation.add("hop", hop.Name, settings)
	r.hops, r.hash = append(slices.Clip(r.hops), &hop), grid.NewHash().Number(r.hash).Number(hop.Hash).Sum()
	r.random, r.linked = r.random || hop.Random, r.linked || hop.Link == grid.Link{}
	return r
}

// gather lists in the grid what its cells need besides their sources.
func (e *expander) gather() {
	g, seen := e.grid, map[uint64]bool{}
	schedule := func(file string, n *document.Node, section string) {
		if s := (grid.Schedule{File: file, Node: n, Key: section + ".schedule"}); file != "" && !seen[s.Hash()] {
			seen[s.Hash()], g.Schedules = true, append(g.Schedules, s)
		}
	}
	for _, cells := range [][]grid.Cell{g.Cells, g.Searches} {
		for i := range cells {
			c := &cells[i]
			if c.Link.Schedule != "" {
				schedule(c.Link.Schedule, e.schedules[c.Link.Schedule], "link")
			}
			for _, h := range c.Hops {
				g.HasHops = true
				schedule(h.Link.Schedule, h.Node.Get("schedule"), "hop."+h.Name)
				for _, s := range h.Cross {
					if !seen[s.Hash] {
						seen[s.Hash], g.Cross = true, append(g.Cross, s)
					}
				}
			}
		}
	}
}
