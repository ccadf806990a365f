package queue

import (
	"errors"
	"slices"

	"lindley/pkg/internal/param"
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
	s.scheduler = &ranked{ranks: ranks, lines: make([]line, len(ranks))}
	return s, nil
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
}

func (r *ranked) push(p *held) { r.lines[r.ranks[p.class]].push(p) }

func (r *ranked) pop() *held {
	rank := 0
	for r.lines[rank].first == nil {
		rank++
	}
	return r.lines[rank].pop()
}
