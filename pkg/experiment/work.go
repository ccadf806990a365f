package experiment

import (
	"golang.org/x/sys/cpu"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/queue"
	"lindley/pkg/stats"
	"lindley/pkg/traffic"
)

// Rough times on one core, in seconds. They decide no result: only how work is
// divided, what is said of its length, and what is refused as too long.
const (
	// For each packet.
	replayTime   = 3e-9
	drawTime     = 25e-9
	vectorTime   = 1.2e-9
	scalarTime   = 10e-9
	serverTime   = 60e-9
	followTime   = 10e-9
	analysisTime = 25e-9

	slotTime   = 120e-9 // of a model that computes every slot
	binTime    = 350e-9
	rowTime    = 200e-9
	storeTime  = 500e-9 // of a row, from the journal to its table
	cellTime   = 10e-6
	solverTime = 200e-6

	// A search makes about so many passes, each through so many queues.
	searchPasses, searchLanes, searchServers = 8, 32, 4
)

// extent is roughly how large one replication of a source is.
type extent struct {
	packets, duration, classes float64
	// reading is the time to make or replay its packets once.
	reading float64
	// measured is set if a solver may have to read it for its moments.
	measured bool
	// cross has the grid's cross traffic, by hash.
	cross map[uint64]extent
}

func extentOf(s *grid.Source, made *traffic.Source) extent {
	const usualSize = 500 // bytes
	x := extent{packets: made.Packets, classes: float64(len(made.Classes)), measured: made.Gap == nil || made.Size == nil}
	switch {
	case made.Gap != nil:
		x.duration = made.Packets * made.Gap.Mean
	case made.BitRate > 0 && made.Size != nil:
		x.duration = made.Packets * 8 * made.Size.Mean / made.BitRate
	case made.BitRate > 0:
		x.duration = made.Packets * 8 * usualSize / made.BitRate
	}
	x.reading = x.packets * drawTime
	switch made.Model.(type) {
	case input.Trace:
		x.reading = x.packets * replayTime
	case traffic.Departures:
		x.reading += x.packets * serverTime
	case traffic.FGN, traffic.FBM, traffic.MannevillePomeau:
		if made.Slots != nil {
			x.reading += slotTime * x.duration / made.Slots.Length.Seconds()
		}
	}
	if len(s.Needs) > 0 && s.Value("fit").IsNull() {
		x.reading += x.packets * drawTime
	}
	return x
}

// work is the size of some computing.
type work struct {
	seconds float64
	// read counts the packets of sources, and packets each once for every queue that it goes through.
	read, packets float64
	// rows are those of the tables that grow with the length of a source.
	rows float64
}

// whole returns the time to compute the work, and to store its rows.
func (w *work) whole() float64 { return w.seconds + w.rows*storeTime }

func (w *work) add(more work) {
	*w = work{w.seconds + more.seconds, w.read + more.read, w.packets + more.packets, w.rows + more.rows}
}

func isLane(c *grid.Cell) bool {
	if c.Queue == nil || len(c.Hops) > 0 || c.Link.Schedule != "" {
		return false
	}
	fifo, ok := c.Queue.Discipline.(queue.FIFO)
	return ok && fifo.Plain()
}

// once returns the packets through all of a cell's queues, and the time to read its cross traffic.
func (x *extent) once(c *grid.Cell) work {
	w := work{packets: x.packets * float64(max(1, len(c.Hops)))}
	for i, h := range c.Hops {
		for _, s := range h.Cross {
			w.add(work{seconds: x.cross[s.Hash].reading, packets: x.cross[s.Hash].packets * float64(1+h.Last-i)})
		}
	}
	return w
}

// crossExtents returns those of the cross traffic that is not faulty.
func (p *plan) crossExtents() map[uint64]extent {
	all := map[uint64]extent{}
	for _, s := range p.grid.Cross {
		if made, err := p.maker(s)(); err == nil {
			all[s.Hash] = extentOf(s, made)
		}
	}
	return all
}

func laneTime() float64 {
	if cpu.X86.HasAVX2 {
		return vectorTime
	}
	return scalarTime
}

// cell returns the work of a cell, without the reading that it shares with others.
func (x *extent) cell(g *grid.Grid, c *grid.Cell) work {
	if c.Engine != kind.Lindley {
		return work{seconds: solverTime}
	}
	w, each := x.once(c), serverTime
	if isLane(c) {
		each = laneTime()
	}
	if x.classes > 0 {
		each += vectorTime
	}
	if a := g.Analysis; a != nil {
		if a.Window > 0 {
			w.rows += (1 + x.duration/a.Window) * (1 + x.classes)
		}
		if a.Packets {
			w.rows += x.packets
		}
		if a.Packets || a.Distributions || a.Bursts > 0 {
			each += followTime
		}
	}
	w.seconds += cellTime + w.packets*each + w.rows*rowTime
	return w
}

func (x *extent) search(c *grid.Cell) work {
	tried, each := float64(searchServers), serverTime
	switch {
	case c.Engine != kind.Lindley:
		return work{seconds: searchPasses * searchServers * solverTime}
	case isLane(c):
		tried, each = searchLanes, laneTime()
	}
	w := x.once(c)
	return work{seconds: searchPasses * (x.reading + tried*(w.seconds+w.packets*each)), packets: searchPasses * tried * w.packets}
}

// analysis returns the time of a source's own rows.
func (x *extent) analysis(g *grid.Grid) (seconds float64) {
	if g.Analysis == nil {
		return 0
	}
	for _, width := range g.Analysis.Bins {
		seconds += binTime * min(x.duration/width, stats.MaxBins)
	}
	return seconds + x.packets*analysisTime
}

// A pass is saved only when it ends. It takes cells up to passTime, and so about a
// minute on a machine of half the speed, or as long again as reading its source takes
// if that is more. Up to cellsPerPass bounds its histograms, at about 20 MB.
const (
	passTime     = 25.0
	cellsPerPass = 512
)

// pass returns how many of the simulated cells share the next pass, and its work.
func (x *extent) pass(g *grid.Grid, cells []*grid.Cell, describe bool) (n int, w work) {
	const bank = 8 // lanes, which cost no more than one
	if w.seconds = x.reading; describe && g.Analysis == nil && len(cells) == 0 {
		return 0, work{}
	} else if describe {
		w.seconds += x.analysis(g)
	}
	for most := max(passTime, 2*x.reading); n < min(len(cells), cellsPerPass); n++ {
		next := x.cell(g, cells[n])
		if free := n%bank != 0 && isLane(cells[n]) && next.rows == 0; n > 0 && !free && w.seconds+next.seconds > most {
			break
		}
		w.add(next)
	}
	return n, w
}

// work returns all that a job has to do.
func (j *job) work(g *grid.Grid) (w work) {
	simulated, solved := make([]*grid.Cell, 0, min(len(j.cells), 16)), false
	for _, c := range j.cells {
		if c.Engine == kind.Lindley {
			simulated = append(simulated, c)
		} else if w.add(j.cell(g, c)); !solved && j.measured && j.replication == 0 {
			w.seconds, solved = w.seconds+j.reading, true
		}
	}
	for describe := j.hasOwnRows(g); describe || len(simulated) > 0; describe = false {
		n, next := j.pass(g, simulated, describe)
		w.add(next)
		simulated = simulated[n:]
	}
	for _, c := range j.searches {
		w.add(j.search(c))
	}
	if w.packets > 0 || j.describe && g.Analysis != nil {
		w.read = j.packets
	}
	return w
}

func (p *plan) work() (w work) {
	for _, s := range p.sources {
		for i := range s.jobs {
			w.add(s.jobs[i].work(p.grid))
		}
	}
	return w
}
