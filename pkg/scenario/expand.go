package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
)

// expander turns blocks into cells. Whatever is defined alike is made once.
type expander struct {
	*reader
	sources         map[uint64]*grid.Source
	queues          map[uint64]*grid.Queue
	cells, searches map[uint64]int
	analysed        map[uint64]bool
	schedules       map[string]*document.Node // where [link] names each
	variation       variation
	exclusions      []*exclusion
	scratch         []decode.Setting
}

// exclusion is one entry of a block's exclude.
type exclusion struct {
	grid.Selector
	place document.Place
	used  bool
}

func (r *reader) expand(blocks []*block) {
	e := &expander{
		reader: r, variation: variation{}, schedules: map[string]*document.Node{},
		sources: map[uint64]*grid.Source{}, queues: map[uint64]*grid.Queue{},
		cells: map[uint64]int{}, searches: map[uint64]int{}, analysed: map[uint64]bool{},
	}
	for _, b := range blocks {
		e.exclusions = nil
		for _, n := range r.tables(b.sweep.Get("exclude"), "sweep.exclude") {
			e.exclusions = append(e.exclusions, &exclusion{Selector: r.selector(n, "sweep.exclude", grid.IdentityColumns[:]), place: n.Place})
		}
		b.unzipped(e.block)
		for _, x := range e.exclusions {
			if !x.used {
				r.grid.Warnings = append(r.grid.Warnings, x.place.String()+": sweep.exclude: matches no cell of its block")
			}
		}
	}
	if len(r.grid.Sources) == 0 {
		r.faults.Addf(r.grid.Root.Nearest("sweep"), "sweep.exclude", "leaves no cell; exclude less")
	}
	e.gather()
	e.variation.columns(r.grid)
}

func (e *expander) block(b *block) {
	links := []grid.Link{{}}
	if space := b.spaces["link"]; space != nil {
		links = points[grid.Link](space)
	}
	for _, link := range links {
		e.schedules[link.Schedule] = b.root.Get("link").Get("schedule")
	}
	routes := e.routes(b)
	seeds, warmups := points[grid.Block](b.spaces["seed"]), points[grid.Block](b.spaces["warmup"])
	if b.root.Get("seed") == nil {
		seeds[0].Seed = 1
	}
	for _, name := range b.sources {
		for _, seeded := range seeds {
			for _, warmed := range warmups {
				v := variants{e, b, seeded.Seed, warmed.Warmup, map[string]*grid.Source{}}
				v.each(name, func(s *grid.Source) { e.source(b, s, links, v.crossed(routes)) })
			}
		}
	}
}

func points[T any](space *decode.Space) []T {
	all := make([]T, space.Len())
	for i := range all {
		all[i] = space.Make(i, nil).(T)
	}
	return all
}

// essence identifies a source as far as it matters: with its seed only if something
// is random, and its warm-up only if it is simulated.
func essence(s *grid.Source, random, simulated bool) uint64 {
	h := grid.NewHash().Number(s.Unseeded)
	if random {
		h = h.Number(uint64(s.Seed))
	}
	if simulated {
		h = h.Text(s.Warmup.String())
	}
	return h.Sum()
}

// source adds the cells of one variant of a source, but for those that only repeat another.
func (e *expander) source(b *block, s *grid.Source, links []grid.Link, routes []route) {
	id, used := s.ID(), false
	if len(b.engines) == 0 {
		key := essence(s, s.Random, true)
		used, e.analysed[key] = s.Random || !e.analysed[key], true
	}
	add := func(to *[]grid.Cell, index map[uint64]int, c grid.Cell, r *route, queueID uint64) {
		random := c.Engine == kind.Lindley && (s.Random || r.random)
		if c.Replications = 1; random {
			c.Replications = b.replications
		}
		if !c.Engine.SourceOnly {
			c.Queue, c.Hops = r.queue, r.hops
		}
		if !r.linked {
			c.Link = grid.Link{}
		}
		if e.excluded(&c) {
			return
		}
		key := cellID(essence(s, random, c.Engine == kind.Lindley), r.id(queueID), &c)
		if i, seen := index[key]; seen {
			(*to)[i].Replications, used = max((*to)[i].Replications, c.Replications), used || (*to)[i].Source == s
			return
		}
		c.ID, used = cellID(id, r.id(queueID), &c), true
		index[key], *to = len(*to), append(*to, c)
	}
	capacity, searchers := e.grid.Capacity, b.searchers()
	for _, link := range links {
		for i := range routes {
			r := &routes[i]
			for _, engine := range b.engines {
				if engine.SourceOnly {
					add(&e.grid.Cells, e.cells, grid.Cell{Source: s, Engine: engine}, r, 0)
				} else if link != (grid.Link{}) || capacity == nil || !capacity.VarySpeed { // else the search supplies the link
					add(&e.grid.Cells, e.cells, grid.Cell{Source: s, Link: link, Engine: engine}, r, r.queue.Hash)
				}
			}
			for _, engine := range searchers {
				if capacity != nil && capacity.VarySpeed {
					add(&e.grid.Searches, e.searches, grid.Cell{Source: s, Link: grid.Link{Schedule: link.Schedule}, Engine: engine}, r, r.queue.Hash)
				} else if capacity != nil {
					add(&e.grid.Searches, e.searches, grid.Cell{Source: s, Link: link, Engine: engine}, r, unsized(r.queue, capacity))
				}
			}
		}
	}
	if !used {
		return
	}
	if s.Replications == 0 {
		s.Replications, e.grid.Sources = 1, append(e.grid.Sources, s)
	}
	if s.Random {
		s.Replications = max(s.Replications, b.replications)
	}
}

// unsized identifies a queue whose buffer a search replaces.
func unsized(q *grid.Queue, c *grid.Capacity) uint64 {
	h := grid.NewHash().Text(q.Name).Text(fmt.Sprint(c.InPackets(q)))
	for _, s := range q.Settings(nil) {
		if !s.Default && s.Path != "buffer" && !strings.HasPrefix(s.Path, "buffer.") {
			h = h.Text(s.Path).Text(s.Value.String())
		}
	}
	return h.Sum()
}

func cellID(source, queue uint64, c *grid.Cell) uint64 {
	h := grid.NewHash().Number(source).Text(c.Engine.Name).Number(math.Float64bits(c.Link.Speed)).Number(math.Float64bits(c.Link.Load))
	if c.Queue != nil {
		h = h.Number(queue)
	}
	if c.Link.Schedule != "" {
		h = h.Text(c.Link.Schedule)
	}
	return h.Sum()
}

func (e *expander) excluded(c *grid.Cell) (excluded bool) {
	if len(e.exclusions) == 0 {
		return false
	}
	id := e.grid.Identity(c.Source, c)
	for _, x := range e.exclusions {
		if x.Matches(c.Source, c, id[:]) {
			x.used, excluded = true, true
		}
	}
	return excluded
}

// section returns one point of a source's, queue's or hop's space, and its settings,
// which are valid until the next call. Defaults are not hashed, so that a key
// added by a later release leaves every cell_id as it was.
func (e *expander) section(b *block, noun, name string, i int) (grid.Section, []decode.Setting) {
	s := grid.Section{Name: name, Node: b.root.Get(noun).Get(name), Space: b.spaces[noun+"."+name], Index: i}
	e.scratch = s.Settings(e.scratch[:0])
	slices.SortFunc(e.scratch, func(a, b decode.Setting) int { return cmp.Compare(a.Path, b.Path) })
	h := grid.NewHash().Text(name)
	for _, setting := range e.scratch {
		s.Random = s.Random || isRandom(setting)
		if !setting.Default {
			h = h.Text(setting.Path).Text(setting.Value.String())
		}
	}
	s.Hash = h.Sum()
	return s, e.scratch
}
