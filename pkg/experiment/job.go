package experiment

import (
	"slices"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/traffic"
)

// job is work on one replication of a source: all of it, or a shard's share.
type job struct {
	*source
	replication     int
	cells, searches []*grid.Cell
	// describe is set if the job includes the source's own rows.
	describe bool

	// These are set as it starts, on a copy, so that the traffic does not outlive the work.
	keys    keys
	make    maker
	traffic *traffic.Source
}

// divide returns the sources on which a shard has work, each with its jobs.
func divide(g *grid.Grid, shard Shard) []*source {
	all, index := make([]*source, len(g.Sources)), make(map[*grid.Source]*source, len(g.Sources))
	for i, s := range g.Sources {
		all[i] = &source{declared: s}
		index[s] = all[i]
	}
	for i := range g.Cells {
		s := index[g.Cells[i].Source]
		s.cells = append(s.cells, &g.Cells[i])
	}
	for i := range g.Searches {
		s := index[g.Searches[i].Source]
		s.searches = append(s.searches, &g.Searches[i])
	}
	for _, s := range all {
		for j := (job{source: s, cells: s.cells, searches: s.searches, describe: true}); j.describe || len(j.cells)+len(j.searches) > 0; {
			s.jobs = append(s.jobs, j)
			j.replication++
			j.cells, j.searches = remaining(j.cells, j.replication), remaining(j.searches, j.replication)
			j.describe = j.replication < s.declared.Replications
		}
	}
	if shard.Count > 1 {
		share(all, shard)
	}
	return slices.DeleteFunc(all, func(s *source) bool { return len(s.jobs) == 0 })
}

// remaining returns the cells that have a replication, in the same slice if all do.
func remaining(cells []*grid.Cell, replication int) []*grid.Cell {
	over := func(c *grid.Cell) bool { return c.Replications <= replication }
	if !slices.ContainsFunc(cells, over) {
		return cells
	}
	return slices.DeleteFunc(slices.Clone(cells), over)
}
