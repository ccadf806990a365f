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
	order, misordered := d.classOrder(port)
	if err := errors.Join(err, misordered); err != nil {
		return nil, err
	}
	s.scheduler = &highest{lines: s.lines, order: order}
	return s, nil
}

// classOrder returns the port's classes from the highest to the lowest.
func (d Priority) classOrder(port Port) ([]uint16, error) {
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
	order := make([]uint16, len(ranks))
	for class := range order {
		order[class] = uint16(class)
	}
	slices.SortStableFunc(order, func(a, b uint16) int { return ranks[a] - ranks[b] })
	return order, err
}

// highest chooses the first class in order that has a packet.
type highest struct {
	lines []line
	order []uint16
}

func (*highest) joined(*held, uint16) {}

func (h *highest) choose() uint16 {
	rank := 0
	for h.lines[h.order[rank]].first == nil {
		rank++
	}
	return h.order[rank]
}
