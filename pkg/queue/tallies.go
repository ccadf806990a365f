package queue

import (
	"slices"
	"unsafe"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
)

// Tallies adds up what a [Server] reports, for each class and for all. The sums are the
// same whether a packet comes as an Outcome or in a Run.
type Tallies struct {
	// Sojourns asks for the Summary's SojournP99 and SojournMax. It is set before use.
	Sojourns bool

	classes []classTally
	// all has the stretches of classes that are too many to keep their own.
	all *totalsLedger

	warm, counted int64
	first         packet.Clock // the first counted arrival
	now           packet.Time  // the latest arrival; it may wrap
	durations     ledger[elapsed, *elapsed]
	last          event
}

type totalsLedger = ledger[totals, *totals]

type classTally struct {
	// A Run may be overtaken by a drop, so the two are kept apart.
	sent, refused   totalsLedger
	waits, sojourns counts
	sojournMax      float64
}

type elapsed struct{ packet.Clock }

func (e *elapsed) merge(next *elapsed) { e.Clock = e.Plus(next.Clock) }

// event is an instant so many picoseconds after a packet's arrival.
type event struct {
	index   int64
	arrival packet.Time
	after   float64
}

// since returns the picoseconds from another event. Arrivals wrap, so their indexes say
// which came first.
func (e event) since(other event) float64 {
	if e.index < other.index {
		return e.after - other.after - float64(uint64(other.arrival-e.arrival))
	}
	return e.after - other.after + float64(uint64(e.arrival-other.arrival))
}

// NewTallies returns empty tallies for a port of so many classes.
func NewTallies(classes int) *Tallies {
	t := &Tallies{classes: make([]classTally, max(1, classes)), last: event{index: -1}}
	if classes > FewClasses {
		t.all = new(totalsLedger)
	}
	return t
}

// Memory returns about the most bytes that the tallies will hold.
func (t *Tallies) Memory() int64 {
	const stretches, full = 4 * maxStretches * int(unsafe.Sizeof(totals{})), int(unsafe.Sizeof(kernel.Histogram{}))
	if t.all != nil {
		return int64(stretches + len(t.classes)*2*kernel.SparseMemory)
	}
	return int64(len(t.classes) * (stretches + 2*full))
}

// start takes the tallies' memory, if they have not yet.
func (t *Tallies) start() {
	if t.classes[0].waits != (counts{}) {
		return
	}
	for i := range t.classes {
		c, many := &t.classes[i], t.all != nil
		if c.waits = newCounts(many); t.Sojourns {
			c.sojourns = newCounts(many)
		}
		if many { // so one entry holds all
			c.sent.doublings, c.refused.doublings = 62-firstShift, 62-firstShift
		}
	}
}

// Warm is told of arrivals whose outcomes are not counted. They all come before the others.
func (t *Tallies) Warm(gaps []packet.Time) {
	t.warm += int64(len(gaps))
	t.pass(&t.first, gaps)
}

// Arrive is told of the next arrivals, before their outcomes.
func (t *Tallies) Arrive(gaps []packet.Time) {
	if t.counted == 0 && len(gaps) > 0 {
		t.pass(&t.first, gaps[:1])
		t.durations.at(0)
		t.counted, gaps = 1, gaps[1:]
	}
	t.durations.reach(t.counted + int64(len(gaps)))
	for len(gaps) > 0 {
		duration, end := t.durations.at(t.counted)
		n := min(int64(len(gaps)), end-t.counted)
		t.pass(&duration.Clock, gaps[:n])
		t.counted, gaps = t.counted+n, gaps[n:]
	}
}

// arriveLoaded is Arrive, which it spares the adding up unless a stretch ends.
func (t *Tallies) arriveLoaded(a *Arrivals) {
	if t.counted > 0 {
		if duration, end := t.durations.at(t.counted - 1); t.counted+a.packets <= end {
			seconds, rest := a.duration.Split()
			duration.Add(a.lead)
			duration.Clock, t.now = duration.Plus(a.duration), t.now+a.lead+packet.Time(seconds)*packet.Second+rest
			t.counted += a.packets
			return
		}
	}
	t.Arrive(a.batch.Gap)
}

// pass adds some gaps to a clock, four at a time while their sum is safe.
func (t *Tallies) pass(clock *packet.Clock, gaps []packet.Time) {
	var sum packet.Time
	for len(gaps) >= 4 && gaps[0]|gaps[1]|gaps[2]|gaps[3]|sum < packet.MaxGap/8 {
		sum, gaps = sum+gaps[0]+gaps[1]+gaps[2]+gaps[3], gaps[4:]
	}
	clock.Add(sum)
	for _, gap := range gaps {
		clock.Add(gap)
		sum += gap
	}
	t.now += sum
}

// Add counts some outcomes. Those that were sent come in the order in which they left.
func (t *Tallies) Add(outcomes []Outcome) {
	t.start()
	var latest *Outcome
	for i := range outcomes {
		o := &outcomes[i]
		index := o.Index - t.warm
		if index < 0 {
			continue
		}
		c, wait := &t.classes[o.Class], noticeable(o.Wait)
		book := &c.sent
		if o.Refused {
			book = &c.refused
			t.note(event{o.Index, o.Arrival, o.Stay})
		} else if latest = o; t.Sojourns {
			c.addSojourn(wait + o.Service)
		}
		entryOf(book, index).add(o, wait)
		c.waits.count(wait) // of which bin 0 is not read
		if t.all != nil {
			entryOf(t.all, index).add(o, wait)
		}
	}
	if latest != nil {
		t.note(event{latest.Index, latest.Arrival, latest.Wait + latest.Service})
	}
}

func entryOf(l *totalsLedger, index int64) *totals {
	if i := uint64(index) >> l.shift(); i < uint64(len(l.entries)) {
		return &l.entries[i]
	}
	entry, _ := l.at(index)
	return entry
}

// AddRun counts a run. Only tallies of at most FewClasses take one.
func (t *Tallies) AddRun(r *Run) {
	if t.all != nil {
		panic("queue: too many classes for a Run")
	}
	t.start()
	c, n := &t.classes[r.Class], len(r.Index)
	from, _ := slices.BinarySearch(r.Index, t.warm)
	if from < n {
		t.note(event{r.Index[n-1], r.Arrival[n-1], r.Wait[n-1] + float64(float64(r.Size[n-1])*r.ByteTime)})
	}
	for i := from; t.Sojourns && i < n; i++ {
		c.addSojourn(r.Wait[i] + float64(float64(r.Size[i])*r.ByteTime))
	}
	for from < n {
		entry, end := c.sent.at(r.Index[from] - t.warm)
		to := n
		if r.Index[n-1] >= end+t.warm {
			to, _ = slices.BinarySearch(r.Index, end+t.warm)
		}
		entry.addWhole(r.Wait[from:to], r.Size[from:to], r.ByteTime, c.waits.full)
		from = to
	}
}

// addWhole is add for packets that were sent whole, whose waits it also counts.
func (t *totals) addWhole(waits []float64, sizes []uint32, byteTime float64, counts *kernel.Histogram) {
	sum, square, weighted, longest := t.wait, t.waitSquare, t.waitBytes, t.waitMax
	bytes, busy, busyBytes := t.bytes, t.service, t.serviceBytes
	sizes = sizes[:len(waits)]
	for i, wait := range waits {
		size := float64(sizes[i])
		service := float64(size * byteTime)
		sum, square, weighted = sum+wait, square+float64(wait*wait), weighted+float64(wait*size)
		bytes, busy, busyBytes = bytes+int64(sizes[i]), busy+service, busyBytes+float64(service*size)
		if wait > longest {
			longest = wait
		}
		counts[kernel.TickBin(wait*kernel.Ticks)]++
	}
	t.wait, t.waitSquare, t.waitBytes, t.waitMax = sum, square, weighted, longest
	t.bytes, t.service, t.serviceBytes = bytes, busy, busyBytes
	t.packets += int64(len(waits))
	t.admitted += int64(len(waits))
}

func (t *Tallies) note(e event) {
	if t.last.index < 0 || e.since(t.last) >= 0 {
		t.last = e
	}
}

func (c *classTally) addSojourn(sojourn float64) {
	c.sojourns.count(sojourn)
	c.sojournMax = later(c.sojournMax, sojourn)
}
