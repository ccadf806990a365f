package queue

import "math"

// FQCoDel is the flow queue CoDel of RFC 8290, with a queue for each class in
// place of a hash of flows. Queues take turns by bytes, and one that has just
// become active goes before those that have been so for a turn. When a shared
// buffer overflows, packets are dropped from the head of the queue with most bytes.
type FQCoDel struct {
	Target   float64 `key:"target" unit:"s" range:"[1e-9, 86400]" default:"5ms" help:"Wait that a class may keep up without dropping."`
	Interval float64 `key:"interval" unit:"s" range:"[1e-9, 86400]" default:"100ms" help:"Time that a class's waits must stay above the target before its first drop, and from that to the second."`
	Quantum  float64 `key:"quantum" unit:"B" range:"[1, 1e12]" default:"1514" help:"Credit that a class gains in each turn."`
	Buffer
}

// Start implements [Discipline].
func (d FQCoDel) Start(port Port) (Server, error) {
	s, err := newServer(&d, &d.Buffer, port)
	if err != nil {
		return nil, err
	}
	c, err := newControl(s, d.Target, d.Interval)
	if err != nil {
		return nil, err
	}
	f := &flowQueues{control: c, quantum: d.Quantum, queues: make([]flowQueue, port.classes())}
	if s.scheduler = f; d.Limit != (Limit{}) {
		s.evictor = f
	}
	return s, nil
}

func (FQCoDel) caveat() string { return openLoop + "FQ-CoDel need not reach its target delay" }

// flowQueue is one class's packets and its standing in the round.
type flowQueue struct {
	watched
	credit float64
	active bool       // whether it is in a round
	after  *flowQueue // in that round
}

// round is a list of queues, in the order of their turns.
type round struct {
	first, last *flowQueue
	length      int
}

func (r *round) join(q *flowQueue) {
	if r.first == nil {
		r.first = q
	} else {
		r.last.after = q
	}
	r.last, q.after, q.active = q, nil, true
	r.length++
}

func (r *round) leave() *flowQueue {
	q := r.first
	r.first, q.active = q.after, false
	r.length--
	return q
}

// flowQueues is the scheduler of FQCoDel.
type flowQueues struct {
	control
	quantum    float64
	queues     []flowQueue // by class
	fresh, old round
}

func (f *flowQueues) push(p *held) {
	if f.server.rested {
		f.server.rested = false
		f.retire(&f.fresh)
		f.retire(&f.old)
	}
	q := &f.queues[p.class]
	if f.add(&q.watched, p); !q.active {
		q.credit = f.quantum
		f.fresh.join(q)
	}
}

// retire empties a round, as a link does that falls free and finds no packet.
func (f *flowQueues) retire(r *round) {
	for r.first != nil {
		q := r.leave()
		q.above, q.dropping = false, false
	}
}

func (f *flowQueues) pop() *held {
	for turns := 0; ; turns++ {
		r := &f.fresh
		if r.first == nil {
			if r = &f.old; turns > 2*r.length {
				f.skipRounds()
				turns = 0
			}
		}
		q := r.first
		if q.credit <= 0 {
			q.credit += f.quantum
			f.old.join(r.leave())
		} else if p := f.next(&q.watched); p != nil {
			q.credit -= float64(p.kept)
			return p
		} else if r.leave(); r == &f.fresh {
			// Without a turn among the old, a class could stay fresh for ever and starve them.
			f.old.join(q)
		}
	}
}

// skipRounds credits at once the whole rounds in which no queue could send, so
// that a small quantum costs no time.
func (f *flowQueues) skipRounds() {
	most := math.Inf(-1)
	for q := f.old.first; q != nil; q = q.after {
		most = max(most, q.credit)
	}
	gain := float64(math.Floor(max(0, -most)/f.quantum) * f.quantum)
	for q := f.old.first; q != nil; q = q.after {
		q.credit += gain
	}
}

// maxEvicted is the most packets that one overflow drops, by section 4.1 of the RFC.
const maxEvicted = 64

// evict gives up the older half of the packets of the queue with most bytes.
func (f *flowQueues) evict() *held {
	var fattest *flowQueue
	for _, r := range [...]*round{&f.old, &f.fresh} {
		for q := r.first; q != nil; q = q.after {
			if q.first != nil && (fattest == nil || q.bytes > fattest.bytes) {
				fattest = q
			}
		}
	}
	first, last := fattest.first, fattest.first
	for range max(1, min(fattest.packets/2, maxEvicted)) {
		last = fattest.remove()
	}
	last.next = nil
	return first
}
