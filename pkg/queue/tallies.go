package queue

import (
	"math"
	"slices"
	"sync"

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
	start         packet.Clock // the first counted arrival
	now           packet.Time  // the latest arrival; it may wrap
	durations     ledger[elapsed, *elapsed]
	last          event
}

type totalsLedger = ledger[totals, *totals]

type classTally struct {
	// A Run may be overtaken by a drop, so the two are kept apart.
	sent, refused totalsLedger
	waits         kernel.Sparse
	sojourns      *kernel.Sparse
	sojournMax    float64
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
		for i := range t.classes {
			t.classes[i].sent.doublings, t.classes[i].refused.doublings = 62-firstShift, 62-firstShift
		}
	}
	return t
}

// Memory returns about the most bytes that the tallies will hold.
func (t *Tallies) Memory() int64 {
	const stretches = 4 * maxStretches * 96
	return int64(stretches*(1+min(len(t.classes), FewClasses)) + len(t.classes)*2*kernel.SparseMemory)
}

// Warm is told of arrivals whose outcomes are not counted. They all come before the others.
func (t *Tallies) Warm(gaps []packet.Time) {
	t.warm += int64(len(gaps))
	t.pass(&t.start, gaps)
}

// Arrive is told of the next arrivals, before their outcomes.
func (t *Tallies) Arrive(gaps []packet.Time) {
	if t.counted == 0 && len(gaps) > 0 {
		t.pass(&t.start, gaps[:1])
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
		c.waits.Count(kernel.Bin(wait)) // of which bin 0 is not read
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
		entry.addWhole(r.Wait[from:to], r.Size[from:to], r.ByteTime, &c.waits)
		from = to
	}
}

// addWhole is add for packets that were sent whole, whose waits it also counts.
func (t *totals) addWhole(waits []float64, sizes []uint32, byteTime float64, counts *kernel.Sparse) {
	sum, square, weighted, longest := t.wait, t.waitSquare, t.waitBytes, math.Float64bits(t.waitMax)
	bytes, busy, busyBytes := t.bytes, t.service, t.serviceBytes
	sizes = sizes[:len(waits)]
	for i, wait := range waits {
		size := float64(sizes[i])
		service := float64(size * byteTime)
		sum, square, weighted = sum+wait, square+float64(wait*wait), weighted+float64(wait*size)
		bytes, busy, busyBytes = bytes+int64(sizes[i]), busy+service, busyBytes+float64(service*size)
		longest = max(longest, math.Float64bits(wait))
	}
	counts.CountAll(waits)
	t.wait, t.waitSquare, t.waitBytes, t.waitMax = sum, square, weighted, math.Float64frombits(longest)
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
	if c.sojourns == nil {
		c.sojourns = new(kernel.Sparse)
	}
	c.sojourns.Count(kernel.Bin(sojourn))
	c.sojournMax = later(c.sojournMax, sojourn)
}

// Summary returns the statistics of a run that has ended.
func (t *Tallies) Summary() Summary {
	var clock packet.Clock
	for _, d := range t.durations.entries {
		clock = clock.Plus(d.Clock)
	}
	duration := float64(clock.Seconds() * second)
	span := duration
	if t.last.index >= 0 {
		span += max(0, t.last.since(event{t.warm + t.counted - 1, t.now, 0}))
	}
	s := Summary{Classes: make([]Summary, len(t.classes)), Start: t.start.Seconds(), End: t.start.Seconds() + span/second}
	var whole totals
	var books []*totalsLedger
	var waits, sojourns []*kernel.Sparse
	for i := range t.classes {
		c, part := &t.classes[i], &s.Classes[i]
		var sum totals
		for _, entry := range slices.Concat(c.sent.entries, c.refused.entries) {
			sum.merge(&entry)
		}
		whole.merge(&sum)
		part.Result, waits = sum.sparseResult(duration, span, &c.waits), append(waits, &c.waits)
		if c.sojourns != nil {
			part.setSojourns(sum.admitted, c.sojournMax, c.sojourns)
			sojourns, s.SojournMax = append(sojourns, c.sojourns), max(s.SojournMax, c.sojournMax)
		} else if t.Sojourns {
			part.setSojourns(0, 0)
		}
		if t.all == nil {
			part.Stretches, books = t.stretches(&c.sent, &c.refused), append(books, &c.sent, &c.refused)
		}
	}
	if t.all != nil {
		books = append(books, t.all)
	}
	s.Result, s.Stretches = whole.sparseResult(duration, span, waits...), t.stretches(books...)
	if t.Sojourns {
		s.setSojourns(whole.admitted, s.SojournMax, sojourns...)
	}
	return s
}

// stretches returns the sums of some ledgers.
func (t *Tallies) stretches(books ...*totalsLedger) []Stretch {
	sums := make([]totals, len(t.durations.entries))
	for _, book := range books {
		book.reach(t.counted)
		for i := range book.entries {
			sums[i].merge(&book.entries[i])
		}
	}
	stretches := make([]Stretch, len(sums))
	for i := range sums {
		stretches[i] = sums[i].stretch(t.durations.entries[i].Seconds())
	}
	return stretches
}

// setSojourns takes the histograms of n sojourns, and the longest in picoseconds.
func (s *Summary) setSojourns(n int64, longest float64, parts ...*kernel.Sparse) {
	r := new(totals{admitted: n, waitMax: longest}).sparseResult(0, 0, parts...)
	s.SojournP99, s.SojournMax = r.WaitP99, r.WaitMax
}

var scratch = sync.Pool{New: func() any { return new(kernel.Histogram) }}

// sparseResult is result for waits that are counted in some sparse histograms.
func (t *totals) sparseResult(duration, span float64, parts ...*kernel.Sparse) Result {
	waits := scratch.Get().(*kernel.Histogram)
	defer scratch.Put(waits)
	defer waits.Clear(t.waitMax)
	for _, part := range parts {
		part.AddTo(waits)
	}
	return t.result(waits, duration, span)
}
