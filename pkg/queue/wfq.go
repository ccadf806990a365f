package queue

import (
	"errors"
	"math"
	"math/bits"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/merge"
)

// WFQ is weighted fair queueing. It follows the fluid system (generalised
// processor sharing) exactly, and sends the waiting packet which that would
// finish first; a tie goes to the class that the port names first.
type WFQ struct {
	Weights map[string]float64 `key:"weights" required:"true" range:"(0, inf)" help:"Weight of each class, by name; classes with packets waiting share the link in proportion."`
	Buffer
}

// Start implements [Discipline].
func (d WFQ) Start(port Port) (Server, error) {
	s, err := newServer(&d, &d.Buffer, port)
	weights, unweighted := classWeights(d.Weights, port)
	if err := errors.Join(err, unweighted); err != nil {
		return nil, err
	}
	// Scaling by a power of two keeps every tie, and keeps virtual time in range.
	_, exponent := math.Frexp(slices.Max(weights))
	f := &fair{
		lines: make([]line, len(weights)), occupied: newSet(len(weights)), link: s.link,
		fluid: fluid{flows: make([]flow, len(weights)), byteRate: 1 / byteTime(port.Speed)},
	}
	for class, weight := range weights {
		f.flows[class].weight = math.Ldexp(weight, -exponent)
	}
	return s.schedule(f, nil), nil
}

// maxWeightRatio leaves virtual time enough digits for the heaviest class.
const maxWeightRatio = 1e9

// classWeights returns the weight of each class of the port: 1 if none are named.
func classWeights(named map[string]float64, port Port) ([]float64, error) {
	if named == nil || len(port.Classes) == 0 {
		return slices.Repeat([]float64{1}, port.classes()), nil
	}
	weights, err := byClass("weights", named, port)
	if least, most := slices.Min(weights), slices.Max(weights); least > 0 && most/least > maxWeightRatio {
		return nil, param.Errorf("weights", `%s is over 10^9 times %s; bring them closer, or use discipline = "priority"`, param.Format(most), param.Format(least))
	}
	return weights, err
}

// fair is the scheduler of WFQ.
type fair struct {
	fluid
	lines    []line // by class
	occupied set
	waiting  int
	link     *varying // nil unless the link's speed varies
	updated  clock
}

func (f *fair) push(p *held) {
	elapsed := p.arrival().since(f.updated)
	sent := float64(elapsed * f.byteRate)
	if f.link != nil {
		sent = f.link.capacity(f.updated, elapsed)
	}
	f.updated = p.arrival()
	f.adopt(p, f.arrive(sent, p.class, p.kept))
	if shift := f.rebase(p.index+1, f.waiting); shift != 0 {
		for class := range f.lines {
			for p := f.lines[class].first; p != nil; p = p.next {
				p.finish -= shift
			}
		}
	}
}

func (f *fair) adopt(p *held, finish float64) {
	p.finish = finish
	f.lines[p.class].push(p)
	f.occupied.add(uint(p.class))
	f.waiting++
}

func (f *fair) pop() *held {
	best, finish := 0, math.Inf(1)
	for word, occupied := range f.occupied {
		for ; occupied != 0; occupied &= occupied - 1 {
			class := 64*word + bits.TrailingZeros64(occupied)
			if p := f.lines[class].first; p.finish < finish {
				best, finish = class, merge.ToBeat(p.finish)
			}
		}
	}
	f.waiting--
	p := f.lines[best].pop()
	if p.next == nil {
		f.occupied.remove(uint(best))
	}
	return p
}

// merge keeps each packet's finish in place of its wait.
func (f *fair) merge(q *merge.Queue, added *packet.Batch) {
	at := q.Added
	for i, gap := range added.Gap {
		class := added.Class[i]
		q.Wait[at[class]] = f.arrive(float64(float64(gap)*f.byteRate), class, added.Size[i])
		at[class]++
	}
	f.updated = clock{ticks: uint64(q.Now)}
	q.ByFinish()
	if shift := f.rebase(q.Arrivals, q.Waiting()); shift != 0 {
		for class := range f.lines {
			for at := q.Head[class]; at < q.Tail[class]; at++ {
				q.Wait[at] -= shift
			}
		}
	}
}
