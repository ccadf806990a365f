package experiment

import (
	"reflect"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/traffic"
)

// demand is what a grid wants of the source of a name.
type demand struct {
	// packets is set if they are simulated or analysed, or lead to some that are.
	packets bool
	// destinations is set if a model is fitted to it, or to what is made from it.
	destinations bool
	// readers counts the other sources that need it, and its variants that have cells.
	readers int
}

func demands(g *grid.Grid) map[string]*demand {
	all := map[string]*demand{}
	for path := range g.Keys {
		all[path.Name] = new(demand)
	}
	for _, cells := range [][]grid.Cell{g.Cells, g.Searches} {
		for i := range cells {
			d := all[cells[i].Source.Name]
			d.packets = d.packets || cells[i].Engine == kind.Lindley
		}
	}
	counted := map[uint64]bool{}
	for _, root := range g.Cross { // every cell reads it
		all[root.Name].packets, all[root.Name].readers = true, 1
	}
	for _, root := range slices.Concat(g.Sources, g.Cross) {
		all[root.Name].readers++
		packets := all[root.Name].packets || g.Analysis != nil
		for _, s := range root.Family() {
			all[s.Name].packets = all[s.Name].packets || packets
			if len(s.Needs) == 0 || counted[s.Hash] {
				continue
			}
			counted[s.Hash] = true
			for _, need := range s.Needs {
				all[need.Name].readers++
				if s.Value("fit").String() != need.Name {
					continue
				}
				for _, member := range need.Family() {
					all[member.Name].destinations = true
				}
			}
		}
	}
	return all
}

// solvedPackets is the length of a model that is only solved, and declares none.
// It matters only to an engine that has to measure the model.
const solvedPackets = 1_000_000

// withLength returns a model with a length, if it has none and is not fitted.
func withLength(m traffic.Model) traffic.Model {
	copied := param.Editable(m)
	length, fit := copied.FieldByName("Length"), copied.FieldByName("Fit")
	if !length.IsValid() || !length.IsZero() || fit.IsValid() && !fit.IsZero() {
		return m
	}
	length.Set(reflect.ValueOf(traffic.Length{Packets: solvedPackets}))
	return copied.Interface().(traffic.Model)
}
