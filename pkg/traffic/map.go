package traffic

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
	"lindley/pkg/packet"
)

// MAP is a Markovian arrival process, started in equilibrium. A chain moves in
// continuous time; a move of D0 sends nothing, and one of D1 sends a packet.
type MAP struct {
	D0      [][]float64         `key:"d0" unit:"/s" range:"[-1e15, 1e15]" required:"true" help:"Changes per second that send no packet, from each of up to 512 states (row) to each other (column). The diagonal makes each row of d0 and every d1 together sum to 0."`
	D1      [][]float64         `key:"d1" unit:"/s" range:"[-1e15, 1e15]" help:"Packets per second that are sent on going from each state to each state; give this or classes."`
	Size    Distribution        `key:"size" unit:"B" help:"Packet size, also of any class that has none of its own."`
	Classes map[string]MAPClass `key:"classes" help:"A table for each of up to 64 classes, under its name, with its d1 and perhaps its size."`
	Length  `refuses:"slots"`
}

// MAPClass is the packets of one class of a [MAP].
type MAPClass struct {
	D1   [][]float64  `key:"d1" unit:"/s" range:"[-1e15, 1e15]" required:"true" help:"Packets of this class per second, from each state to each state."`
	Size Distribution `key:"size" unit:"B" help:"Their size."`
}

const maxMAPClasses = 64

// marked is a checked MAP, with a matrix and a law of sizes for each class.
type marked struct {
	d0    [][]float64
	d1    [][][]float64
	sizes []*law
}

// Build implements [Model].
func (m MAP) Build() (*Source, error) {
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	process, err := m.resolve()
	if err = errors.Join(err, m.check(false)); err != nil {
		return nil, err
	}
	// The gaps have the moments of those of an MMPP with the same ways to the next packet.
	n := len(m.D0)
	states, moves := modulator{rates: make([]float64, n)}, make([][]float64, n)
	for i, row := range process.d0 {
		silent := slices.Clone(row)
		silent[i] = 0
		states.moves, states.leave, moves[i] = append(states.moves, silent), append(states.leave, total(silent)), slices.Clone(silent)
		for _, d1 := range process.d1 {
			for j, rate := range d1[i] {
				moves[i][j] += rate
			}
			states.rates[i] += total(d1[i])
		}
	}
	if states.shares = equilibrium(moves); states.shares == nil {
		return nil, param.Errorf("d0", "and d1 do not lead from every state to every other; add a way between them, or use fewer states")
	}
	states.rate = weighted(states.shares, states.rates)
	if err := checkMeanGap("d0", 1/states.rate); err != nil {
		return nil, err
	} else if changes := weighted(states.shares, states.leave) / states.rate; changes > mostChanges {
		return nil, param.Errorf("d0", "changes state %.3g times for each packet, over the limit of %g; slow it, or use poisson", changes, mostChanges)
	}
	s := &Source{
		Model: m, Random: true, Packets: m.expected(states.rate), Classes: slices.Sorted(maps.Keys(m.Classes)),
		Gap: states.gapMoments(), Size: process.sizeMoments(states.shares, states.rate),
	}
	s.BitRate = 8 * s.Size.Mean * states.rate
	events := make([]picker, n)
	for i := range events {
		rates := slices.Clone(states.moves[i])
		for _, d1 := range process.d1 {
			rates = append(rates, d1[i]...)
		}
		events[i] = newPicker(rates)
	}
	s.Stream = func(d Draw) (packet.Stream, error) {
		return m.stream(process.open(events, states.shares, len(m.Classes) > 0, d.Rand())), nil
	}
	return s, nil
}

func (m MAP) resolve() (*marked, error) {
	n, classes, prefix := len(m.D0), m.Classes, func(name string) string { return "classes." + name + "." }
	switch {
	case n == 0 || n > analytic.MaxMAPOrder:
		return nil, param.Errorf("d0", "has %d states; give from 1 to %d", n, analytic.MaxMAPOrder)
	case (m.D1 == nil) == (len(m.Classes) == 0):
		return nil, param.Errorf("d1", "give either d1 or classes, each of which has its own")
	case len(m.Classes) > maxMAPClasses:
		return nil, param.Errorf("classes", "has %d classes, over the limit of %d; use fewer", len(m.Classes), maxMAPClasses)
	case m.D1 != nil:
		classes, prefix = map[string]MAPClass{"": {D1: m.D1}}, func(string) string { return "" }
	}
	process, faults := new(marked), []error{checkRates("d0", m.D0, n, "its number of rows", true)}
	for _, name := range slices.Sorted(maps.Keys(classes)) {
		class, sizeKey := classes[name], prefix(name)+"size"
		if class.Size == nil && m.Size != nil {
			class.Size, sizeKey = m.Size, "size"
		}
		size, err := lawOf(sizeKey, class.Size, asSize)
		if faults = append(faults, err, checkRates(prefix(name)+"d1", class.D1, n, "d0", false)); !(total(slices.Concat(class.D1...)) > 0) {
			faults = append(faults, param.Errorf(prefix(name)+"d1", "sends no packet; make some rate above 0"))
		}
		process.d1, process.sizes = append(process.d1, class.D1), append(process.sizes, size)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	for i, given := range m.D0 {
		row := slices.Clone(given)
		row[i] = 0
		out := total(row)
		for _, d1 := range process.d1 {
			out += total(d1[i])
		}
		if math.Abs(given[i]+out) > 1e-6*out {
			return nil, param.Errorf("d0", "row %d and that of d1 sum to %.9g, so they are not a generator; make its diagonal %.9g", i+1, given[i]+out, -out)
		}
		row[i] = -out
		process.d0 = append(process.d0, row)
	}
	return process, nil
}

func (p *marked) sizeMoments(shares []float64, rate float64) *Moments {
	parts, all := make([]float64, len(p.d1)), new(Moments)
	for k, d1 := range p.d1 {
		for i, share := range shares {
			parts[k] += float64(share * total(d1[i]) / rate)
		}
		all.Mean += float64(parts[k] * p.sizes[k].mean)
	}
	for k, size := range p.sizes {
		apart := size.mean - all.Mean
		all.Variance += float64(parts[k] * (size.variance + float64(apart*apart)))
	}
	return all
}

// open returns a function that appends packets. An event is the next state, counted
// on by the number of states for each class up to the one that sends.
func (p *marked) open(events []picker, shares []float64, classed bool, seeds rand.Source) func(*packet.Batch, int) {
	r, sizes := fork(seeds), fork(seeds)
	state, states := newPicker(shares).pick(r), len(shares)
	return func(b *packet.Batch, n int) {
		for waited := 0.0; b.Len() < n; {
			waited -= portable.Exponential(r) / p.d0[state][state]
			event := events[state].pick(r)
			if state = event % states; event < states {
				continue
			}
			class := event/states - 1
			if b.Add(picoseconds(waited), p.sizes[class].size(sizes)); classed {
				b.Class = append(b.Class, uint16(class))
			}
			waited = 0
		}
	}
}
