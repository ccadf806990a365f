package findings

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/portable"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/stats"
	"lindley/pkg/table"
)

// Place is one source's row of the table ranking.
type Place struct {
	Source           *grid.Source
	StandIn, Foreign bool
	Rows             result.Rows

	// By replication: sums of the log ratios and of their sizes, and their number.
	signed, absolute, terms []float64
	points, floored         int
	// random is set if another replication would differ, and transform if the source
	// is made of the reference's own packets.
	random, transform, ambiguous bool
	// drift sums, over the points, the relative error of a reference that is random.
	drift float64

	distances []float64
	// low and high bound the distance's 95% interval.
	distance, low, high, bias float64
}

// add compares one point, given the packets that arrived in each of its replications.
func (p *Place) add(own, reference *point, arrived []float64, floor func(replication int) float64) {
	p.StandIn, p.Foreign = p.StandIn || reference.StandIn, p.Foreign || reference.Foreign
	level, compared := reference.mean(), false
	for i, v := range own.values {
		if i == len(p.terms) {
			p.signed, p.absolute, p.terms = append(p.signed, 0), append(p.absolute, 0), append(p.terms, 0)
		}
		x := v.Float()
		if arrived[i] == 0 {
			continue
		} else if !(x > 0) {
			x = floor(i)
			p.floored++
		}
		ratio := portable.Log(x / level)
		p.signed[i], p.absolute[i], p.terms[i], compared = p.signed[i]+ratio, p.absolute[i]+math.Abs(ratio), p.terms[i]+1, true
	}
	if !compared {
		return
	}
	if p.points++; p.points == 1 {
		theirs := Origins(reference.Source)
		p.transform = !slices.ContainsFunc(Origins(p.Source), func(own *grid.Source) bool {
			return !slices.ContainsFunc(theirs, func(s *grid.Source) bool { return s.Name == own.Name })
		})
	}
	c := own.Cell
	p.random = p.random || c.Engine == kind.Lindley && (c.Source.Random || c.Queue.Random)
	if len(reference.values) > 1 {
		levels := make([]float64, len(reference.values))
		for i, v := range reference.values {
			levels[i] = v.Float()
		}
		p.drift += portable.Log(stats.Summarise(levels).High / level)
	}
}

// Origins returns the sources whose very packets a source passes on, transformed or not.
func Origins(s *grid.Source) (all []*grid.Source) {
	if s.Node.Get("of") == nil {
		return []*grid.Source{s}
	}
	for _, need := range s.Needs {
		all = append(all, Origins(need)...)
	}
	return all
}

func (p *Place) measure() {
	var biases []float64
	for i, n := range p.terms {
		if n > 0 {
			p.distances, biases = append(p.distances, p.absolute[i]/n), append(biases, p.signed[i]/n)
		}
	}
	x := stats.Summarise(p.distances)
	p.distance, p.low, p.high, p.bias = x.Mean, x.Mean, x.Mean, stats.Summarise(biases).Mean
	if margin := x.High - x.Mean; margin > 0 {
		// A wide spread comes of replications far above the mean, since none can be below 0.
		p.low, p.high = x.Mean*portable.Exp(-margin/x.Mean), x.High
	} else if p.random && len(p.distances) == 1 {
		p.low, p.high = 0, math.MaxFloat64
	}
	drift := max(0, p.drift/float64(p.points))
	p.low, p.high = p.low-drift, p.high+drift
}

// The standings of a place, in the order of the table.
const (
	ranked = iota
	transformed
	incomparable
)

func (p *Place) standing() int {
	switch {
	case p.points == 0:
		return incomparable
	case p.transform:
		return transformed
	}
	return ranked
}

// describe fills the row, given the rank and the best and worst that are open.
func (p *Place) describe(c *grid.Compare, ranks [3]int) {
	var rank, low, high, sd, least, most table.Value
	var notes []string
	switch standing := p.standing(); {
	case standing == ranked:
		rank, low, high = table.Int(ranks[0]), table.Int(ranks[1]), table.Int(ranks[2])
		if p.random && len(p.distances) == 1 && ranks[1] < ranks[2] {
			notes = append(notes, "one replication leaves its rank open")
		}
	case standing == transformed:
		notes = append(notes, "made of the reference's own packets, so it is no model and has no rank")
	case p.ambiguous:
		notes = append(notes, "the reference is swept, and none of its variants is this source's own; give its keys one value each")
	default:
		notes = append(notes, "it shares no point with the reference at which that is above 0")
	}
	if n := float64(len(p.distances)); n > 0 {
		sd = table.Float(math.Sqrt(stats.MomentsOf(p.distances).Variance * n / (n - 1)))
		least, most = table.Float(slices.Min(p.distances)), table.Float(slices.Max(p.distances))
		if empty := len(p.terms) - len(p.distances); empty > 0 {
			notes = append(notes, fmt.Sprintf("%d of %d replications made no packets, and are left out", empty, len(p.terms)))
		}
	}
	if p.floored > 0 {
		floor := "a thousandth of the reference"
		if strings.HasPrefix(c.Column, "loss_") || c.Column == "dropped_packets" {
			floor = "half a dropped packet"
		}
		notes = append(notes, fmt.Sprintf("%d of its values are 0 or missing, and count at a floor of at most %s", p.floored, floor))
	}
	p.Rows.Add(result.Ranking, rank, table.Text(c.Reference), table.Text(c.Column), table.Float(p.distance), sd, least, most,
		table.Float(p.bias), table.Int(p.points), table.Int(len(p.distances)), table.Text(strings.Join(notes, "; ")), low, high)
}
