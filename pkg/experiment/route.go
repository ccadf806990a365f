package experiment

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"lindley/pkg/experiment/internal/path"
	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// loadRoutes reads the schedules and makes the cross traffic. Every shard needs them
// all, since they count in the keys of its journal.
func (p *plan) loadRoutes() {
	p.schedules = map[string]*queue.Schedule{}
	for _, s := range p.grid.Schedules {
		dirs := append([]string{p.grid.Dir}, p.DataDirs...)
		if fromFlag(s.Node) {
			dirs = slices.Insert(dirs, 0, ".")
		}
		schedule, digest, err := p.library.Schedule(s.File, dirs)
		p.fault(s.Node, s.Key, err)
		p.schedules[s.File], p.provenance.Traces[s.Hash()] = schedule, traceRead{Path: s.File, Digest: digest, Fingerprint: digest}
	}
	for _, s := range p.grid.Cross {
		p.retain(s)
		_, _ = p.maker(s)() // the maker records its own fault
	}
}

// checkRoutes checks each hop's link, and its queue against the classes that cross it.
func (p *plan) checkRoutes() {
	for _, s := range p.sources {
		for _, c := range slices.Concat(s.cells, s.searches) {
			if c.Hops == nil {
				continue
			} else if made, err := p.maker(s.declared)(); err == nil {
				p.checkPath(c, made)
			}
		}
	}
}

func (p *plan) checkPath(c *grid.Cell, source *traffic.Source) {
	k, _ := p.caseOf(c, source) // validate reports a missing link
	k.Speed = cmp.Or(k.Speed, 1e6)
	hops, err := p.hopsOf(c, k)
	if err != nil {
		return
	}
	trial := path.New(source, hops)
	for i, h := range c.Hops {
		switch err := trial.Check(i); {
		case h.Named != nil:
			p.fault(h.Named.Node, "queue."+h.Named.Name, err)
		case h.Discipline != nil:
			p.fault(h.Node.Get("queue"), "hop."+h.Name+".queue", err)
		default:
			p.fault(c.Queue.Node, "queue."+c.Queue.Name, err)
		}
	}
}

// errFaultyHop is the error of a path whose fault is already recorded.
var errFaultyHop = errors.New("a hop is faulty")

// hopsOf returns the hops of a cell. Those without a link or a queue of their own take the case's.
func (p *plan) hopsOf(c *grid.Cell, k engine.Case) ([]path.Hop, error) {
	linked := c.Link != grid.Link{} || p.grid.Capacity != nil && p.grid.Capacity.VarySpeed
	hops := make([]path.Hop, len(c.Hops))
	for i, h := range c.Hops {
		cross, err := p.crossOf(h)
		if err != nil {
			return nil, err
		}
		hops[i] = path.Hop{
			Name: h.Name, Queue: h.Discipline, Port: queue.Port{Speed: k.Speed, Schedule: k.Schedule},
			Delay: packet.Seconds(h.Delay), Cross: cross, Last: h.Last,
		}
		if h.Discipline == nil {
			hops[i].Queue = k.Queue
		}
		if linked && h.Link == (grid.Link{}) {
			continue
		}
		// The hop's link follows from its keys as a cell's does, but for all that crosses it.
		all := &traffic.Source{Name: k.Source.Name, Slots: k.Source.Slots, BitRate: path.Rate(k.Source, hops[:i+1])}
		own, err := p.caseOf(&grid.Cell{Link: h.Link, Queue: &grid.Queue{Discipline: hops[i].Queue}}, all)
		if errors.Is(err, errNoLink) {
			err = errors.New("has no link; give it a speed, or add [link] with a speed or a load for every such hop")
		}
		if p.fault(h.Node, "hop."+h.Name, err); err != nil {
			return nil, errFaultyHop
		}
		hops[i].Port = queue.Port{Speed: own.Speed, Schedule: own.Schedule}
	}
	return hops, nil
}

// slowest returns the least speed along a path, which stands for the link of a cell that has none.
func (p *plan) slowest(c *grid.Cell, k engine.Case) float64 {
	hops, err := p.hopsOf(c, k)
	if err != nil {
		return 0
	}
	return slices.MinFunc(hops, func(a, b path.Hop) int { return cmp.Compare(a.Port.Speed, b.Port.Speed) }).Port.Speed
}

// crossOf returns all that joins at a hop as one source, with classes as in a merge, or nil.
func (p *plan) crossOf(h *grid.Hop) (*traffic.Source, error) {
	var members []*traffic.Source
	for _, s := range h.Cross {
		made, err := p.maker(s)()
		if err != nil {
			return nil, errFaultyHop
		}
		members = append(members, made)
	}
	if members == nil {
		return nil, nil //nolint:nilnil // no cross traffic is no fault
	}
	all, err := traffic.Merge{Of: members}.Build()
	if err != nil {
		p.fault(h.Node.Get("cross"), "hop."+h.Name+".cross", errors.Unwrap(param.Split(err)[0]))
		return nil, errFaultyHop
	}
	all.Name, all.Seed = members[0].Name, members[0].Seed
	for _, member := range members {
		all.Notes = append(all.Notes, member.Notes...)
	}
	if len(members) == 1 { // there is nothing to interleave
		all.Stream = func(d traffic.Draw) (packet.Stream, error) { return members[0].Open(d.Run) }
	}
	return all, nil
}

// route sends a trial along the cell's path, if it has one.
func (e *execution) route(j job, c *grid.Cell, t *trial) {
	if c.Hops == nil {
		return
	}
	hops, err := e.hopsOf(c, t.Case)
	if t.err = err; err != nil {
		return
	}
	drawn := randomNames(c.Source)
	for i, h := range c.Hops {
		name := grid.NewHash().Text(j.declared.Name).Text("hop").Text(h.Name).Number(uint64(j.replication))
		if hops[i].Port.Rand = rand.NewPCG(name.Sum(), name.Number(uint64(j.declared.Seed)).Sum()); i == 0 && h.Discipline == nil {
			hops[i].Port.Rand = t.observing.Rand // as the cell's queue has without a path
		}
		// A random source that is already on the path joins as an independent copy of itself.
		joining := randomNames(h.Cross...)
		if hops[i].Run.Replication = j.replication; slices.ContainsFunc(joining, func(name string) bool { return slices.Contains(drawn, name) }) {
			hops[i].Run.Copy = i + 1
		}
		drawn = append(drawn, joining...)
	}
	p := path.New(t.Source, hops)
	t.Queue, t.memory, t.observing.Sojourns = p, p.Memory(), true
	t.amend = func(a *result.Answer, whole *queue.Summary) {
		if err := p.Close(); err != nil && a.Status == result.OK {
			*a = result.Decline(result.Failed, "%v", err)
		} else if a.Status == result.OK {
			p.Amend(a, whole)
		}
	}
}

// randomNames returns the names of the random sources among some, and among those that they need.
func randomNames(sources ...*grid.Source) (names []string) {
	for _, s := range sources {
		for _, member := range s.Family() {
			if member.Random {
				names = append(names, member.Name)
			}
		}
	}
	return names
}
