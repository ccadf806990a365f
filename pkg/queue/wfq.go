package queue

import (
	"errors"
	"math"
	"slices"

	"lindley/pkg/internal/param"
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
	f := &fair{flows: make([]flow, len(weights)), byteRate: 1 / byteTime(port.Speed), link: s.link}
	for class, weight := range weights {
		f.flows[class].weight = math.Ldexp(weight, -exponent)
	}
	s.scheduler = f
	return s, nil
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

// flow is one class. It has work in the fluid system while finish is ahead of
// virtual time, whatever is in its line.
type flow struct {
	line
	weight, finish float64
}

// fair is the scheduler of WFQ. Virtual time is in bytes per unit of weight.
// It scans the classes, which is quicker than a heap for the few that a link has.
type fair struct {
	flows    []flow
	byteRate float64  // per picosecond
	link     *varying // nil unless that rate varies
	virtual  float64
	updated  clock
	waiting  int
	// age counts the arrivals since virtual time was last zero.
	age int
}

func (f *fair) push(p *held) {
	if elapsed := p.arrival().since(f.updated); f.link == nil {
		f.advance(float64(elapsed * f.byteRate))
	} else {
		f.advance(f.link.capacity(f.updated, elapsed))
	}
	f.updated = p.arrival()
	flow := &f.flows[p.class]
	flow.finish = max(flow.finish, f.virtual) + float64(p.kept)/flow.weight
	p.finish = flow.finish
	flow.push(p)
	f.waiting++
	if f.age++; f.age > 256+f.waiting {
		f.rebase()
	}
}

// advance has the fluid system send some bytes. Virtual time speeds up each
// time a class runs out of fluid, whether or not its packets have really left.
func (f *fair) advance(bytes float64) {
	for {
		weight, next := 0.0, math.Inf(1)
		for class := range f.flows {
			if flow := &f.flows[class]; flow.finish > f.virtual {
				weight += flow.weight
				next = min(next, flow.finish)
			}
		}
		if weight == 0 {
			return
		}
		needed := float64((next - f.virtual) * weight)
		if needed > bytes {
			f.virtual += bytes / weight
			return
		}
		f.virtual = next
		bytes -= needed
	}
}

// rebase moves virtual time back to zero, so that it keeps its precision
// through a busy period of any length.
func (f *fair) rebase() {
	for class := range f.flows {
		f.flows[class].finish -= f.virtual
		for p := f.flows[class].first; p != nil; p = p.next {
			p.finish -= f.virtual
		}
	}
	f.virtual, f.age = 0, 0
}

func (f *fair) pop() *held {
	best, finish := 0, math.Inf(1)
	for class := range f.flows {
		if p := f.flows[class].first; p != nil && p.finish < finish {
			// A later class must lead by more than rounding, or six sixths could beat one.
			best, finish = class, p.finish-1e-9-float64(1e-13*math.Abs(p.finish))
		}
	}
	f.waiting--
	return f.flows[best].pop()
}
