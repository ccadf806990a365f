package findings

import (
	"errors"
	"slices"
	"strings"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// A rule says how a coordinate counts in pairing two points.
type rule int

const (
	// equal must be the same, or null in both.
	equal rule = iota
	// shared must be the same, unless it does not apply to one of the two.
	shared
	// preferred is a key of what is being exchanged: the partner that agrees in
	// most of these is taken.
	preferred
	// link is the speed or the load: it is enough that either is the same.
	link
	// free may differ.
	free
)

// pairing finds, among some points, the one that differs from a given point only
// in certain columns.
type pairing struct {
	*points
	rules []rule
	// exact and rough index the points by all that counts, and by what must be equal.
	exact, rough map[string][]*point
}

func newPairing(partners *points, varies []string) *pairing {
	pr := &pairing{points: partners, exact: map[string][]*point{}, rough: map[string][]*point{}}
	for i, column := range partners.coordinates {
		name := partners.name(i)
		section, _, keyed := strings.Cut(name, "_")
		r := shared
		switch isLink := name == "load" || name == "link_bps"; {
		case slices.Contains(varies, name), isLink && (slices.Contains(varies, "load") || slices.Contains(varies, "link_bps")):
			r = free
		case strings.HasPrefix(name, "queue_buffer") && (slices.Contains(varies, "queue_buffer_packets") || slices.Contains(varies, "queue_buffer_bytes")):
			r = free
		case column >= len(partners.layout.All)-len(partners.layout.Columns), name == "source", name == "engine":
			r = equal
		case isLink:
			r = link
		case searched(partners.layout.Table) && strings.HasPrefix(name, "queue_buffer"), name == "seed", section == "warmup":
			r = preferred // a search's answer, and axes along which a trace or a solver is not repeated
		case keyed && slices.Contains(varies, section):
			r = preferred
		case strings.HasPrefix(name, "queue_buffer"):
			r = equal // null is an infinite buffer
		}
		pr.rules = append(pr.rules, r)
	}
	for _, p := range partners.list {
		exact, rough := pr.keys(p)
		pr.exact[exact], pr.rough[rough] = append(pr.exact[exact], p), append(pr.rough[rough], p)
	}
	return pr
}

func searched(t *result.Table) bool {
	return t == result.Capacity || t == result.CapacitySummary || t == result.CapacityParts
}

func (pr *pairing) keys(p *point) (exact, rough string) {
	var all, needed []byte
	for i, r := range pr.rules {
		v := p.Values[i]
		if r == link && p.Cell != nil { // as declared, since the other follows from the source
			v = table.Float(p.Cell.Link.Speed - p.Cell.Link.Load)
		}
		if r != free {
			all = append(append(all, v.String()...), 0)
		}
		if r == equal {
			needed = append(append(needed, v.String()...), 0)
		}
	}
	return string(all), string(needed)
}

var (
	errNoPartner = errors.New("no row differs from it only as versus says")
	errAmbiguous = errors.New("several rows differ from it only as versus says; name one more column there")
)

// partner returns the one point that pairs with p.
func (pr *pairing) partner(p *point) (*point, error) {
	exact, rough := pr.keys(p)
	best := pr.exact[exact]
	if len(best) == 0 {
		least := len(pr.rules) + 2
		for _, other := range pr.rough[rough] {
			if d, ok := pr.distance(p, other); ok && d < least {
				best, least = []*point{other}, d
			} else if ok && d == least {
				best = append(best, other)
			}
		}
	}
	switch len(best) {
	case 0:
		return nil, errNoPartner
	case 1:
		return best[0], nil
	}
	return nil, errAmbiguous
}

// distance counts the coordinates that differ, and reports whether they all may.
func (pr *pairing) distance(a, b *point) (differences int, ok bool) {
	sameLink := !slices.Contains(pr.rules, link) || a.Cell == nil || b.Cell == nil || a.Cell.Link == b.Cell.Link || a.Cell.Queue == nil || b.Cell.Queue == nil
	if !sameLink {
		differences++
	}
	for i, r := range pr.rules {
		x, y := a.Values[i], b.Values[i]
		switch same := grid.Same(x, y); {
		case r == link:
			sameLink = sameLink || same && !x.IsNull()
		case same || r == free:
		case r == preferred || r == shared && (x.IsNull() || y.IsNull()):
			differences++
		default:
			return 0, false
		}
	}
	return differences, sameLink
}
