package scenario

import (
	"slices"
	"strconv"

	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
)

// withinLimit refuses a grid that is too large, from the lengths of its axes alone.
func (r *reader) withinLimit(blocks []*block, limit int) bool {
	cells := 0
	for _, b := range blocks {
		cells = min(cells+b.count(r.grid.Capacity), decode.Many)
	}
	if cells <= limit {
		return true
	}
	size := strconv.Itoa(cells)
	if cells == decode.Many {
		size = "over 10^18"
	}
	r.faults.Addf(r.grid.Root.Nearest("max_cells"), "max_cells",
		"the grid has %s cells, and the limit is %d; shorten an axis, or raise the limit with max_cells or --max-cells", size, limit)
	return false
}

// count returns the number of cells and searches, before exclusions and repeats are taken out.
func (b *block) count(capacity *grid.Capacity) int {
	if len(b.zips) > 0 {
		return decode.Times(b.zips[0].length, b.pinned(0).count(capacity))
	}
	links, total := 1, 0
	if link := b.spaces["link"]; link != nil {
		links = link.Len()
	}
	for _, name := range b.sources {
		variants, random := b.survey(name)
		each := 0
		add := func(links int, simulated bool) {
			for _, queue := range b.queues {
				space, runs := b.spaces["queue."+queue], 1
				if simulated && (random || mayBeRandom(space)) {
					runs = b.replications
				}
				each = min(each+decode.Times(links, space.Len(), runs), decode.Many)
			}
		}
		for _, e := range b.engines {
			if e.SourceOnly {
				each++
			} else {
				add(links, e == kind.Lindley)
			}
		}
		for _, e := range b.searchers() {
			if capacity != nil && capacity.VarySpeed {
				add(1, e == kind.Lindley)
			} else if capacity != nil {
				add(links, e == kind.Lindley)
			}
		}
		if random {
			each = max(each, b.replications)
		}
		total = min(total+decode.Times(variants, max(each, 1), b.spaces["seed"].Len(), b.spaces["warmup"].Len()), decode.Many)
	}
	return total
}

// survey returns how many variants a source has, counting those of the sources
// that it needs, and whether any of them is random.
func (b *block) survey(name string) (variants int, random bool) {
	variants = 1
	for family, i := []string{name}, 0; i < len(family); i++ {
		space := b.spaces["source."+family[i]]
		variants, random = decode.Times(variants, space.Len()), random || mayBeRandom(space)
		for _, mention := range b.needs(family[i]) {
			if next := mention.Scalar.(string); !slices.Contains(family, next) {
				family = append(family, next)
			}
		}
	}
	return variants, random
}

func mayBeRandom(space *decode.Space) (random bool) {
	space.Survey(func(s decode.Setting) { random = random || isRandom(s) })
	return random
}

// isRandom reports whether a setting makes a source or queue draw random numbers.
func isRandom(s decode.Setting) bool {
	switch s.Path {
	case kind.Sources.Key:
		return !kind.Sources.Find(s.Value.String()).Fixed
	case "overflow", "queue.overflow":
		return s.Value.String() == "red"
	case "discipline", "queue.discipline":
		return s.Value.String() == "pie"
	}
	return false
}
