package experiment

import (
	"container/heap"
	"fmt"
	"slices"

	"lindley/pkg/internal/grid"
	"lindley/pkg/internal/kind"
	"lindley/pkg/queue"
)

// maxShards bounds the files of a sharded run.
const maxShards = 10_000

// Shard is one share of a grid: number Index, from 0, of Count.
type Shard struct{ Index, Count int }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) check() error {
	if s != (Shard{}) && (s.Index < 0 || s.Index >= s.Count || s.Count > maxShards) {
		return fmt.Errorf("there is no shard %s; write I/N with I from 0 to N-1, and N at most %d", s, maxShards)
	}
	return nil
}

// name names the shard's files, and is empty for a whole run.
func (s Shard) name() string {
	if s == (Shard{}) {
		return ""
	}
	return fmt.Sprintf("shard-%d-of-%d", s.Index, s.Count)
}

// family is a source and the work on it.
type family struct {
	source          *grid.Source
	cells, searches []*grid.Cell
	// units are the shares of that work that are to be done here.
	units []unit
	// Once the source is made: roughly how many packets a pass reads, and whether
	// there are fitted parameters.
	packets float64
	hasFits bool
	// early holds the results of the cells that ran in the trace's first pass.
	early map[*grid.Cell]*queue.Result
}

// unit is part of the work on one replication of a source.
type unit struct {
	replication     int
	cells, searches []*grid.Cell
	// describe is set if the unit includes the source's own rows.
	describe bool
}

// families returns the work of a shard, by source.
func families(g *grid.Grid, shard Shard) []*family {
	all, index := make([]*family, len(g.Sources)), make(map[*grid.Source]*family, len(g.Sources))
	for i, s := range g.Sources {
		all[i] = &family{source: s}
		index[s] = all[i]
	}
	for i := range g.Cells {
		f := index[g.Cells[i].Source]
		f.cells = append(f.cells, &g.Cells[i])
	}
	for i := range g.Searches {
		f := index[g.Searches[i].Source]
		f.searches = append(f.searches, &g.Searches[i])
	}
	for _, f := range all {
		f.divide()
	}
	if shard.Count > 1 {
		share(all, shard)
	}
	return slices.DeleteFunc(all, func(f *family) bool { return len(f.units) == 0 })
}

// divide makes a unit of each replication.
func (f *family) divide() {
	u := unit{cells: f.cells, searches: f.searches, describe: true}
	for u.describe || len(u.cells)+len(u.searches) > 0 {
		f.units = append(f.units, u)
		next := u.replication + 1
		u = unit{next, remaining(u.cells, next), remaining(u.searches, next), next < f.source.Replications}
	}
}

// remaining returns the cells that have a replication, in the same slice if all do.
func remaining(cells []*grid.Cell, replication int) []*grid.Cell {
	over := func(c *grid.Cell) bool { return c.Replications <= replication }
	if !slices.ContainsFunc(cells, over) {
		return cells
	}
	return slices.DeleteFunc(slices.Clone(cells), over)
}

// Rough costs, in passes of one queue in a vector lane. They need no data, so
// every shard comes to the same division.
const (
	readCost   = 32
	serverCost = 32
	searchCost = 512
)

func cost(c *grid.Cell) int {
	if c.Engine == kind.Lindley && c.Queue.Value("discipline").String() == "fifo" {
		return 1
	}
	return serverCost
}

// share leaves each family only the units of one shard. A unit stays whole, and so
// reads its source once, unless it is more than a shard's fair share.
func share(all []*family, shard Shard) {
	total, weights := 0, map[*unit]int{}
	for _, f := range all {
		for i := range f.units {
			u := &f.units[i]
			weights[u] = searchCost * len(u.searches)
			for _, c := range u.cells {
				weights[u] += cost(c)
			}
			total += weights[u]
		}
	}
	fair := max(1, total/shard.Count)
	least := make(loads, shard.Count)
	for i := range least {
		least[i].shard = i
	}
	for _, f := range all {
		var own []unit
		for i := range f.units {
			u := &f.units[i]
			pieces := max(1, min((weights[u]+fair/2)/fair, shard.Count, len(u.cells)+len(u.searches)))
			for piece := range pieces {
				if least[0].shard == shard.Index {
					own = append(own, u.piece(piece, pieces))
				}
				least[0].work += readCost + weights[u]/pieces
				heap.Fix(&least, 0)
			}
		}
		f.units = own
	}
}

// piece returns every n-th cell and search of a unit, from the i-th.
func (u *unit) piece(i, n int) unit {
	part := unit{replication: u.replication, describe: u.describe && i == 0}
	for k, c := range slices.Concat(u.cells, u.searches) {
		if k%n == i && k < len(u.cells) {
			part.cells = append(part.cells, c)
		} else if k%n == i {
			part.searches = append(part.searches, c)
		}
	}
	return part
}

// loads is a heap of shards with the least work first. It never changes size.
type loads []struct{ shard, work int }

func (l loads) Len() int      { return len(l) }
func (l loads) Swap(i, j int) { l[i], l[j] = l[j], l[i] }
func (l loads) Push(any)      {}
func (l loads) Pop() any      { return nil }
func (l loads) Less(i, j int) bool {
	return l[i].work < l[j].work || l[i].work == l[j].work && l[i].shard < l[j].shard
}
