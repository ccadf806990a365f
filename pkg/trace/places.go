package trace

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
)

// header lists the columns of a table. Their names are empty if it has none.
type header struct {
	names []string
	// idle marks the columns that cannot be times or sizes: empty ones and a row index.
	idle []bool
}

// places holds the index of each column that is used, or -1.
type places struct{ time, size, class, dest int }

func (h *header) describe(i int) string {
	switch {
	case i < 0:
		return ""
	case h.names[i] == "":
		return fmt.Sprint(i + 1)
	}
	return h.names[i]
}

func (h *header) list() string {
	if strings.Join(h.names, "") == "" {
		return fmt.Sprintf("the table has %s and no header", count(len(h.names), "column"))
	}
	return fmt.Sprintf("the columns are %q", h.names[:min(len(h.names), 30)])
}

// find returns the column that a key picks, or -1 if the key is not given.
func (h *header) find(key string, ref Ref) (int, error) {
	if ref == "" {
		return -1, nil
	}
	if number, ok := ref.number(); ok {
		if number < 1 || number > len(h.names) {
			return 0, fmt.Errorf("%s is %d, but columns are numbered from 1 and %s", key, number, h.list())
		}
		return number - 1, nil
	}
	found := h.where(func(name string) bool { return name == string(ref) })
	if len(found) == 0 {
		found = h.where(func(name string) bool { return sameName(name, ref) })
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, fmt.Errorf("%s is %q, which names %d columns; give its number instead", key, ref, len(found))
	case strings.Join(h.names, "") == "":
		return 0, fmt.Errorf("%s is %q, but %s; give its number instead", key, ref, h.list())
	}
	return 0, fmt.Errorf("%s is %q, but no column has that name; %s", key, ref, param.Suggest(string(ref), h.names))
}

func sameName(name string, ref Ref) bool {
	return name != "" && slices.Equal(words(name), words(string(ref)))
}

func (h *header) where(test func(name string) bool) (found []int) {
	for i, name := range h.names {
		if test(name) {
			found = append(found, i)
		}
	}
	return found
}

// place decides which column is which: by key, then by name, then by position.
func (h *header) place(o *Options) (p places, err error) {
	for _, c := range []struct {
		key   string
		ref   Ref
		index *int
	}{
		{"time_column", o.TimeColumn, &p.time}, {"size_column", o.SizeColumn, &p.size},
		{"class_column", o.ClassColumn, &p.class}, {"destination_column", o.DestinationColumn, &p.dest},
	} {
		if *c.index, err = h.find(c.key, c.ref); err != nil {
			return p, err
		}
	}
	first, second := timeRole, gapRole
	if o.Gaps != nil && *o.Gaps {
		first, second = second, first
	}
	if err := cmp.Or(h.byRole(&p, &p.time, first, "time_column"), h.byRole(&p, &p.time, second, "time_column"),
		h.byRole(&p, &p.size, sizeRole, "size_column"), h.byRole(&p, &p.dest, destinationRole, "")); err != nil {
		return p, err
	}
	return h.placeRest(p)
}

// byRole fills in a place that is still open with the column whose name has the
// role. If there are several, the key must choose; without a key, the first serves.
func (h *header) byRole(p *places, place *int, wanted role, key string) error {
	found := h.where(func(name string) bool { return readHeading(name).role == wanted })
	found = slices.DeleteFunc(found, func(i int) bool { return i == p.time || i == p.size })
	if *place >= 0 || len(found) == 0 {
		return nil
	}
	*place = found[0]
	// All of tshark's frame.time fields tell the same time.
	alike := wanted == timeRole && !slices.ContainsFunc(found, func(i int) bool { return !strings.HasPrefix(h.names[i], "frame.") })
	if len(found) == 1 || key == "" || alike {
		return nil
	}
	a, b := found[0], found[1]
	return fmt.Errorf("columns %d (%q) and %d (%q) could each be the one to read; set %s", a+1, h.names[a], b+1, h.names[b], key)
}

// placeRest takes the columns that are left, if there is no choice among them.
func (h *header) placeRest(p places) (places, error) {
	var free []int
	for i := range h.names {
		if !h.idle[i] && i != p.time && i != p.size && i != p.class && i != p.dest {
			free = append(free, i)
		}
	}
	switch {
	case p.time >= 0 && p.time == p.size:
		return p, fmt.Errorf("time_column and size_column are both column %d; change one", p.time+1)
	case p.time >= 0 && p.size >= 0:
	case p.time < 0 && p.size < 0 && len(free) == 2 && !namesOther(h.names[free[0]]) && !namesOther(h.names[free[1]]):
		p.time, p.size = free[0], free[1]
	case p.time < 0 && p.size < 0 && len(free) < 2:
		return p, fmt.Errorf("the table has %s with values, but a trace needs a time and a size; "+
			"if its lines divide otherwise, set delimiter", count(len(free), "column"))
	case p.time < 0 && p.size < 0:
		return p, fmt.Errorf("%s; say which to read with time_column and size_column", h.list())
	case p.time < 0 && len(free) == 1 && len(h.names) <= 3 && !namesOther(h.names[free[0]]):
		p.time = free[0]
	case p.size < 0 && len(free) == 1 && len(h.names) <= 3 && !namesOther(h.names[free[0]]):
		p.size = free[0]
	case p.time < 0:
		return p, fmt.Errorf("%s, and none is known to hold times; set time_column", h.list())
	default:
		return p, fmt.Errorf("%s, and none is known to hold sizes; set size_column", h.list())
	}
	return p, nil
}

// namesOther reports whether a column is by its name neither a time nor a size on the wire.
func namesOther(name string) bool {
	return slices.ContainsFunc(words(name), func(word string) bool {
		return slices.Contains(strings.Fields("no number num id index seq port class dscp protocol ttl flow count packets cap caplen captured"), word)
	})
}
