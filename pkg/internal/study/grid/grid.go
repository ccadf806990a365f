// Package grid is a scenario once it is understood: its cells, the columns that
// tell them apart, and the questions asked of them. It depends on no data, so a
// grid can be rebuilt wherever the scenario's text is known.
package grid

import (
	"fmt"
	"slices"

	"lindley/pkg/internal/study/analysis"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/internal/study/voice"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// Grid is a validated scenario.
type Grid struct {
	Origin
	Name, Description string
	// Root is the document, with the overrides of the command line.
	Root *document.Node
	// Warnings tell of what was assumed in reading it.
	Warnings []string

	// Sources are those that cells or analysis use, each variant once.
	Sources []*Source
	// Cross are those that join a path, and Schedules the files that links follow.
	Cross     []*Source
	Schedules []Schedule
	// HasHops is set if any cell has a path.
	HasHops bool
	// Cells are in grid order. Searches are the cells of Capacity, which lack
	// what the search varies.
	Cells, Searches []Cell
	// Swept are the columns of the keys that vary, and Axes the names of all
	// columns that do, the link's and the buffer's too.
	Swept []Swept
	Axes  []string
	// Keys holds every key of every source and queue, by its full dotted path.
	Keys map[Path][]*decode.Key

	Analysis *analysis.Options
	Compare  *Compare
	Capacity *Capacity
	Voice    *voice.Options
	Expects  []Expect
	Figures  []figure.Figure
}

// Origin is all that is needed to build a grid again.
type Origin struct {
	// File names the scenario in messages, and Dir is where its data may lie.
	File, Dir string
	Text      string
	Set       []string
	MaxCells  int
	// Files are what each pattern of a source with each = true matched.
	Files map[string][]string
}

// Path names one key of one source, queue or hop.
type Path struct{ Section, Name, Key string }

// Section is one point of the space of a [source], [queue] or [[hop]] table.
type Section struct {
	Name  string
	Node  *document.Node
	Space *decode.Space
	Index int
	// Hash identifies the name and the settings and, for a source, its seed
	// and the sources that it names.
	Hash uint64
	// Random is set if replications differ.
	Random bool
}

// Settings appends the values of the section's keys.
func (s *Section) Settings(to []decode.Setting) []decode.Setting {
	return s.Space.Settings(to, s.Index)
}

// Value returns the value of a key, or null.
func (s *Section) Value(key string) table.Value {
	for _, setting := range s.Settings(make([]decode.Setting, 0, 16)) {
		if setting.Path == key {
			return setting.Value
		}
	}
	return table.Value{}
}

// Source is one variant of a source, under one warm-up.
type Source struct {
	Section
	Seed int64
	// Unseeded is as Hash, but the same for every seed.
	Unseeded uint64
	Warmup   Warmup
	// Needs are the sources that it reads or is fitted to.
	Needs []*Source
	// Replications is how many times it is analysed.
	Replications int
}

// ID identifies the source together with its warm-up.
func (s *Source) ID() uint64 { return NewHash().Number(s.Hash).Text(s.Warmup.String()).Sum() }

// Offset returns the seconds by which the source is delayed.
func (s *Source) Offset() float64 { return s.Value("offset").Float() }

// Family returns the source and all that it needs at any depth, each once.
func (s *Source) Family() []*Source {
	family := []*Source{s}
	for i := 0; i < len(family); i++ {
		for _, need := range family[i].Needs {
			if !slices.Contains(family, need) {
				family = append(family, need)
			}
		}
	}
	return family
}

// Queue is one variant of a queue.
type Queue struct {
	Section
	// Discipline has its defaults filled in.
	Discipline queue.Discipline
}

// Buffer returns the queue's buffer.
func (q *Queue) Buffer() queue.Buffer {
	return q.Discipline.(interface{ Buffering() queue.Buffer }).Buffering()
}

// Cell is one question for one engine.
type Cell struct {
	// ID hashes all but Replications.
	ID     uint64
	Source *Source
	// Link is zero where the source or the queue brings its own. It is zero,
	// and Queue nil, for an engine that neither affects.
	Link  Link
	Queue *Queue
	// Hops is the path, if there is one. Where every hop has a queue of its own,
	// Queue is an infinite FIFO without a name.
	Hops         []*Hop
	Engine       *engine.Solver
	Replications int
}

// Name returns the cell's ID as the tables show it.
func (c *Cell) Name() string { return fmt.Sprintf("%016x", c.ID) }

// Expect is one [[expect]], ready to be checked.
type Expect struct {
	Name, Origin, Cite string
	Table              *result.Table
	Column             table.Column
	Where, Versus      Selector
	// Against is Versus as a person reads it.
	Against string
	// Differs, unless empty, is why a miss does not fail the run.
	Differs string
	// Mean is set if only the mean of the matching rows is judged.
	Mean bool
	// Value is null unless given. Min and Max are what passes, tolerance
	// included, and are infinite where there is no bound.
	Value    table.Value
	Min, Max float64
}

// Capacity is [capacity], ready to be searched.
type Capacity struct {
	// VarySpeed is set for link.speed, and clear for queue.buffer.
	VarySpeed bool
	// Unit is "packets" or "bytes" for a buffer, or empty for the queue's own.
	Unit    string
	Targets []Target
	// Classes is the most classes that get a search each.
	Classes int
}

// InPackets reports whether a queue's buffer is sized in packets.
func (c *Capacity) InPackets(q *Queue) bool {
	return c.Unit == "packets" || c.Unit == "" && q.Buffer().Limit.Packets > 0
}

// Target is the most that a measure may be.
type Target struct {
	Measure result.Measure
	Max     float64
}

// Of returns the grid of a *scenario.Scenario. That package sets it, so that the
// grid stays out of the public interface.
var Of func(scenario any) *Grid

// Rebuild returns the grid of an origin again, and looks at no file. Package scenario sets it too.
var Rebuild func(Origin) (*Grid, error)
