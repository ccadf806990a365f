package tabular

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"lindley/pkg/trace/internal/decode"
)

// role is what a column's name says that it holds.
type role int

// The roles.
const (
	NoRole role = iota
	TimeRole
	GapRole
	SizeRole
	destinationRole
)

// TimeUnit is factor x 10^shift seconds.
type TimeUnit struct {
	Shift  int
	Factor int64
}

var timeUnits = map[string]TimeUnit{
	"s": {0, 1}, "ms": {-3, 1}, "us": {-6, 1}, "ns": {-9, 1}, "ps": {-12, 1},
	"min": {0, 60}, "h": {0, 3600}, "d": {0, decode.SecondsPerDay},
}

// UnitWords maps the ways to write a unit to a value of time_unit or size_unit.
// Multiples of bytes are known only to be refused.
var UnitWords = func() map[string]string {
	words := map[string]string{}
	for unit, spellings := range map[string]string{
		"s":   "s sec secs second seconds",
		"ms":  "ms msec msecs milli millis millisec millisecond milliseconds",
		"us":  "us µs μs usec usecs µsec μsec micro micros microsec microsecond microseconds",
		"ns":  "ns nsec nsecs nano nanos nanosec nanosecond nanoseconds",
		"ps":  "ps psec picosecond picoseconds",
		"min": "min mins minute minutes", "h": "h hr hrs hour hours", "d": "d day days",
		"B": "b byte bytes octet octets", "bit": "bit bits nbits numbits",
		"multiple": "kb kib mb mib kbit kbits mbit kbyte kbytes kilobyte kilobytes",
	} {
		for word := range strings.FieldsSeq(spellings) {
			words[word] = unit
		}
	}
	// A header in another language must not pass for one with no unit.
	for prefix, unit := range map[string]string{"": "s", "milli": "ms", "mili": "ms", "micro": "us", "mikro": "us", "nano": "ns"} {
		for word := range strings.FieldsSeq("sekunden sekunder secondes seconden secondi segundos") {
			words[prefix+word] = unit
		}
	}
	return words
}()

// IsTimeUnit reports whether a value of UnitWords is one of time.
func IsTimeUnit(unit string) bool { return timeUnits[unit].Factor > 0 }

// IsSizeUnit reports whether it is one of size.
func IsSizeUnit(unit string) bool { return unit != "" && !IsTimeUnit(unit) }

// namePattern matches a name without its punctuation. Its groups are the four
// roles, and then what may be a unit.
var namePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:frame|packet|pkt|wscol)*(?:` +
		`((?:abs|absolute|rel|relative|arrival|epoch|unix|utc|elapsed|capture|cls|date)?` +
		`(?:timestamp|time|ts)(?:epoch|relative|rel|utc)?|t|epoch|arrival|elapsed)|` +
		`((?:time)?(?:gap|delta|diff|iat|ipd|interarrival|interpacketgap|interval)(?:time|t|displayed)?|dt)|` +
		`((?:wire|orig|original|total)?(?:size|length|len))|` +
		`((?:ip|ipv6|eth|def)?(?:destination|dest|dst)(?:ip|addr|address|host)?)` +
		`)(?:in)?(` + strings.Join(slices.Sorted(maps.Keys(UnitWords)), "|") + `)?$`)
})

// heading is what the name of a column says.
type heading struct {
	Role role
	unit string
}

// Words returns the words of a name, in lower case.
func Words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// ReadHeading finds the role and the unit in the name of a column.
func ReadHeading(name string) (h heading) {
	all := Words(name)
	for i, word := range all {
		// None of "min_gap", "time of day" and "d" names a unit.
		unit, last := UnitWords[word], i == len(all)-1 && (i > 0 || len(word) > 1)
		if (len(word) > 1 && timeUnits[unit].Factor <= 1 || last) && (i == 0 || all[i-1] != "of") {
			h.unit = cmp.Or(unit, h.unit)
		}
	}
	if m := namePattern().FindStringSubmatch(strings.Join(all, "")); m != nil {
		suffix := m[5] // a unit as in timeMs, or a plural
		if len(suffix) > 1 {
			h.unit = cmp.Or(h.unit, UnitWords[suffix])
		}
		if suffix == "" || suffix == "s" || h.unit != "" && UnitWords[suffix] == h.unit {
			h.Role = TimeRole + role(slices.IndexFunc(m[1:], func(group string) bool { return group != "" }))
			return h
		}
	}
	rest := slices.DeleteFunc(all, func(word string) bool { return UnitWords[word] != "" || word == "packet" || word == "frame" })
	switch {
	case len(rest) == 0 && IsSizeUnit(h.unit):
		h.Role = SizeRole
	case len(rest) == 0 && h.unit != "" && timeUnits[h.unit].Factor == 1:
		h.Role = TimeRole
	}
	return h
}

var gapWords = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\b(gaps?|delta|iat|inter ?arrival|since (the )?(previous|last))\b`)
})

// namesGaps reports whether a time column's name says that it holds gaps.
func namesGaps(name string) bool {
	return ReadHeading(name).Role == GapRole || gapWords().MatchString(strings.Join(Words(name), " "))
}
