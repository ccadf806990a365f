package queue

import "lindley/pkg/queue/internal/merge"

// fluid is the system that WFQ follows: generalised processor sharing. Virtual
// time is in bytes per unit of weight. It scans the classes that have fluid,
// which is quicker than a heap for the few that do at once.
type fluid struct {
	flows []flow // by class
	// busy lists the flows whose finish is ahead of virtual time.
	busy     []*flow
	byteRate float64 // per picosecond, on a fixed link
	virtual  float64
	// rebased counts the arrivals before virtual time was last zero.
	rebased int64
}

// flow is one class, and the virtual time at which its fluid will run out.
type flow struct {
	weight, finish float64
	busy           bool
}

// arrive returns the virtual time at which a packet will finish, if the link
// could have sent so many bytes since the last arrival.
func (f *fluid) arrive(sent float64, class uint16, size uint32) float64 {
	f.advance(sent)
	flow := &f.flows[class]
	if !flow.busy {
		flow.busy, flow.finish, f.busy = true, f.virtual, append(f.busy, flow)
	}
	flow.finish += float64(size) / flow.weight
	return flow.finish
}

// advance sends some bytes. Virtual time speeds up each time a class runs out
// of fluid, whether or not its packets have really left.
func (f *fluid) advance(bytes float64) {
	for len(f.busy) > 0 {
		weight, first := 0.0, 0
		for i, flow := range f.busy {
			if weight += flow.weight; flow.finish < f.busy[first].finish {
				first = i
			}
		}
		flow := f.busy[first]
		needed := float64((flow.finish - f.virtual) * weight)
		if needed > bytes {
			f.virtual += bytes / weight
			return
		}
		last := len(f.busy) - 1
		f.busy[first] = f.busy[last]
		f.busy, flow.busy, f.virtual = f.busy[:last], false, flow.finish
		bytes -= needed
	}
}

// rebase now and then moves virtual time back to zero, so that it keeps its
// precision through a run of any length. It returns by how much, which the
// caller must take from the finish of every packet that waits.
func (f *fluid) rebase(arrivals int64, waiting int) (shift float64) {
	if arrivals%merge.BlockSize != 0 || arrivals-f.rebased < int64(waiting) {
		return 0
	}
	for _, flow := range f.busy {
		flow.finish -= f.virtual
	}
	shift, f.virtual, f.rebased = f.virtual, 0, arrivals
	return shift
}
