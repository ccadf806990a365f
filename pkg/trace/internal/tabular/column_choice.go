package tabular

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/trace/internal/decode"
)

// Header lists the columns of a table. Their names are empty if it has none.
type Header struct {
	Names []string
	// Idle marks the columns that cannot be times or sizes: empty ones and a row index.
	Idle []bool
}

// Places holds the index of each column that is used, or -1.
type Places struct{ Time, Size, Class, Dest int }

func (h *Header) describe(i int) string {
	switch {
	case i < 0:
		return ""
	case h.Names[i] == "":
		return fmt.Sprint(i + 1)
	}
	return h.Names[i]
}

func (h *Header) list() string {
	if strings.Join(h.Names, "") == "" {
		return fmt.Sprintf("the table has %s and no header", decode.Count(len(h.Names), "column"))
	}
	return fmt.Sprintf("the columns are %q", h.Names[:min(len(h.Names), 30)])
}

// find returns the column that a key picks, or -1 if the key is not given.
func (h *Header) find(key string, ref decode.Ref) (int, error) {
	if ref == "" {
		return -1, nil
	}
	if number, ok := ref.Number(); ok {
		if number < 1 || number > len(h.Names) {
			return 0, fmt.Errorf("%s is %d, but columns are numbered from 1 and %s", key, number, h.list())
		}
		return number - 1, nil
	}
	found := h.where(func(name string) bool { return name == string(ref) })
	if len(found) == 0 {
		found = h.where(func(name string) bool { return SameName(name, ref) })
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, fmt.Errorf("%s is %q, which names %d columns; give its number instead", key, ref, len(found))
	case strings.Join(h.Names, "") == "":
		return 0, fmt.Errorf("%s is %q, but %s; give its number instead", key, ref, h.list())
	}
	return 0, fmt.Errorf("%s is %q, but no column has that name; %s", key, ref, param.Suggest(string(ref), h.Names))
}

// SameName ignores case and punctuation.
func SameName(name string, ref decode.Ref) bool {
	return name != "" && slices.Equal(Words(name), Words(string(ref)))
}

func (h *Header) where(test func(name string) bool) (found []int) {
	for i, name := range h.Names {
		if test(name) {
			found = append(found, i)
		}
	}
	return found
}

// Place decides which column is which: by key, then by name, then by position.
func (h *Header) Place(o *decode.Keys) (p Places, err error) {
	for _, c := range []struct {
		key   string
		ref   decode.Ref
		index *int
	}{
		{"time_column", o.TimeColumn, &p.Time}, {"size_column", o.SizeColumn, &p.Size},
		{"class_column", o.ClassColumn, &p.Class}, {"destination_column", o.DestinationColumn, &p.Dest},
	} {
		if *c.index, err = h.find(c.key, c.ref); err != nil {
			return p, err
		}
	}
	first, second := TimeRole, GapRole
	if o.Gaps != nil && *o.Gaps {
		first, second = second, first
	}
	if err := cmp.Or(h.byRole(&p, &p.Time, first, "time_column"), h.byRole(&p, &p.Time, second, "time_column"),
		h.byRole(&p, &p.Size, SizeRole, "size_column"), h.byRole(&p, &p.Dest, destinationRole, "")); err != nil {
		return p, err
	}
	return h.placeRest(p)
}

// byRole fills in a place that is still open with the column whose name has the
// role. If there are several, the key must choose; without a key, the first serves.
func (h *Header) byRole(p *Places, place *int, wanted role, key string) error {
	found := h.where(func(name string) bool { return ReadHeading(name).Role == wanted })
	found = slices.DeleteFunc(found, func(i int) bool { return i == p.Time || i == p.Size })
	if *place >= 0 || len(found) == 0 {
		return nil
	}
	*place = found[0]
	// All of tshark's frame.time fields tell the same time.
	alike := wanted == TimeRole && !slices.ContainsFunc(found, func(i int) bool { return !strings.HasPrefix(h.Names[i], "frame.") })
	if len(found) == 1 || key == "" || alike {
		return nil
	}
	a, b := found[0], found[1]
	return fmt.Errorf("columns %d (%q) and %d (%q) could each be the one to read; set %s", a+1, h.Names[a], b+1, h.Names[b], key)
}

// placeRest takes the columns that are left, if there is no choice among them.
func (h *Header) placeRest(p Places) (Places, error) {
	var free []int
	for i := range h.Names {
		if !h.Idle[i] && i != p.Time && i != p.Size && i != p.Class && i != p.Dest {
			free = append(free, i)
		}
	}
	switch {
	case p.Time >= 0 && p.Time == p.Size:
		return p, fmt.Errorf("time_column and size_column are both column %d; change one", p.Time+1)
	case p.Time >= 0 && p.Size >= 0:
	case p.Time < 0 && p.Size < 0 && len(free) == 2 && !namesOther(h.Names[free[0]]) && !namesOther(h.Names[free[1]]):
		p.Time, p.Size = free[0], free[1]
	case p.Time < 0 && p.Size < 0 && len(free) < 2:
		return p, fmt.Errorf("the table has %s with values, but a trace needs a time and a size; "+
			"if its lines divide otherwise, set delimiter", decode.Count(len(free), "column"))
	case p.Time < 0 && p.Size < 0:
		return p, fmt.Errorf("%s; say which to read with time_column and size_column", h.list())
	case p.Time < 0 && len(free) == 1 && len(h.Names) <= 3 && !namesOther(h.Names[free[0]]):
		p.Time = free[0]
	case p.Size < 0 && len(free) == 1 && len(h.Names) <= 3 && !namesOther(h.Names[free[0]]):
		p.Size = free[0]
	case p.Time < 0:
		return p, fmt.Errorf("%s, and none is known to hold times; set time_column", h.list())
	default:
		return p, fmt.Errorf("%s, and none is known to hold sizes; set size_column", h.list())
	}
	return p, nil
}

// namesOther reports whether a column is by its name neither a time nor a size on the wire.
func namesOther(name string) bool {
	return slices.ContainsFunc(Words(name), func(word string) bool {
		return slices.Contains(strings.Fields("no number num id index seq port class dscp protocol ttl flow count packets cap caplen captured"), word)
	})
}
