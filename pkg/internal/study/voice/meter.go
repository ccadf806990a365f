package voice

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// Calls is a class that carries voice.
type Calls struct {
	Class int
	Name  string
	// Codec and Period are those of its source, if that says. Many is set if that holds several calls.
	Codec  string
	Period float64
	Many   bool
}

// Meter follows the outcomes of a queue or a path, and scores some of their classes.
type Meter struct {
	options     *Options
	propagation float64
	receivers   []*receiver // by class; nil for one that is not scored
}

// learning is how many packets a receiver sees before it judges any. From then on each
// is judged against the least delay so far, since the least of all is known only at the end.
const learning = 4096

// receiver is the far end of one class. Its times are in picoseconds.
type receiver struct {
	Calls
	playouts []float64

	packets, delivered int64
	late               []int64 // by playout buffer
	least, sum         float64 // of the delays
	unjudged           []float64
	variations         queue.Tally

	// drops are the indexes, in order, of the packets dropped since the last one delivered.
	drops    []int64
	previous float64 // the delay of that one
	// Of the differences between consecutive packets: their number, the sum of their sizes, and their range.
	pairs                   int64
	steps, lowest, greatest float64
}

// NewMeter starts to score some classes, which also meet so many seconds of propagation.
func NewMeter(o *Options, calls []Calls, propagation float64) *Meter {
	m := &Meter{options: o, propagation: propagation, receivers: make([]*receiver, calls[len(calls)-1].Class+1)}
	var playouts []float64
	for _, seconds := range o.playouts() {
		playouts = append(playouts, float64(packet.Seconds(seconds)))
	}
	for _, c := range calls {
		m.receivers[c.Class] = &receiver{
			Calls: c, playouts: playouts, late: make([]int64, len(playouts)),
			least: math.Inf(1), lowest: math.Inf(1), greatest: math.Inf(-1),
		}
	}
	return m
}

func (o *Options) playouts() []float64 {
	return slices.Compact(slices.Sorted(slices.Values(o.Playout)))
}

// Memory returns roughly the bytes that the meter holds.
func (m *Meter) Memory() int64 { return int64(len(m.receivers)) * (96 << 10) }

// Add takes outcomes. Those of a class that are sent come in order, each after the drops that precede it.
func (m *Meter) Add(outcomes []queue.Outcome) {
	for i := range outcomes {
		if o := &outcomes[i]; int(o.Class) < len(m.receivers) && m.receivers[o.Class] != nil {
			m.receivers[o.Class].add(o)
		}
	}
}

func (r *receiver) add(o *queue.Outcome) {
	r.packets++
	before, _ := slices.BinarySearch(r.drops, o.Index)
	if o.Refused || o.Lost > 0 {
		r.drops = slices.Insert(r.drops, before, o.Index)
		return
	}
	delay := o.Wait + o.Service
	if step := delay - r.previous; before == 0 && r.delivered > 0 {
		r.pairs, r.steps, r.lowest, r.greatest = r.pairs+1, r.steps+math.Abs(step), min(r.lowest, step), max(r.greatest, step)
	}
	r.drops, r.previous = r.drops[before:], delay
	r.least, r.sum, r.unjudged = min(r.least, delay), r.sum+delay, append(r.unjudged, delay)
	if r.delivered++; r.delivered >= learning {
		r.judge()
	}
}

// judge counts the variation of the packets in hand, and those that come too late.
func (r *receiver) judge() {
	for _, delay := range r.unjudged {
		variation := delay - r.least
		r.variations.Add(&queue.Outcome{Wait: variation})
		for i := 0; i < len(r.playouts) && variation > r.playouts[i]+1; i++ { // by more than an instant
			r.late[i]++
		}
	}
	r.unjudged = r.unjudged[:0]
}

// AddRows adds the rows of the table voice.
func (m *Meter) AddRows(rows *result.Rows) {
	const second = float64(packet.Second)
	o := m.options
	for _, r := range m.receivers {
		if r == nil {
			continue
		}
		r.judge()
		c := codecs[cmp.Or(o.Codec, r.Codec, g711.name)]
		if c.bpl = cmp.Or(o.Bpl, c.bpl); o.Ie != nil {
			c.ie = *o.Ie
		}
		fixed := cmp.Or(o.Period, r.Period, 0.02) + c.delay + m.propagation + o.Delay
		if r.delivered > 0 {
			fixed += r.least / second
		}
		for i, playout := range o.playouts() {
			loss := float64(r.packets-r.delivered+r.late[i]) / float64(r.packets)
			score := rating(c, fixed+playout, loss, o.BurstRatio)
			rows.Add(result.Voice, table.Text(r.Name), table.Float(playout), table.Text(c.name),
				table.Int(r.packets), table.Int(r.late[i]), table.Float(loss), table.Float(fixed+playout), table.Float(score), table.Float(opinion(score)),
				table.Float(max(0, r.sum/float64(r.delivered)-r.least)/second), table.Float(r.variations.Result().WaitP999),
				table.Float(r.steps/float64(r.pairs)/second), table.Float(r.lowest/second), table.Float(r.greatest/second),
				table.Text(m.note(r, fixed+playout, loss)))
		}
	}
}

func (m *Meter) note(r *receiver, delay, loss float64) string {
	var notes []string
	if loss > 0.2 || delay > 0.5 {
		notes = append(notes, "the E-model is stated only up to 20% loss and 500 ms")
	}
	if loss > 0.01 && m.options.BurstRatio == 1 {
		notes = append(notes, "losses are scored as independent and spread over the run, but a queue's come in bursts, which sound worse")
	}
	if r.Many {
		notes = append(notes, "ipdv is between neighbours of any call")
	}
	return strings.Join(notes, "; ")
}
