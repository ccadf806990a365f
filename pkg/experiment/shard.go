package experiment

import (
	"container/heap"
	"fmt"
	"iter"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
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

// share is every n-th cell and search of a job, from the i-th.
type share struct {
	*job
	i, n int
}

// shares yields each share of the sources' jobs, with the shard that it falls to. A job
// stays whole, and so reads its source once, unless it is more than a shard's fair share.
func shares(all []*source, shards int) iter.Seq2[int, share] {
	total, weights := 0, map[*job]int{}
	for _, s := range all {
		for i := range s.jobs {
			j := &s.jobs[i]
			weights[j] = searchCost * len(j.searches)
			for _, c := range j.cells {
				weights[j] += cost(c)
			}
			total += weights[j]
		}
	}
	return func(yield func(int, share) bool) {
		fair, least := max(1, total/shards), make(loads, shards)
		for i := range least {
			least[i].shard = i
		}
		for _, s := range all {
			for i := range s.jobs {
				j := &s.jobs[i]
				n := max(1, min((weights[j]+fair/2)/fair, shards, len(j.cells)+len(j.searches)))
				for k := range n {
					if !yield(least[0].shard, share{j, k, n}) {
						return
					}
					least[0].work += readCost + weights[j]/n
					heap.Fix(&least, 0)
				}
			}
		}
	}
}

// cut returns the share as a job of its own.
func (s share) cut() job {
	j := job{source: s.source, replication: s.replication, describe: s.describe && s.i == 0}
	for k := s.i; k < len(s.cells)+len(s.searches); k += s.n {
		if k < len(s.cells) {
			j.cells = append(j.cells, s.cells[k])
		} else {
			j.searches = append(j.searches, s.searches[k-len(s.cells)])
		}
	}
	return j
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
