package grid

import (
	"slices"
	"strings"

	"lindley/pkg/internal/study/document"
	"lindley/pkg/queue"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// HopKeys declares [[hop]].
type HopKeys struct {
	Name     string            `key:"name" help:"Name of the hop, by which sweeps, --set and the results know it; by default its number, from 1."`
	Speed    float64           `key:"speed" unit:"bit/s" range:"[0.001, 1e18]" help:"Speed of the hop's link. A hop with no speed, load or schedule has the cell's link."`
	Load     float64           `key:"load" range:"[1e-9, 1000]" help:"Instead of speed: the nominal bit rate of all the sources that cross the hop, over its speed."`
	Schedule string            `key:"schedule" help:"A file that gives the hop's rate over time, as in [link]."`
	Delay    float64           `key:"delay" unit:"s" range:"[0, 86400]" default:"0" help:"Propagation, after the last bit leaves."`
	Named    string            `key:"queue" help:"A queue's name, or a queue written in place; by default the cell's queue."`
	Queue    queue.Discipline  `key:"queue" help:"A queue's name, or a queue written in place; by default the cell's queue."`
	Cross    []*traffic.Source `key:"cross" help:"Sources that join here, and leave after this hop."`
	Until    string            `key:"until" help:"A later hop, after which the sources of cross leave instead."`
}

// Hop is one variant of a hop of a path.
type Hop struct {
	Section
	// Link is zero, and Discipline nil, where the hop has the cell's.
	Link       Link
	Discipline queue.Discipline
	// Named is the queue that Discipline is from, unless it is written in place.
	Named *Queue
	// Delay is the propagation, in seconds.
	Delay float64
	// Cross are the sources that join here. They leave after the hop of index Last.
	Cross []*Source
	Last  int
}

// Value returns the value of a key, or null. The keys of a queue that the hop names
// are as if written in place.
func (h *Hop) Value(key string) table.Value {
	if inner, ok := strings.CutPrefix(key, "queue."); ok && h.Named != nil {
		return h.Named.Value(inner)
	}
	return h.Section.Value(key)
}

// Crossing returns the cross traffic of the cell's path and all that it needs, each
// once. The cell may be nil.
func (c *Cell) Crossing() (all []*Source) {
	if c == nil {
		return nil
	}
	for _, h := range c.Hops {
		for _, s := range h.Cross {
			all = append(all, slices.DeleteFunc(s.Family(), func(member *Source) bool { return slices.Contains(all, member) })...)
		}
	}
	return all
}

// Schedule is a file that gives a link's rate over time, and where it is first named.
type Schedule struct {
	File string
	Node *document.Node
	Key  string
}

// Hash identifies the schedule among the sources of a grid.
func (s Schedule) Hash() uint64 { return NewHash().Text("schedule").Text(s.File).Sum() }
