package queue

import (
	"fmt"
	"slices"
	"sync"
	"unsafe"

	"lindley/pkg/queue/internal/kernel"
)

// group is up to eight lanes of one mode.
type group struct {
	mode              kernel.Mode
	queues            []kernel.Queue
	classes           int
	stretched, tailed bool

	// The rest is set by start.
	run     *kernel.Group
	rows    *rows // nil unless the waits are needed
	met     kernel.Block
	counted arrivalTotals
	finder  *kernel.Finder
	byClass []kernel.Sums
	// few has the histograms that the kernel counts in: of each class if they are few,
	// and otherwise of all together. Those of each are then in many.
	few  []*kernel.Histograms
	many []kernel.SparseLanes
	// marks has a ledger for all packets, and then one for each of a few classes.
	marks []ledger[mark, *mark]
}

// rows is the room for a block's waits.
type rows struct {
	found, sent [kernel.BlockSize]kernel.Vector
}

// Clearing the used part of a histogram is cheaper than making one, which
// matters in a grid of many short runs.
var (
	histograms = sync.Pool{New: func() any { return new(kernel.Histograms) }}
	spareRows  = sync.Pool{New: func() any { return new(rows) }}
)

// fewClasses returns the classes that have full histograms and stretches.
func (g *group) fewClasses() int {
	if g.classes > FewClasses {
		return 0
	}
	return g.classes
}

func (g *group) memory() int64 {
	few := int64(g.fewClasses())
	bytes := max(1, few)*int64(unsafe.Sizeof(kernel.Histograms{})) + (1+few)*maxStretches*int64(unsafe.Sizeof(mark{})) +
		(int64(g.classes)-few)*(int64(unsafe.Sizeof(kernel.Sums{}))+kernel.GatheredMemory+kernel.Lanes*kernel.SparseMemory)
	if g.tailed {
		bytes += int64(unsafe.Sizeof(kernel.Finder{}))
	}
	for _, q := range g.queues {
		bytes += 8 * min(q.Packets, kernel.LastRing)
	}
	return bytes
}

// start takes the group's memory, if it has not yet.
func (g *group) start(observed bool) {
	if g.run != nil {
		return
	}
	g.few = make([]*kernel.Histograms, max(1, g.fewClasses()))
	for i := range g.few {
		g.few[i] = histograms.Get().(*kernel.Histograms)
	}
	waits := g.few
	if g.classes > FewClasses {
		waits, g.many = slices.Repeat(g.few, g.classes), make([]kernel.SparseLanes, g.classes)
	}
	g.run, g.byClass = kernel.NewGroup(g.mode, g.queues, waits), make([]kernel.Sums, g.classes)
	g.marks = make([]ledger[mark, *mark], 1+g.fewClasses())
	if g.tailed {
		g.finder = new(kernel.Finder)
	}
	if g.classes > 0 || g.tailed || observed {
		g.rows = spareRows.Get().(*rows)
	}
}

// meet readies met for some arrivals, whose waits are needed.
func (g *group) meet(a *Arrivals, from, to int) {
	if g.classes > 0 && int(a.topClass) >= g.classes {
		panic(fmt.Sprintf("queue: a packet is of class %d, but there are %d classes", a.topClass, g.classes))
	}
	g.met = kernel.Block{Gaps: a.gaps[from:to], Sizes: a.sizes[from:to], Found: g.rows.found[:to-from], Sent: g.rows.sent[:to-from]}
	if g.classes > 0 && len(a.batch.Class) > 0 {
		g.met.Classes = a.batch.Class[from:to]
	}
}

// measure adds met, which has been run, to the classes and the tails.
func (g *group) measure(warm bool) {
	if g.classes > 0 && !warm {
		g.run.ByClass(g.byClass, &g.met)
	}
	if g.many != nil && !warm {
		g.run.CountByClass(g.many, &g.met)
	}
	if g.tailed {
		g.finder.Find(g.run, &g.met)
	}
}

// endWarmUp empties the counts, and keeps the queues.
func (g *group) endWarmUp() {
	g.forget(&g.run.WaitMax)
	if g.run.Sums = (kernel.Sums{}); g.tailed {
		clear(g.finder.Tails[:])
	}
}

// forget empties the histograms, which hold no wait above the longest.
func (g *group) forget(longest *kernel.Vector) {
	for _, waits := range g.few {
		for l := range waits {
			waits[l].Clear(longest[l] / kernel.Ticks)
		}
	}
}

func (g *group) release() {
	g.forget(&new(g.whole(0)).WaitMax)
	for _, waits := range g.few {
		histograms.Put(waits)
	}
	if g.rows != nil {
		spareRows.Put(g.rows)
	}
	*g = group{}
}
