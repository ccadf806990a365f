package traffic

import (
	"cmp"
	"errors"
	"math/rand/v2"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// OnOffBatch is Clegg's batch source. Each OFF slot is followed by a run of ON
// slots, which may be empty, and each ON slot brings a batch of packets. It
// starts in equilibrium.
//
// One of On, OnChain and OnSource gives the runs. The slot, size and length
// default to those of the chain, or else to 1 ms, 1000 B and a million packets.
// The built model has On or OnChain set.
type OnOffBatch struct {
	On       []float64 `key:"on" required:"true" help:"Probabilities that a run has 0, 1, 2, ... ON slots."`
	OnChain  Model     `key:"on" help:"A wang or clegg_dodson chain, whose bursts are the runs."`
	OnSource *Source   `key:"on" help:"The name of such a chain."`
	Batch    []float64 `key:"batch" required:"true" help:"Probabilities that an ON slot brings 0, 1, 2, ... packets; the first is 0."`
	Slot     float64   `key:"slot" unit:"s" range:"[1e-12, 432000]" help:"Length of a slot; by default the chain's, or 1 ms."`
	Size     uint32    `key:"size" unit:"B" range:"[1, 2147483647]" help:"Size of every packet; by default the chain's, or 1000 B."`
	Length
}

// Build implements [Model].
func (m OnOffBatch) Build() (*Source, error) {
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	runs, err := m.longRangeRuns()
	if err != nil {
		return nil, err
	}
	tables := analytic.OnOffBatch{On: m.On, Batch: m.Batch}
	if runs != nil {
		tables.HeavyMean = runs.mean / (1 - runs.mean)
	}
	load, err := tables.Load()
	if err != nil {
		return nil, err
	}
	if runs == nil {
		runs = tabulatedChain(m.On)
	}
	m.Slot, m.Size, m.Length = cmp.Or(m.Slot, defaultSlot), cmp.Or(m.Size, defaultSize), cmp.Or(m.Length, solvedLength)
	clock, err := newSlotClock(m.Slot, m.Length, load)
	if err != nil {
		return nil, err
	}
	s, batches := batchSource(m, clock, m.Size, load), newPicker(m.Batch)
	s.Gap = batchGaps(clock, runs, load/runs.mean)
	s.Stream = func(d Draw) (packet.Stream, error) {
		seeds := d.Rand()
		b := &batchedRuns{runs: runs.bursts(fork(seeds)), batches: batches, r: fork(seeds), size: m.Size}
		return clock.stream(b.next), nil
	}
	return s, nil
}

// longRangeRuns returns the chain given under the key on, or nil for a table,
// and takes defaults from it.
func (m *OnOffBatch) longRangeRuns() (*chain, error) {
	source := m.OnSource
	switch {
	case m.On != nil && (m.OnChain != nil || source != nil):
		return nil, param.Errorf("on", "is both a table and a chain; give one")
	case m.On != nil:
		return nil, nil
	case source == nil:
		var err error
		if source, err = buildChain(m.OnChain); err != nil {
			return nil, param.Under("on", err)
		}
	}
	model, ok := source.Model.(longRangeChain)
	if !ok {
		return nil, param.Under("on", errNoChain)
	}
	own := model.slotted()
	m.OnChain = source.Model
	m.Slot, m.Size, m.Length = cmp.Or(m.Slot, own.Slot), cmp.Or(m.Size, own.Size), cmp.Or(m.Length, own.Length)
	return model.chain()
}

var errNoChain = errors.New(`is not a chain; give a list of probabilities, or a source of kind "wang" or "clegg_dodson"`)

// longRangeChain is a [Wang] or a [CleggDodson].
type longRangeChain interface {
	chain() (*chain, error)
	slotted() Slotted
}

func (m Slotted) slotted() Slotted { return m }

// buildChain builds a chain that need not have a length.
func buildChain(model Model) (*Source, error) {
	switch m := model.(type) {
	case Wang:
		if m.Fit == nil {
			m.Length = cmp.Or(m.Length, solvedLength)
		}
		return m.Build()
	case CleggDodson:
		if m.Fit == nil {
			m.Length = cmp.Or(m.Length, solvedLength)
		}
		return m.Build()
	}
	return nil, errNoChain
}

// tabulatedChain returns the chain that jumps to state k with probability on[k].
func tabulatedChain(on []float64) *chain {
	reaches := make([]float64, len(on)-1) // state 1, 2, ...
	leave := 0.0
	for k := len(on) - 1; k > 0; k-- {
		leave += on[k]
		reaches[k-1] = leave
	}
	jump, resume, sum, slots := newPicker(on[1:]), newPicker(reaches), on[0]+leave, total(reaches)
	return &chain{
		mean: slots / (sum + slots), leave: leave / sum,
		jump:   func(r *rand.Rand) int64 { return 1 + int64(jump.pick(r)) },
		resume: func(r *rand.Rand) int64 { return 1 + int64(resume.pick(r)) },
	}
}

// batchSource returns a source, yet without a stream, of load packets a slot.
func batchSource(m Model, clock slotClock, size uint32, load float64) *Source {
	slots := &Slots{Length: clock.slot, Unit: size}
	return &Source{
		Model: m, BitRate: load * slots.Speed(), Packets: clock.expected(load),
		Size: &Moments{Mean: float64(size)}, Slots: slots, Random: true,
	}
}

// batchGaps returns the moments of the gaps, of which one in each batch is that
// between ON slots and the rest are 0.
func batchGaps(clock slotClock, runs *chain, meanBatch float64) *Moments {
	idle := geometricRuns(runs.leave).moments()
	idle.Mean++
	between := clock.gapMoments(idle.Mean*runs.mean/(1-runs.mean), idle)
	mean := between.Mean / meanBatch
	return &Moments{Mean: mean, Variance: max(0, between.Variance/meanBatch+float64(mean*(between.Mean-mean)))}
}

// batchedRuns gives each busy slot a batch, for slotClock.stream.
type batchedRuns struct {
	runs    func() (idle, busy int64)
	batches picker
	r       *rand.Rand
	size    uint32
	slots   int64 // left in this run
	packets int   // left in this batch
	taken   int64 // 1 once the current slot has had its batch
}

func (b *batchedRuns) next() (wait int64, size uint32) {
	if b.packets == 0 {
		if b.slots == 0 {
			wait, b.slots = b.runs()
		}
		wait, b.taken = wait+b.taken, 1
		b.slots, b.packets = b.slots-1, b.batches.pick(b.r)
	}
	b.packets--
	return wait, b.size
}
