package traffic

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// DMMP is a discrete-time Markov-modulated process. A finite chain moves once
// per slot, and its state decides the law of that slot's batch of packets. It
// starts in equilibrium. With no length given it has a million packets.
type DMMP struct {
	Transitions [][]float64 `key:"transitions" required:"true" help:"One row for each of up to 1,000 states: the probabilities of the next slot's state."`
	Arrivals    [][]float64 `key:"arrivals" required:"true" help:"One row for each state: the probabilities that a slot in it brings 0, 1, 2, ... packets."`
	Slot        float64     `key:"slot" unit:"s" range:"[1e-12, 432000]" default:"1ms" help:"Length of a slot."`
	Size        uint32      `key:"size" unit:"B" range:"[1, 2147483647]" default:"1000 B" help:"Size of every packet."`
	Length
}

// Build implements [Model].
func (m DMMP) Build() (*Source, error) {
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	shares, load, err := analytic.DMMP{Transitions: m.Transitions, Arrivals: m.Arrivals}.Stationary()
	if err != nil {
		return nil, err
	}
	m.Length = cmp.Or(m.Length, solvedLength)
	clock, err := newSlotClock(m.Slot, m.Length, load)
	if err != nil {
		return nil, err
	}
	s, start, states := batchSource(m, clock, m.Size, load), newPicker(shares), sync.OnceValue(m.states)
	s.Stream = func(d Draw) (packet.Stream, error) {
		r := rand.New(d.Rand())
		w := &modulated{states: states(), r: r, state: start.pick(r), size: m.Size, end: min(clock.slots, maxSlots), credit: silentSteps}
		w.Stream = clock.stream(w.next)
		return w, nil
	}
	return s, nil
}

// modulatingState draws what happens in one state. A slot is quiet if nothing
// arrives and the state stays, and a spell of those is skipped in one draw.
type modulatingState struct {
	quiet failures
	// batch is that of a slot that is not quiet. The next state comes from
	// leave after an empty batch, and otherwise from move.
	batch, move, leave picker
}

func (m DMMP) states() []modulatingState {
	states := make([]modulatingState, len(m.Transitions))
	for i, row := range m.Transitions {
		s, others, batch := &states[i], slices.Clone(row), slices.Clone(m.Arrivals[i])
		others[i] = 0
		batch[0] *= total(others) / total(row)
		s.quiet = geometricRuns(min(1, total(batch)/total(m.Arrivals[i])))
		s.batch, s.move = newPicker(batch), newPicker(row)
		if batch[0] > 0 {
			s.leave = newPicker(others)
		}
	}
	return states
}

// A stream may change state without sending silentSteps times, and
// stepsPerBatch more for each batch. Past that it would seem to hang.
const (
	silentSteps   = 1 << 24
	stepsPerBatch = 10000
)

// modulated is one run of a DMMP.
type modulated struct {
	packet.Stream
	states  []modulatingState
	r       *rand.Rand
	state   int
	size    uint32
	packets int   // left in this batch
	taken   int64 // 1 once the current slot has had its batch
	end     int64 // a wait that outlasts the stream
	credit  int64
}

func (w *modulated) next() (wait int64, size uint32) {
	for w.packets == 0 {
		if w.credit < 0 || wait >= w.end {
			return min(wait, w.end), w.size
		}
		s := &w.states[w.state]
		wait, w.taken = wait+w.taken, 1
		if s.quiet.chance < 1 {
			wait += s.quiet.draw(w.r)
		}
		if w.packets = s.batch.pick(w.r); w.packets == 0 {
			w.state, w.credit = s.leave.pick(w.r), w.credit-1
		} else {
			w.state, w.credit = s.move.pick(w.r), min(w.credit+stepsPerBatch, silentSteps)
		}
	}
	w.packets--
	return wait, w.size
}

func (w *modulated) Read(b *packet.Batch) error {
	err := w.Stream.Read(b)
	if w.credit < 0 {
		b.Reset()
		return errors.New("the chain changes state over 10,000 times for each batch, which is too slow to simulate; " +
			"merge its silent states, or use only the dmmp engine")
	}
	return err
}
