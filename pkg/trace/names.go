package trace

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"lindley/pkg/internal/param"
)

// role is what a column's name says that it holds.
type role int

const (
	noRole role = iota
	timeRole
	gapRole
	sizeRole
	destinationRole
)

// timeUnit is factor x 10^shift seconds.
type timeUnit struct {
	shift  int
	factor int64
}

var timeUnits = map[string]timeUnit{
	"s": {0, 1}, "ms": {-3, 1}, "us": {-6, 1}, "ns": {-9, 1}, "ps": {-12, 1},
	"min": {0, 60}, "h": {0, 3600}, "d": {0, secondsPerDay},
}

// unitWords maps the ways to write a unit to a value of time_unit or size_unit.
// Multiples of bytes are known only to be refused.
var unitWords = func() map[string]string {
	words := map[string]string{}
	for unit, spellings := range map[string]string{
		"s":   "s sec secs second seconds",
		"ms":  "ms msec msecs milli millis millisec millisecond milliseconds",
		"us":  "us µs μs usec usecs µsec μsec micro micros microsec microsecond microseconds",
		"ns":  "ns nsec nsecs nano nanos nanosec nanosecond nanoseconds",
		"ps":  "ps psec picosecond picoseconds",
		"min": "min mins minute minutes", "h": "h hr hrs hour hours", "d": "d day days",
		"B": "b byte bytes octet octets", "bit": "bit bits",
		"multiple": "kb kib mb mib kbit kbits mbit kbyte kbytes kilobyte kilobytes",
	} {
		for word := range strings.FieldsSeq(spellings) {
			words[word] = unit
		}
	}
	return words
}()

func isTimeUnit(unit string) bool { return timeUnits[unit].factor > 0 }
func isSizeUnit(unit string) bool { return unit != "" && !isTimeUnit(unit) }

// namePattern matches a name without its punctuation. Its groups are the four
// roles, and then what may be a unit.
var namePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:frame|packet|pkt|wscol)*(?:` +
		`((?:abs|absolute|rel|relative|arrival|epoch|unix|utc|elapsed|capture|cls|date)?(?:timestamp|time|ts)(?:epoch|relative|rel|utc)?|t|epoch|arrival|elapsed)|` +
		`((?:time)?(?:gap|delta|diff|iat|ipd|interarrival|interpacketgap|interval)(?:time|t|displayed)?|dt)|` +
		`((?:wire|orig|original|total)?(?:size|length|len))|` +
		`((?:ip|ipv6|eth|def)?(?:destination|dest|dst)(?:ip|addr|address|host)?)` +
		`)(?:in)?(\pL*)$`)
})

// heading is what the name of a column says.
type heading struct {
	role role
	unit string
}

func words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func readHeading(name string) (h heading) {
	all := words(name)
	for i, word := range all {
		// A lone letter is a unit only at the end, and d or h never a whole name.
		if len(word) > 1 || i == len(all)-1 && (i > 0 || word == "s") {
			h.unit = cmp.Or(unitWords[word], h.unit)
		}
	}
	if m := namePattern().FindStringSubmatch(strings.Join(all, "")); m != nil && (m[5] == "" || m[5] == "s" || len(m[5]) > 1 && unitWords[m[5]] != "" || h.unit != "" && unitWords[m[5]] == h.unit) {
		h.role = timeRole + role(slices.IndexFunc(m[1:], func(group string) bool { return group != "" }))
		if h.unit == "" && m[5] != "s" { // which may be a plural
			h.unit = unitWords[m[5]]
		}
		return h
	}
	rest := slices.DeleteFunc(all, func(word string) bool { return unitWords[word] != "" || word == "packet" || word == "frame" })
	switch {
	case len(rest) == 0 && isSizeUnit(h.unit):
		h.role = sizeRole
	case len(rest) == 0 && h.unit != "" && timeUnits[h.unit].factor == 1:
		h.role = timeRole
	}
	return h
}

var gapWords = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\b(gaps?|delta|iat|inter ?arrival|since (the )?(previous|last))\b`)
})

// namesGaps reports whether a time column's name says that it holds gaps.
func namesGaps(name string) bool {
	return readHeading(name).role == gapRole || gapWords().MatchString(strings.Join(words(name), " "))
}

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
	for _, c := range []struct {
		key   string
		role  role
		index *int
	}{{"time_column", first, &p.time}, {"time_column", second, &p.time}, {"size_column", sizeRole, &p.size}, {"", destinationRole, &p.dest}} {
		found := slices.DeleteFunc(h.where(func(name string) bool { return readHeading(name).role == c.role }), func(i int) bool { return i == p.time || i == p.size })
		if *c.index >= 0 || len(found) == 0 {
			continue
		}
		// All of tshark's frame.time fields tell the same time.
		alike := c.role == timeRole && !slices.ContainsFunc(found, func(i int) bool { return !strings.HasPrefix(h.names[i], "frame.") })
		if len(found) > 1 && c.key != "" && !alike {
			return p, fmt.Errorf("columns %d (%q) and %d (%q) could each be the one to read; set %s", found[0]+1, h.names[found[0]], found[1]+1, h.names[found[1]], c.key)
		}
		*c.index = found[0]
	}
	return h.placeRest(p)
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
	case p.time < 0 && p.size < 0 && len(free) == 2:
		p.time, p.size = free[0], free[1]
	case p.time < 0 && p.size < 0 && len(free) < 2:
		return p, fmt.Errorf("the table has %s with values, but a trace needs a time and a size; if its lines divide otherwise, set delimiter", count(len(free), "column"))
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
