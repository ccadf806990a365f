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
	paths, randomPath, cross := b.surveyPath()
	for _, name := range b.sources {
		variants, random := b.survey(append([]string{name}, cross...))
		variants, random = decode.Times(variants, paths), random || randomPath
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

// surveyPath returns how many variants the hops have at most, counting those of the
// queues that they name, whether any is random, and the names of their cross traffic.
func (b *block) surveyPath() (variants int, random bool, cross []string) {
	var sections []string
	for _, hop := range b.hops {
		sections = append(sections, "hop."+hop)
		for _, queue := range b.namedQueues(hop) {
			sections = append(sections, "queue."+queue)
		}
		for _, mention := range b.mentions("hop." + hop) {
			cross = append(cross, mention.Scalar.(string))
		}
	}
	variants = 1
	for _, section := range distinct(sections) {
		variants, random = decode.Times(variants, b.spaces[section].Len()), random || mayBeRandom(b.spaces[section])
	}
	return variants, random, cross
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// survey returns how many variants some sources have together, counting those of the
// sources that they need, and whether any of them is random.
func (b *block) survey(names []string) (variants int, random bool) {
	variants = 1
	for family, i := distinct(names), 0; i < len(family); i++ {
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
