package scenario

import (
	"slices"

	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
)

// variants enumerates a source together with the sources that it needs. One that
// is needed along two paths has the same variant on both.
type variants struct {
	*expander
	block  *block
	seed   int64
	warmup grid.Warmup
	chosen map[string]*grid.Source
}

func (v *variants) each(name string, visit func(*grid.Source)) {
	if s := v.chosen[name]; s != nil {
		visit(s)
		return
	}
	for i := range v.block.spaces["source."+name].Len() {
		section, settings := v.section(v.block, "source", name, i)
		v.variation.add("source", name, settings)
		var mentions []*document.Node
		for _, s := range settings {
			mentions = append(mentions, s.Sources...)
		}
		v.all(mentions, nil, func(needs []*grid.Source) {
			v.chosen[name] = v.intern(section, needs)
			visit(v.chosen[name])
			delete(v.chosen, name)
		})
	}
}

// all visits every combination of the variants of the sources mentioned.
func (v *variants) all(mentions []*document.Node, needs []*grid.Source, visit func([]*grid.Source)) {
	if len(mentions) == 0 {
		visit(needs)
		return
	}
	v.each(mentions[0].Scalar.(string), func(s *grid.Source) { v.all(mentions[1:], append(slices.Clip(needs), s), visit) })
}

func (v *variants) intern(section grid.Section, needs []*grid.Source) *grid.Source {
	h, unseeded := grid.NewHash().Number(section.Hash).Number(uint64(v.seed)), grid.NewHash().Number(section.Hash)
	for _, need := range needs {
		h, unseeded, section.Random = h.Number(need.Hash), unseeded.Number(need.Unseeded), section.Random || need.Random
	}
	section.Hash = h.Sum()
	s := &grid.Source{Section: section, Seed: v.seed, Unseeded: unseeded.Sum(), Warmup: v.warmup, Needs: needs}
	id := s.ID()
	if v.sources[id] == nil {
		v.sources[id] = s
	}
	return v.sources[id]
}

// crossed returns routes bound to every combination of the variants of their cross traffic.
func (v *variants) crossed(routes []route) (bound []route) {
	if len(v.block.hops) == 0 {
		return routes
	}
	for _, r := range routes {
		var mentions []*document.Node
		var joins []int // the hop of each mention
		for i, h := range r.hops {
			for _, s := range h.Settings(nil) {
				mentions, joins = append(mentions, s.Sources...), append(joins, slices.Repeat([]int{i}, len(s.Sources))...)
			}
		}
		v.all(mentions, nil, func(cross []*grid.Source) { bound = append(bound, r.join(cross, joins)) })
	}
	return bound
}

// join returns the route with sources joining it, each at the hop of that index.
func (r route) join(cross []*grid.Source, at []int) route {
	r.hops = slices.Clone(r.hops)
	for i, s := range cross {
		hop := *r.hops[at[i]]
		hop.Cross = append(slices.Clip(hop.Cross), s)
		r.hops[at[i]], r.random = &hop, r.random || s.Random
		r.hash = grid.NewHash().Number(r.hash).Number(s.Unseeded).Sum()
	}
	return r
}
