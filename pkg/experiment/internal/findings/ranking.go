package findings

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// Ranking measures how far each source's curve lies from the reference's.
type Ranking struct {
	*grid.Compare
	// simulated is set if there are simulated cells, which alone are then compared.
	simulated         bool
	others, reference *points
	packets           int // the column
	// arrived holds the packets of each replication of each cell. It is 0 where
	// the cell says nothing of its source, and NaN where packets are not counted.
	arrived map[*grid.Cell][]float64
}

// NewRanking starts the ranking that a grid asks for.
func NewRanking(g *grid.Grid) *Ranking {
	layout := g.Layout(result.Cells)
	return &Ranking{
		Compare:   g.Compare,
		simulated: slices.ContainsFunc(g.Cells, func(c grid.Cell) bool { return c.Engine == kind.Lindley }),
		others:    newPoints(layout, g.Compare.Column), reference: newPoints(layout, g.Compare.Column),
		packets: table.Index(layout.All, "packets"), arrived: map[*grid.Cell][]float64{},
	}
}

// Add shows the ranking a row of any table.
func (r *Ranking) Add(row *Row) {
	if row.Layout.Table != result.Cells || r.simulated && row.Cell.Engine != kind.Lindley {
		return
	}
	packets := row.Values[r.packets].Float()
	if row.Values[r.others.status] == table.Text(string(result.NotApplicable)) {
		packets = 0
	}
	if row.Source.Name != r.Reference {
		r.others.add(row)
		r.arrived[row.Cell] = append(r.arrived[row.Cell], packets)
	} else if packets != 0 {
		r.reference.add(row)
	}
}

// Places returns the sources, nearest first, and then those that have no rank.
func (r *Ranking) Places() []*Place {
	var places []*Place
	index := map[*grid.Source]*Place{}
	pairs := newPairing(r.reference, []string{"source"})
	partners, least := make([]*point, len(r.others.list)), map[*point]float64{}
	for i, p := range r.others.list {
		if index[p.Source] == nil {
			index[p.Source] = &Place{Source: p.Source, StandIn: p.StandIn, Foreign: p.Foreign}
			places = append(places, index[p.Source])
		}
		partner, err := pairs.partner(p)
		if err != nil || !(partner.mean() > 0) {
			index[p.Source].ambiguous = index[p.Source].ambiguous || errors.Is(err, errAmbiguous)
			continue
		}
		partners[i], least[partner] = partner, cmp.Or(least[partner], partner.mean())
		for _, v := range p.values {
			if v.Float() > 0 {
				least[partner] = min(least[partner], v.Float())
			}
		}
	}
	for i, p := range r.others.list {
		if partner := partners[i]; partner != nil {
			arrived := r.arrived[p.Cell]
			index[p.Source].add(p, partner, arrived, func(replication int) float64 {
				return min(least[partner], r.floor(partner.mean(), arrived[replication], p.values[replication].IsNull()))
			})
		}
	}
	for _, place := range places {
		place.measure()
	}
	slices.SortStableFunc(places, func(a, b *Place) int {
		return cmp.Or(cmp.Compare(a.standing(), b.standing()), cmp.Compare(a.distance, b.distance))
	})
	var lows, highs []float64
	for _, place := range places {
		if place.standing() == ranked {
			lows, highs = append(lows, place.low), append(highs, place.high)
		}
	}
	slices.Sort(lows)
	slices.Sort(highs)
	for i, place := range places {
		// Two sources are in a known order only if their intervals lie apart.
		nearer, _ := slices.BinarySearch(highs, place.low)
		notFurther, _ := slices.BinarySearch(lows, math.Nextafter(place.high, math.Inf(1)))
		place.describe(r.Compare, [...]int{i + 1, nearer + 1, notFurther})
	}
	return places
}

// floor returns what a value of 0, or a missing one, counts as beside the reference's level.
func (r *Ranking) floor(level, packets float64, missing bool) float64 {
	switch {
	case missing || !(packets > 0):
	case r.Column == "loss_packets" || r.Column == "loss_bytes":
		return 0.5 / packets
	case r.Column == "dropped_packets":
		return 0.5
	}
	return level / 1000
}
