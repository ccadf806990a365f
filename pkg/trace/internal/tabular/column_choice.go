package tabular

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/decode"
)

// Places holds the index of each column that is used, or -1.
type Places struct {
	Time, Size, Class, Dest int
	// ends and ports list the columns that may name a packet's source and its
	// destination. The first that is not empty does.
	ends, ports [2][]int
}

// Place decides which column is which: by key, then by name, then by type, then by position.
func (h *Sample) Place(o *decode.Keys) (p Places, err error) {
	source := -1
	for _, c := range []struct {
		key   string
		ref   decode.Ref
		index *int
	}{
		{"time_column", o.TimeColumn, &p.Time}, {"size_column", o.SizeColumn, &p.Size}, {"class_column", o.ClassColumn, &p.Class},
		{"source_column", o.SourceColumn, &source}, {"destination_column", o.DestinationColumn, &p.Dest},
	} {
		if *c.index, err = h.find(c.key, c.ref); err != nil {
			return p, err
		}
	}
	p.ends = [2][]int{h.ends(source, sourceRole), h.ends(p.Dest, destinationRole)}
	p.ports = [2][]int{h.withRole(sourcePortRole), h.withRole(destinationPortRole)}
	first, second := TimeRole, GapRole
	if o.Gaps != nil && *o.Gaps {
		first, second = second, first
	}
	if err := cmp.Or(h.byRole(&p, &p.Time, first, "time_column"), h.byRole(&p, &p.Time, second, "time_column"),
		h.byRole(&p, &p.Size, SizeRole, "size_column"), h.byRole(&p, &p.Dest, destinationRole, "")); err != nil {
		return p, err
	}
	if p.Time < 0 && h.Type != nil {
		p.Time = h.onlyTypedTime()
	}
	var free []int
	for i := range h.Names {
		if !h.Idle[i] && !slices.Contains(slices.Concat([]int{p.Time, p.Size, p.Class, p.Dest}, p.ends[0]), i) {
			free = append(free, i)
		}
	}
	if o.Size > 0 {
		return h.placeWithoutSizes(o, p, free)
	}
	return h.placeRest(p, free)
}

// ends returns the column chosen, or else those with the role, with Ethernet addresses last.
func (h *Sample) ends(chosen int, wanted role) []int {
	if chosen >= 0 {
		return []int{chosen}
	}
	found := h.withRole(wanted)
	ethernet := func(i int) int { return strings.Count(h.Names[i], "eth.") }
	slices.SortStableFunc(found, func(a, b int) int { return ethernet(a) - ethernet(b) })
	return found
}

// onlyTypedTime returns the one column whose type is a time, as pandas' index may be, or -1.
func (h *Sample) onlyTypedTime() int {
	found := -1
	for i := range min(len(h.Names), maxSearched) {
		switch {
		case h.Type(i).Tick == 0 || quantity(h.Names[i]) != "" || h.holdsDates(i):
		case found >= 0:
			return -1
		default:
			found = i
		}
	}
	return found
}

// byRole fills in a place that is still open with the column whose name has the
// role. If there are several, the key must choose; without a key, the first serves.
func (h *Sample) byRole(p *Places, place *int, wanted role, key string) error {
	found := slices.DeleteFunc(h.withRole(wanted), func(i int) bool { return i == p.Time || i == p.Size })
	if *place >= 0 || len(found) == 0 {
		return nil
	}
	if english := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return matches(translatedWords, h.Names[i]) }); len(english) > 0 {
		found = english
	}
	*place = found[0]
	if i := slices.Index(h.Names, "frame.time_delta_displayed"); wanted == GapRole && i >= 0 {
		*place = i
		return nil
	}
	// All of tshark's frame.time fields tell the same time.
	alike := wanted == TimeRole && !slices.ContainsFunc(found, func(i int) bool { return !strings.HasPrefix(h.Names[i], "frame.") })
	if len(found) == 1 || key == "" || alike {
		return nil
	}
	a, b := found[0], found[1]
	return fmt.Errorf("columns %d (%q) and %d (%q) could each be the one to read; set %s", a+1, h.Names[a], b+1, h.Names[b], key)
}

// placeRest takes the columns that are left, if there is no choice among them.
func (h *Sample) placeRest(p Places, free []int) (Places, error) {
	named := p
	plain := !slices.ContainsFunc(free, func(i int) bool { return matches(otherWords, h.Names[i]) })
	switch {
	case p.Time >= 0 && p.Time == p.Size:
		return p, fmt.Errorf("time_column and size_column are both column %d; change one", p.Time+1)
	case p.Time >= 0 && p.Size >= 0:
	case p.Time < 0 && p.Size < 0 && len(free) == 2 && plain:
		p.Time, p.Size = free[0], free[1]
	case p.Time < 0 && p.Size < 0 && len(free) < 2 && len(h.Names) > 1 && h.Idle[0] && len(h.Column(0)) > 0 && len(h.Column(0)[0]) > 0:
		return p, fmt.Errorf("%s, of which the first labels the rows, so this is a series and not packets; if the labels are times, set time_column = 1", h.list())
	case p.Size < 0 && len(free) == 0 && len(p.ends[0]) > 0:
		return p, h.sizesUnknown()
	case p.Size < 0 && len(free) == 0, p.Time < 0 && p.Size < 0 && len(free) == 1:
		return p, fmt.Errorf("the table has %s with values, so the sizes are missing; if it holds times or gaps, set size to give every packet one", decode.Count(max(1, len(free)), "column"))
	case p.Time < 0 && p.Size < 0:
		return p, fmt.Errorf("%s; say which to read with time_column and size_column", h.list())
	case p.Time < 0 && len(free) == 1 && len(h.Names) <= 3 && plain:
		p.Time = free[0]
	case p.Size < 0 && len(free) == 1 && len(h.Names) <= 3 && plain:
		p.Size = free[0]
	case p.Time < 0:
		return p, fmt.Errorf("%s, and none is known to hold times; set time_column", h.list())
	default:
		return p, h.sizesUnknown()
	}
	// A place in the table is the weakest evidence, and gives way to any other.
	if what := quantity(h.Names[p.Size]); named.Size < 0 && what != "" {
		return p, fmt.Errorf("column %q seems to be %s, so the rows are readings and not packets; if it does hold their sizes, set size_column to it", h.Names[p.Size], what)
	}
	if name := h.Names[p.Time]; named.Time < 0 && name != "" && !matches(timeWords, name) && ReadHeading(name).Unit == "" && CountsRows(h.Column(p.Time), 3) {
		return p, fmt.Errorf("column %q seems to number the rows, so this is a series and not packets; if it does hold their times, set time_column to it", name)
	}
	return p, nil
}

func (h *Sample) sizesUnknown() error {
	return fmt.Errorf("%s, and none is known to hold sizes; set size_column, or size if they are missing", h.list())
}

// placeWithoutSizes is placeRest under the key size. A column may still give directions, by its signs.
func (h *Sample) placeWithoutSizes(o *decode.Keys, p Places, free []int) (Places, error) {
	if p.Size >= 0 && o.Sign == "" && !onlySigns(h.Column(p.Size)) {
		return p, fmt.Errorf("size is for a table without sizes, and this has them in column %s; remove that key", h.describe(p.Size))
	}
	if at := slices.IndexFunc(free, func(i int) bool { return i < maxSearched && onlySigns(h.Column(i)) }); p.Size < 0 && at >= 0 {
		p.Size = free[at]
		free = slices.Delete(free, at, at+1)
	}
	switch {
	case p.Size < 0 && o.Sign != "":
		return p, fmt.Errorf("%s, and none is known to hold signs; set size_column to the one that does", h.list())
	case p.Time >= 0:
	case len(free) == 1 && !matches(otherWords, h.Names[free[0]]):
		p.Time = free[0]
	case len(h.Names) == 2 && h.Names[0] == "" && h.Type == nil:
		return p, fmt.Errorf(`%s; set time_column, or decimal = "," if it is one column with decimal commas`, h.list())
	default:
		return p, fmt.Errorf("%s, and none is known to hold times; set time_column", h.list())
	}
	return p, nil
}
