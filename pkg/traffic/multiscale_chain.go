package traffic

import (
	"math"
	"math/bits"
	"slices"

	"lindley/pkg/internal/param"
)

// packetChain gives a [Multiscale] its packets. It is a Markov chain on groups of
// sizes, whose steps each bring a gap, and depend on the class of the quantum.
type packetChain struct {
	quantum, meanSize float64
	groups            []sizeGroup
	classes           []chainClass
}

type sizeGroup struct {
	sizes        outcomes
	mean, square float64
	shortest     float64 // of the gaps that follow
}

type chainClass struct {
	// first picks the group after a random byte's packet, which is how a quantum starts.
	first picker
	// rows holds the steps from each group. A step is the bits of its gap's slack,
	// which is the gap less the group's shortest, with the next group in the last eight.
	rows []outcomes
	// reach is how far, on average, the packet that ends a quantum runs past it.
	reach int64
	// give is the share by which the shortest gaps may shrink. The more the sizes
	// differ, the more packets a quantum can be dealt by chance than its time holds.
	give float64
}

const groupBits = 0xff

// outcomes is a [picker] that holds values in place of indices. Each step of a chain
// waits for the one before, so the load that this saves is most of its time.
type outcomes []struct{ keep, kept, other uint64 }

func newOutcomes(values []uint64, weights []float64) outcomes {
	table := make(outcomes, len(values))
	for i, a := range newPicker(weights) {
		table[i].keep, table[i].kept, table[i].other = a.keep, values[i], values[a.other]
	}
	return table
}

func (o outcomes) at(random uint64) uint64 {
	i, rest := bits.Mul64(random, uint64(len(o)))
	cell := &o[i]
	_, kept := bits.Sub64(rest, cell.keep, 0)
	return cell.other ^ (cell.other^cell.kept)&-kept
}

func newPacketChain(groups []MultiscaleGroup, quantum float64) (*packetChain, error) {
	c := &packetChain{quantum: quantum}
	var packets, bytes float64
	for _, g := range groups {
		own, sizes, weights := sizeGroup{shortest: slices.Min(g.Gaps)}, []uint64{}, []float64{}
		for i, size := range g.Sizes {
			sizes, weights = append(sizes, uint64(size)), append(weights, float64(g.Counts[i]))
			all := float64(weights[i] * float64(size))
			own.mean, own.square = own.mean+all, own.square+float64(all*float64(size))
		}
		count := total(weights)
		packets, bytes = packets+count, bytes+own.mean
		own.sizes, own.mean, own.square = newOutcomes(sizes, weights), own.mean/count, own.square/count
		c.groups = append(c.groups, own)
	}
	c.meanSize = bytes / packets
	for class := range groups[0].Steps {
		k, err := c.class(groups, class)
		if err != nil {
			return nil, err
		}
		c.classes = append(c.classes, k)
	}
	// A class of very few quanta may have been left no packet. It borrows a neighbour's.
	filled := slices.IndexFunc(c.classes, func(k chainClass) bool { return k.first != nil })
	if filled < 0 {
		return nil, param.Errorf("group", "has no steps")
	}
	for class, k := range c.classes {
		if k.first != nil {
			filled = class
		}
		c.classes[class] = c.classes[filled]
	}
	return c, nil
}

func (c *packetChain) class(groups []MultiscaleGroup, class int) (chainClass, error) {
	rows, after := make([]outcomes, len(groups)), make([]float64, len(groups))
	var packets, squares float64
	for i, g := range groups {
		var steps []uint64
		var weights []float64
		for t := range slices.Chunk(g.Steps[class], 3) {
			gap, next, count := g.Gaps[t[0]], t[1], float64(t[2])
			if len(groups[next].Steps[class]) == 0 {
				return chainClass{}, param.Errorf("group", "number %d: row %d of steps leads to a group whose own row is empty", i+1, class+1)
			}
			steps, weights = append(steps, math.Float64bits(gap-c.groups[i].shortest)&^groupBits|uint64(next)), append(weights, count)
			after[next], squares = after[next]+float64(count*c.groups[i].mean), squares+float64(count*c.groups[i].square)
		}
		if packets += total(weights); steps != nil {
			rows[i] = newOutcomes(steps, weights)
		}
	}
	if squares == 0 {
		return chainClass{}, nil
	}
	bytes := total(after)
	variation := math.Sqrt(max(0, squares*packets/(bytes*bytes)-1))
	return chainClass{newPicker(after), rows, int64(squares / (2 * bytes)), min(variation, 1.5) / 3}, nil
}
