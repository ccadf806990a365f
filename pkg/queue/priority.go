package queue

import (
	"errors"
	"math/bits"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/merge"
)

// Priority sends the oldest packet of the highest class that has one waiting.
// It never interrupts a packet.
type Priority struct {
	Order []string `key:"order" required:"true" help:"Names of the classes, from the highest priority to the lowest."`
	Buffer
}

// Start implements [Discipline].
func (d Priority) Start(port Port) (Server, error) {
	s, err := newServer(&d, &d.Buffer, port)
	ranks, misordered := d.ranks(port)
	if err := errors.Join(err, misordered); err != nil {
		return nil, err
	}
	classes := make([]uint16, len(ranks))
	for class, rank := range ranks {
		classes[rank] = uint16(class)
	}
	return s.schedule(&ranked{ranks: ranks, lines: make([]line, len(ranks)), occupied: newSet(len(ranks))}, classes), nil
}

// ranks returns the place of each of the port's classes, from 0 for the highest.
func (d Priority) ranks(port Port) ([]int, error) {
	if d.Order == nil {
		return nil, nil // reported as missing
	}
	named := map[string]int{}
	for rank, name := range d.Order {
		if _, twice := named[name]; twice {
			return nil, param.Errorf("order", "names %q twice; give each class one place", name)
		}
		named[name] = rank
	}
	ranks, err := byClass("order", named, port)
	// Close the gaps left by classes that the port lacks.
	present := slices.Sorted(slices.Values(ranks))
	for class, rank := range ranks {
		ranks[class], _ = slices.BinarySearch(present, rank)
	}
	return ranks, err
}

// ranked is the scheduler of Priority.
type ranked struct {
	ranks []int  // by class
	lines []line // by rank
	// occupied has a bit for each line with a packet. Finding the first costs no
	// branch that depends on the traffic.
	occupied set
}

func (r *ranked) push(p *held) {
	rank := uint(r.ranks[p.class])
	r.lines[rank].push(p)
	r.occupied.add(rank)
}

func (r *ranked) pop() *held {
	word := 0
	for r.occupied[word] == 0 {
		word++
	}
	occupied := r.occupied[word]
	p := r.lines[64*word+bits.TrailingZeros64(occupied)].pop()
	var emptied uint64
	if p.next == nil {
		emptied = 1
	}
	r.occupied[word] = occupied & (occupied - emptied)
	return p
}

func (r *ranked) merge(q *merge.Queue, _ *packet.Batch) { q.ByPriority() }
func (r *ranked) adopt(p *held, _ float64)              { r.push(p) }
