package findings

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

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
}

// NewRanking starts the ranking that a grid asks for.
func NewRanking(g *grid.Grid) *Ranking {
	layout := g.Layout(result.Cells)
	return &Ranking{
		Compare:   g.Compare,
		simulated: slices.ContainsFunc(g.Cells, func(c grid.Cell) bool { return c.Engine == kind.Lindley }),
		others:    newPoints(layout, g.Compare.Column), reference: newPoints(layout, g.Compare.Column),
	}
}

// Add shows the ranking a row of any table.
func (r *Ranking) Add(row *Row) {
	switch {
	case row.Layout.Table != result.Cells || r.simulated && row.Cell.Engine != kind.Lindley:
	case row.Source.Name == r.Reference:
		r.reference.add(row)
	default:
		r.others.add(row)
	}
}

// Place is one source's row of the table ranking.
type Place struct {
	Source           *grid.Source
	StandIn, Foreign bool
	Rows             result.Rows

	// By replication: sums of the log ratios and of their sizes, and their number.
	signed, absolute, terms []float64
	points, missed          int
	distances               []float64
	ambiguous               bool
	distance, bias          float64
}

// Places returns the sources, nearest first. One that gives zero or nothing where
// the reference has a value is infinitely wrong there, and ranks after those that do not.
func (r *Ranking) Places() []*Place {
	var places []*Place
	index := map[*grid.Source]*Place{}
	pairs := newPairing(r.reference, []string{"source"})
	for _, p := range r.others.list {
		place := index[p.Source]
		if place == nil {
			place = &Place{Source: p.Source, StandIn: p.StandIn, Foreign: p.Foreign}
			index[p.Source], places = place, append(places, place)
		}
		if partner, err := pairs.partner(p); err == nil && partner.mean() > 0 {
			place.add(p, partner)
		} else if errors.Is(err, errAmbiguous) {
			place.ambiguous = true
		}
	}
	for _, place := range places {
		place.measure()
	}
	slices.SortStableFunc(places, func(a, b *Place) int {
		return cmp.Or(cmp.Compare(min(b.points, 1), min(a.points, 1)), cmp.Compare(min(a.missed, 1), min(b.missed, 1)), cmp.Compare(a.distance, b.distance))
	})
	for i, place := range places {
		place.describe(i+1, r.Compare)
	}
	return places
}

func (p *Place) add(own, reference *point) {
	p.StandIn, p.Foreign = p.StandIn || reference.StandIn, p.Foreign || reference.Foreign
	level, compared := reference.mean(), false
	for i, v := range own.values {
		if i == len(p.terms) {
			p.signed, p.absolute, p.terms = append(p.signed, 0), append(p.absolute, 0), append(p.terms, 0)
		}
		if !(v.Float() > 0) {
			p.missed++
			continue
		}
		ratio := math.Log(v.Float() / level)
		p.signed[i], p.absolute[i], p.terms[i], compared = p.signed[i]+ratio, p.absolute[i]+math.Abs(ratio), p.terms[i]+1, true
	}
	if compared {
		p.points++
	}
}

func (p *Place) measure() {
	var biases []float64
	for i, n := range p.terms {
		if n > 0 {
			p.distances, biases = append(p.distances, p.absolute[i]/n), append(biases, p.signed[i]/n)
		}
	}
	p.distance, p.bias = stat.Mean(p.distances, nil), stat.Mean(biases, nil)
}

func (p *Place) describe(rank int, c *grid.Compare) {
	var place, sd, least, most table.Value
	note := "it shares no point with the reference at which both are above 0"
	if p.ambiguous {
		note = "the reference is swept, and none of its variants is this source's own; give its keys one value each"
	}
	if p.points > 0 {
		place, note = table.Int(rank), ""
		sd, least, most = table.Float(stat.StdDev(p.distances, nil)), table.Float(slices.Min(p.distances)), table.Float(slices.Max(p.distances))
	}
	if p.points > 0 && p.missed > 0 {
		note = fmt.Sprintf("%d values are 0 or missing where the reference's are not; they are left out, and it ranks after sources with none", p.missed)
	}
	p.Rows.Add(result.Ranking, place, table.Text(c.Reference), table.Text(c.Column), table.Float(p.distance), sd, least, most,
		table.Float(p.bias), table.Int(p.points), table.Int(len(p.distances)), table.Text(note))
}
