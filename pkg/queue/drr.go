package queue

import (
	"errors"
	"math"
	"math/bits"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/merge"
)

// DRR is Shreedhar and Varghese's deficit round robin. Classes with packets
// waiting take turns; each turn adds to a class's credit, and lasts while that
// covers its next packet. A class whose last packet starts loses its place and
// its credit.
type DRR struct {
	Quantum float64            `key:"quantum" unit:"B" range:"[1, 1e12]" default:"1500" help:"Credit that a class of weight 1 gains in each turn."`
	Weights map[string]float64 `key:"weights" range:"(0, inf)" help:"Multiple of the quantum for each class, by name; by default 1 for all."`
	Buffer
}

// Start implements [Discipline].
func (d DRR) Start(port Port) (Server, error) {
	s, err := newServer(&d, &d.Buffer, port)
	weights, unweighted := classWeights(d.Weights, port)
	if err := errors.Join(err, unweighted); err != nil {
		return nil, err
	}
	r := &robin{accounts: make([]account, len(weights))}
	for class, weight := range weights {
		quantum := float64(d.Quantum * weight)
		if quantum < 1 || quantum > 1e15 {
			return nil, param.Errorf("weights", "%s times the quantum is %s B a turn; keep that from 1 B to 10^15 B", param.Format(weight), param.Format(quantum))
		}
		r.accounts[class].quantum = quantum
	}
	return s.schedule(r, nil), nil
}

// account is a class's packets and its standing in the round.
type account struct {
	line
	quantum, credit float64
	// While the class is active, head is the size of its next packet, and next the class whose turn follows.
	active bool
	head   float64
	next   uint16
}

// robin is the scheduler of DRR. The classes with packets form a circle, in
// which the turn belongs to the one after last.
type robin struct {
	accounts []account
	active   int
	last     uint16
	credited bool // whether the present turn has had its quantum
}

func (r *robin) push(p *held) {
	a := &r.accounts[p.class]
	if a.push(p); !a.active {
		r.join(p.class, p.kept)
	}
}

func (r *robin) adopt(p *held, _ float64) { r.push(p) }

func (r *robin) pop() *held {
	a := &r.accounts[r.spend()]
	p := a.pop()
	if a.first == nil {
		r.leave(a)
	} else {
		a.head = float64(a.first.kept)
	}
	return p
}

func (r *robin) merge(q *merge.Queue, _ *packet.Batch) {
	var active uint
	for class := range r.accounts {
		if r.accounts[class].active {
			active |= 1 << class
		}
	}
	for next, known := q.Next(); known; next, known = q.Next() {
		arrived := q.Arrived(next)
		// A lone packet that leaves none behind it changes nothing in the round.
		if class := bits.TrailingZeros(arrived); active|arrived&(arrived-1) == 0 && q.Arrival[q.Head[class]+1] > next {
			q.Send(class)
			continue
		}
		for arrived != active {
			class := bits.TrailingZeros(arrived &^ active)
			if arrived&^active != 1<<class {
				class = q.Oldest(arrived&^active, next)
			}
			r.join(uint16(class), q.Size[q.Head[class]])
			active |= 1 << class
		}
		class := r.spend()
		q.Send(int(class))
		if at := q.Head[class]; q.Arrival[at] > next {
			r.leave(&r.accounts[class])
			active &^= 1 << class
		} else {
			r.accounts[class].head = float64(q.Size[at])
		}
	}
}

// join puts a class at the end of the round.
func (r *robin) join(class uint16, size uint32) {
	if r.active == 0 {
		r.last = class
	}
	a := &r.accounts[class]
	a.active, a.head, a.next = true, float64(size), r.accounts[r.last].next
	r.accounts[r.last].next = class
	r.last = class
	r.active++
}

// leave takes out of the round the class whose turn it is.
func (r *robin) leave(a *account) {
	r.accounts[r.last].next = a.next
	r.active--
	a.active, a.credit, r.credited = false, 0, false
}

// spend returns the class that sends next, and charges it for its packet.
func (r *robin) spend() uint16 {
	for turns := 0; ; turns++ {
		if turns == r.active+1 {
			r.skipRounds()
		}
		class := r.accounts[r.last].next
		a := &r.accounts[class]
		if !r.credited {
			a.credit += a.quantum
			r.credited = true
		}
		if a.credit >= a.head {
			a.credit -= a.head
			return class
		}
		r.last, r.credited = class, false
	}
}

// skipRounds credits at once the whole rounds in which no class could send, so
// that a small quantum costs no time.
func (r *robin) skipRounds() {
	rounds, a := math.Inf(1), &r.accounts[r.last]
	for range r.active {
		a = &r.accounts[a.next]
		rounds = min(rounds, math.Ceil((a.head-a.credit)/a.quantum)-1)
	}
	for range r.active {
		a = &r.accounts[a.next]
		a.credit += float64(max(0, rounds) * a.quantum)
	}
}
