package tabular

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// role is what a column's name says that it holds.
type role int

// The roles.
const (
	NoRole role = iota
	TimeRole
	GapRole
	SizeRole
	sourceRole
	destinationRole
	sourcePortRole
	destinationPortRole
)

// pattern compiles an expression when it is first used, which most runs never do.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// These give way to an English name, since beside one they more likely hold something else, such as a time of day.
const (
	translatedTimes = `zeit|uhrzeit|temps|tiempo|tijd|czas|время|时间|時間|時刻|시간`
	translatedSizes = `größe|länge|taille|longueur|tamaño|размер|длина|长度|長さ|길이`
)

var translatedWords = pattern(translatedTimes + "|" + translatedSizes)

// namePattern matches a name without its punctuation. Its groups are the
// roles, and then what may be a unit.
var namePattern = pattern(`^(?:frame|packet|pkt|wscol)*(?:` +
	`((?:abs|absolute|rel|relative|arrival|epoch|unix|utc|elapsed|capture|cls|date)?` +
	`(?:timestamp|time|ts)(?:epoch|relative|rel|utc)?|t|epoch|arrival|elapsed|` + translatedTimes + `)|` +
	`((?:time)?(?:gap|delta|diff|iat|ipd|interarrival|interpacketgap|interval)(?:time|t|displayed)?|dt)|` +
	`((?:wire|orig|original|total)?(?:size|length|len)|` + translatedSizes + `)|` +
	`((?:ip|ipv6|eth|def)?(?:source|src)(?:ip|addr|address|host)?|saddr|sender)|` +
	`((?:ip|ipv6|eth|def)?(?:destination|dest|dst)(?:ip|addr|address|host)?|daddr|receiver)|` +
	`((?:tcp|udp|sctp|l4)?(?:source|src|s)port)|((?:tcp|udp|sctp|l4)?(?:destination|dest|dst|d)port)` +
	`)(?:in)?(` + strings.Join(slices.Sorted(maps.Keys(UnitWords)), "|") + `)?$`)

// Heading is what the name of a column says.
type Heading struct {
	Role role
	Unit string
}

// IsValue reports whether the column holds times, gaps or sizes.
func (h Heading) IsValue() bool { return h.Role >= TimeRole && h.Role <= SizeRole }

// Words returns the words of a name, in lower case.
func Words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// ReadHeading finds the role and the unit in the name of a column.
func ReadHeading(name string) (h Heading) {
	all := Words(name)
	for i, word := range all {
		// None of "min_gap", "time of day" and "d" names a unit.
		unit, last := UnitOf(word), i == len(all)-1 && (i > 0 || len(word) > 1)
		if (len(word) > 1 && timeUnits[unit].Factor <= 1 || last) && (i == 0 || all[i-1] != "of") {
			h.Unit = cmp.Or(unit, h.Unit)
		}
	}
	if m := namePattern().FindStringSubmatch(strings.Join(all, "")); m != nil {
		suffix := m[len(m)-1] // a unit as in timeMs, or a plural
		if len(suffix) > 1 {
			h.Unit = cmp.Or(h.Unit, UnitWords[suffix])
		}
		if suffix == "" || suffix == "s" || h.Unit != "" && UnitWords[suffix] == h.Unit {
			h.Role = TimeRole + role(slices.IndexFunc(m[1:], func(group string) bool { return group != "" }))
			if h.Role == sourceRole && IsSizeUnit(h.Unit) { // src_bytes is no address
				h.Role = NoRole
			}
			return h
		}
	}
	rest := slices.DeleteFunc(all, func(word string) bool { return UnitWords[word] != "" || word == "packet" || word == "frame" })
	switch {
	case len(rest) > 0 || matches(rateWords, name):
	case IsSizeUnit(h.Unit):
		h.Role = SizeRole
	case h.Unit != "" && timeUnits[h.Unit].Factor == 1:
		h.Role = TimeRole
	}
	return h
}

// These match the words of a name, with a space between each two.
var (
	gapWords = pattern(`\b(gaps?|delta|iat|inter ?arrival|since (the )?(previous|last))\b`)
	// timeWords are no proof that a column holds the packets' times, but evidence for one in their place.
	timeWords = pattern(`time|zeit|temp[os]|时间|時間`)
	// otherWords name what is neither a time nor a size on the wire.
	otherWords = pattern(`\b(no|number|num|id|index|seq|port|class|dscp|protocol|ttl|flow|count|packets|cap|caplen|captured)\b`)
	rateWords  = pattern(`\b([kmgt]i?)?(bps|pps|bitps)\b|(bits?|bytes?|octets?|packets?|pkts?|\b[kmg]?i?b) (per )?(m?s|sec|second|min|minute|interval)\b|` +
		`rate\b|throughput|goodput|bandwidth|\b(bw|speed|load|util|utili[sz]ation)\b`)
	counterWords = pattern(`if ?(hc)? ?(in|out) ?octets|\b(counter|cumulative|cum|cumsum)\b`)
	measureWords = pattern(`\b(delay|latency|rtt|jitter|loss|cwnd|queue|backlog|qlen|rssi|snr|percent|duration)\b`)
	packetsWords = pattern(`(packets|pkts|\bframes)\b|\b(packet|pkt) ?(count|cnt|delta ?count)\b`)
	dateWords    = pattern(`\b(date|day|weekday|doy|datum|jour|fecha|dia)\b|日期|日付|날짜|дата`)
	proseWords   = pattern(`\b(info|comments?|notes?|remarks?|description|summary|details?|message|msg|text)$`)
)

func matches(expression func() *regexp.Regexp, name string) bool {
	return name != "" && expression().MatchString(strings.Join(Words(name), " "))
}

// namesGaps reports whether a time column's name says that it holds gaps.
func namesGaps(name string) bool { return ReadHeading(name).Role == GapRole || matches(gapWords, name) }

// Timed reports whether a name is that of a time with its unit, known or not, such as Dauer(ms) or time_ticks.
func Timed(name string) bool {
	all := Words(name)
	return len(all) > 1 && strings.ContainsAny(name, "([_（") && (IsTimeUnit(ReadHeading(name).Unit) || ReadHeading(all[0]).Role == TimeRole)
}

// NamesProse reports whether a column's name says that it holds free text.
func NamesProse(name string) bool { return matches(proseWords, name) }

// IsField reports whether a name is that of one of tshark's fields, such as ip.len.
func IsField(name string) bool {
	protocol, _, dotted := strings.Cut(name, ".")
	return dotted && slices.Contains([]string{"frame", "_ws", "eth", "ip", "ipv6", "tcp", "udp", "sctp", "data"}, protocol)
}

// quantity returns what a column holds in place of sizes, by its name, or "".
func quantity(name string) string {
	switch {
	case matches(rateWords, name):
		return "a rate"
	case matches(counterWords, name):
		return "a running count of bytes"
	case matches(measureWords, name):
		return "a measurement"
	}
	return ""
}
