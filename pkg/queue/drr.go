package queue

import (
	"errors"
	"math"

	"lindley/pkg/internal/param"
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
	s.scheduler = r
	return s, nil
}

// account is a class's packets and its standing in the round.
type account struct {
	line
	quantum, credit float64
	next            uint16 // the class whose turn follows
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
	class := p.class
	if r.accounts[class].push(p); r.accounts[class].first != p {
		return
	}
	if r.active == 0 {
		r.last = class
	}
	r.accounts[class].next = r.accounts[r.last].next
	r.accounts[r.last].next = class
	r.last = class
	r.active++
}

func (r *robin) pop() *held {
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
		if a.credit < float64(a.first.kept) {
			r.last, r.credited = class, false
			continue
		}
		p := a.pop()
		a.credit -= float64(p.kept)
		if a.first == nil {
			r.accounts[r.last].next = a.next
			r.active--
			a.credit, r.credited = 0, false
		}
		return p
	}
}

// skipRounds credits at once the whole rounds in which no class could send, so
// that a small quantum costs no time.
func (r *robin) skipRounds() {
	rounds := math.Inf(1)
	for _, a := range r.accounts {
		if a.first != nil {
			rounds = min(rounds, math.Ceil((float64(a.first.kept)-a.credit)/a.quantum)-1)
		}
	}
	for class := range r.accounts {
		if a := &r.accounts[class]; a.first != nil {
			a.credit += float64(max(0, rounds) * a.quantum)
		}
	}
}
