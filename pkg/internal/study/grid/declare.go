package grid

import (
	"fmt"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
)

// Header declares the keys that belong to a scenario as a whole.
type Header struct {
	Schema      string         `key:"$schema" help:"Where editors that do not read the #:schema line find the schema."`
	Name        string         `key:"name" help:"Name of the scenario and of its folder of results; by default the file's name."`
	Description string         `key:"description" help:"One line on what the scenario shows."`
	MaxCells    int            `key:"max_cells" range:"[1, 1e12]" default:"1000000" help:"Most cells, replications included, that the grid may hold."`
	Sweep       *document.Node `key:"sweep" help:"Blocks that override keys; the grid is their union."`
	Expect      *document.Node `key:"expect" help:"What the results must show."`
	Analysis    *document.Node `key:"analysis" help:"Statistics of the sources, and of the queues over time."`
	Compare     *document.Node `key:"compare" help:"A ranking of the sources against one of them."`
	Capacity    *document.Node `key:"capacity" help:"A search for the least link speed or buffer that meets a target."`
	Voice       *document.Node `key:"voice" help:"A score of voice quality for some classes."`
	Figure      *document.Node `key:"figure" help:"Figures for the report, in place of the automatic ones."`
}

// Block declares the keys that make cells, which a [[sweep]] may override.
type Block struct {
	Seed         int64          `key:"seed" default:"1" help:"Selects the random numbers of every source."`
	Replications int            `key:"replications" range:"[1, 1e12]" default:"1" help:"How many times each random cell runs."`
	Warmup       Warmup         `key:"warmup" help:"A time, or \"N packets\", that is run but not counted."`
	Engines      []string       `key:"engines" default:"lindley" help:"The engines that answer each cell; none leaves only the analysis."`
	Sources      []string       `key:"sources" help:"The sources that make cells; by default all that are not cross traffic."`
	Queues       []string       `key:"queues" help:"The queues that make cells; by default all."`
	Source       *document.Node `key:"source" help:"The sources, each a table under its name."`
	Link         *document.Node `key:"link" help:"The link that every queue feeds."`
	Hop          *document.Node `key:"hop" help:"The hops of a path, in order."`
	Queue        *document.Node `key:"queue" help:"The queues, each a table under its name; by default one infinite FIFO, named fifo."`
}

// Sweep declares the keys that only a [[sweep]] has.
type Sweep struct {
	Zip     [][]string     `key:"zip" help:"Groups of axes, by dotted path, that move together."`
	Exclude *document.Node `key:"exclude" help:"Cells to leave out of this block, each described as in where."`
}

// SourceKeys declares the keys that a source of any kind has.
type SourceKeys struct {
	Offset float64 `key:"offset" unit:"s" range:"[0, 8640000]" default:"0" help:"Time by which every packet is delayed, against the other sources of a merge or a path."`
}

// Link declares [link].
type Link struct {
	Speed float64 `key:"speed" unit:"bit/s" range:"[0.001, 1e18]" help:"Speed of the link."`
	Load  float64 `key:"load" range:"[1e-9, 1000]" help:"Instead of speed: the source's nominal bit rate over the link's speed."`
	// Schedule is a file's name.
	Schedule string `key:"schedule" help:"A file that gives the link's rate over time: a table of times and rates, or Mahimahi's format. It repeats, and speed or load scales its mean."`
}

// ExpectKeys declares [[expect]].
type ExpectKeys struct {
	Name      string         `key:"name" help:"What is claimed, in a sentence."`
	Table     string         `key:"table" default:"cells" help:"The table to read."`
	Where     *document.Node `key:"where" help:"The rows to check, by column name or dotted key; by default all."`
	Versus    *document.Node `key:"versus" help:"Divide each row by the one that differs only in this."`
	Column    string         `key:"column" required:"true" help:"The column to check, averaged over replications."`
	Min       *document.Node `key:"min" help:"The least that passes."`
	Max       *document.Node `key:"max" help:"The most that passes."`
	Value     *document.Node `key:"value" help:"Instead of min and max: the expected value, which may be text."`
	Tolerance *document.Node `key:"tolerance" help:"How far from value still passes: an amount, or a share such as \"1%\"; by default a billionth of it."`
	Judge     string         `key:"judge" enum:"each mean" default:"each" help:"Whether each matching row must pass, or only their mean."`
	Differs   string         `key:"differs" help:"Why this claim is known not to hold here. Missing it is then not_reproduced, which does not fail the run."`
	Origin    string         `key:"origin" enum:"published theory baseline" default:"baseline" help:"Where the expected value comes from."`
	Cite      string         `key:"cite" help:"The paper, formula or run that gives it."`
}

// Compare declares [compare].
type Compare struct {
	Reference string `key:"reference" required:"true" help:"The source that the others are compared with."`
	Column    string `key:"column" default:"wait_mean_s" help:"The column of cells to compare."`
}

// CapacityKeys declares [capacity].
type CapacityKeys struct {
	Vary    string         `key:"vary" enum:"link.speed queue.buffer" default:"link.speed" help:"What to find the least of."`
	Target  *document.Node `key:"target" required:"true" help:"The most that each of some columns of cells may be, as in { wait_p99_s = \"10ms\" }."`
	Unit    string         `key:"unit" enum:"packets bytes" help:"What a buffer is sized in; by default as the queue's own limit, or else bytes."`
	Classes *int           `key:"classes" range:"[0, inf)" help:"Most classes for which each gets a search of its own; a source with more is searched only as a whole. By default there is no limit."`
}

// Warmup is the start of a run that is not counted. The zero value is none.
type Warmup struct {
	Packets int64
	Seconds float64
}

func (w Warmup) String() string {
	if w.Packets > 0 {
		return fmt.Sprintf("%d packets", w.Packets)
	}
	return param.Format(w.Seconds) + " s"
}

// UnmarshalText reads a time, or "1000 packets".
func (w *Warmup) UnmarshalText(text []byte) error {
	if n, isCount, err := param.Packets(string(text)); isCount {
		*w = Warmup{Packets: n}
		return err
	}
	seconds, err := param.Seconds.Parse(string(text))
	if err != nil {
		return fmt.Errorf(`%w, or "1000 packets"`, err)
	} else if seconds < 0 {
		return fmt.Errorf("%s is negative; give 0 or more", text)
	}
	*w = Warmup{Seconds: seconds}
	return nil
}
