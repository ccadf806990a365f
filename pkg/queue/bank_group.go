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
	lanes             []int // of the Bank
	classes           int
	stretched, tailed bool
	observer          func(*Block)

	// The rest is set by start.
	run     *kernel.Group
	rows    *rows // nil unless the waits are needed
	block   Block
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
func (g *group) start() {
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
	if g.classes > 0 || g.tailed || g.observer != nil {
		g.rows = spareRows.Get().(*rows)
	}
}

func (g *group) warm(a *Arrivals) {
	g.start()
	g.present(a, 0, len(a.gaps), true)
	g.forget(&g.run.WaitMax)
	if g.run.Sums = (kernel.Sums{}); g.tailed {
		clear(g.finder.Tails[:])
	}
}

func (g *group) offer(a *Arrivals) {
	g.start()
	before, n := g.counted, int64(len(a.gaps))
	for i := range g.marks {
		g.marks[i].reach(before.packets + n)
	}
	for from := int64(0); from < n; {
		index, to := before.packets+from, n
		if _, end := g.marks[0].at(index); g.stretched {
			to = min(n, end-before.packets)
		}
		g.present(a, int(from), int(to), false)
		part := a.totalsOf(int(to))
		g.counted = before
		g.counted.extend(&part)
		g.mark(index)
		from = to
	}
}

// present runs some of the arrivals, a block at a time if their waits are needed.
func (g *group) present(a *Arrivals, from, to int, warm bool) {
	if g.rows == nil {
		g.run.Run(&kernel.Block{Gaps: a.gaps[from:to], Sizes: a.sizes[from:to]})
		return
	}
	if g.classes > 0 && int(a.topClass) >= g.classes {
		panic(fmt.Sprintf("queue: a packet is of class %d, but there are %d classes", a.topClass, g.classes))
	}
	for ; from < to; from += kernel.BlockSize {
		end := min(to, from+kernel.BlockSize)
		b := &g.block
		*b = Block{Batch: *a.batch.Slice(from, end), Lanes: g.lanes, Warm: warm, run: g.run}
		b.met = kernel.Block{Gaps: a.gaps[from:end], Sizes: a.sizes[from:end], Found: g.rows.found[:end-from], Sent: g.rows.sent[:end-from]}
		if g.classes > 0 && len(b.Class) > 0 {
			b.met.Classes = b.Class
		}
		g.run.Run(&b.met)
		if g.classes > 0 && !warm {
			g.run.ByClass(g.byClass, &b.met)
		}
		if g.many != nil && !warm {
			g.run.CountByClass(g.many, &b.met)
		}
		if g.tailed {
			g.finder.Find(g.run, &b.met)
		}
		if g.observer != nil {
			g.observer(b)
		}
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
