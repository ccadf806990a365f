package experiment

import (
	"slices"

	"lindley/pkg/experiment/internal/journal"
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
	lap     *lap
}

// hasOwnRows reports whether the job makes a record of the source itself.
func (j *job) hasOwnRows(g *grid.Grid) bool {
	return j.describe && (j.replication == 0 && j.hasFits || g.Analysis != nil)
}

func (j *job) sourceKey() journal.Key {
	return j.keys.of(sourceWork, j.declared.ID(), j.replication)
}

// kept reports whether the journal has every record of the job, by the given test.
func (j *job) kept(g *grid.Grid, has func(journal.Key) bool) bool {
	lacks := func(work string) func(*grid.Cell) bool {
		return func(c *grid.Cell) bool { return !has(j.keys.of(work, c.ID, j.replication)) }
	}
	return (!j.hasOwnRows(g) || has(j.sourceKey())) && !slices.ContainsFunc(j.cells, lacks(cellWork)) &&
		(len(j.searches) == 0 || !slices.ContainsFunc(j.searches, lacks(searchWork(g))))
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
		own := map[*source][]job{}
		for index, j := range shares(all, shard.Count) {
			if index == shard.Index {
				own[j.source] = append(own[j.source], j.cut())
			}
		}
		for _, s := range all {
			s.jobs = own[s]
		}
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
