package tabular

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/decode"
)

// TimeUnit is Factor x 10^Shift seconds.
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
		"s":   "s sec secs second seconds sek seg 秒 초 с сек",
		"ms":  "ms msec msecs milli millis millisec millisecond milliseconds 毫秒 ミリ秒 밀리초 мс",
		"us":  "us µs μs usec usecs µsec μsec micro micros microsec microsecond microseconds 微秒 マイクロ秒 마이크로초 мкс",
		"ns":  "ns nsec nsecs nano nanos nanosec nanosecond nanoseconds 纳秒 納秒 奈秒 ナノ秒 나노초 нс",
		"ps":  "ps psec picosecond picoseconds",
		"min": "min mins minute minutes minuten minutos minuti 分钟 分 분 мин",
		"h":   "h hr hrs hour hours stunden heures horas 小时", "d": "d day days tage jours",
		"B": "b byte bytes octet octets 字节 位元組 バイト 바이트 байт", "bit": "bit bits nbits numbits 比特 位 位元 ビット 비트 бит",
		"multiple": "kb kib mb mib kbit kbits mbit kbyte kbytes kilobyte kilobytes gb gib mbyte mbytes megabytes kilobits ko кб 千字节",
	} {
		for word := range strings.FieldsSeq(spellings) {
			words[word] = unit
		}
	}
	// A header in another language must not pass for one with no unit.
	for word := range strings.FieldsSeq("sekunden sekunder secondes seconden secondi segundos") {
		words[word] = "s"
	}
	return words
}()

// IsTimeUnit reports whether a value of UnitWords is one of time.
func IsTimeUnit(unit string) bool { return timeUnits[unit].Factor > 0 }

// IsSizeUnit reports whether it is one of size.
func IsSizeUnit(unit string) bool { return unit != "" && !IsTimeUnit(unit) }

// fractions tell a part of a second by its beginning, in any language of Europe.
var fractions = map[string]string{"millis": "ms", "milis": "ms", "micros": "us", "mikros": "us", "nanos": "ns", "миллис": "ms", "микрос": "us", "нанос": "ns"}

// UnitOf returns the unit that a word in lower case names, or "".
func UnitOf(word string) string {
	if unit := UnitWords[word]; unit != "" {
		return unit
	}
	for prefix, unit := range fractions {
		if strings.HasPrefix(word, prefix) && strings.ContainsAny(word[len(prefix):][:min(2, len(word)-len(prefix))], "esaе") {
			return unit
		}
	}
	for i, r := range word { // Chinese and Japanese put no space before it
		if r >= '\u3000' && UnitWords[word[i:]] != "" {
			return UnitWords[word[i:]]
		}
	}
	return ""
}

var (
	bracketed = pattern(`[(\[（]([^)\]）]+)`)
	// multiplied matches the number and the word in "time_100ns", "(0.1 ms)" or "(x1000)".
	multiplied = pattern(`(?:^|[^\pL\d.])[x×]?(\d[\d.,e^/-]*)[ _]?(\pL*)`)
	// These are units that have no fixed length.
	uncountedTime = pattern(`\b(cycles?|ticks?|slots?|samples|jiffies|clocks|frames|symbols|tsc|rtp|fs|weeks)\b`)
	uncountedSize = pattern(`\b([dq]?words|cells|flits|blocks|segments|packets|symbols)\b`)
	// asides are what brackets may hold without stating a unit.
	asides = pattern(`^((utc|gmt|local|abs|absolute|rel|relative|epoch|unix|posix|since|start|first|previous|1970|float|double|int|integer|` +
		`format|as|specified|arrival|capture|displayed|wire|on|the|total|packet|frame|ip|l2|l3|eth|ethernet|\d+)( |$))+$`)
)

// checkUnit refuses a column whose name states a unit that is not known, and
// warns of one that may. The key can confirm or correct the unit.
func checkUnit(in *decode.Input, s *decode.Session, name, key string) error {
	lower, known := strings.ToLower(name), ReadHeading(name).Unit != ""
	uncounted, assumed, stated := uncountedTime, "seconds", ""
	if key == "size_unit" {
		uncounted, assumed = uncountedSize, "bytes"
	}
	aside := ""
	if m := bracketed().FindStringSubmatch(lower); m != nil && !known && !asides().MatchString(strings.Join(Words(m[1]), " ")) {
		aside = m[1]
	}
	for _, m := range multiplied().FindAllStringSubmatch(lower, -1) {
		inBrackets := m[2] == "" && strings.ContainsAny(m[0][:1], "([") && len(m[1]) > 1
		if m[1] != "1" && m[1] != "1970" && (UnitOf(m[2]) != "" || inBrackets) {
			stated = m[1] + " " + m[2]
		}
	}
	if all := Words(name); !known && len(all) > 0 && (len(all) == 1 || ReadHeading(all[len(all)-1]).Role == NoRole) { // as slot_time is not
		stated = cmp.Or(stated, uncounted().FindString(strings.Join(all, " ")))
	}
	if stated == "" && key == "time_unit" && len(Words(aside)) == 1 {
		stated = aside
	}
	if stated != "" {
		return fmt.Errorf("column %q is in %q, which is not a known unit; set %s to the one that it equals, or convert the column", name, strings.TrimSpace(stated), key)
	}
	if aside != "" {
		s.Warn("%s: column %q is taken to be in %s; set %s to confirm or correct that", in.Name, name, assumed, key)
	}
	return nil
}

var (
	// A remark states a unit in a word that can be nothing else, or after one of these.
	beforeUnit = pattern(`^(in|units?|times?|timestamps?|ts|t|gaps?|sizes?|lengths?|len)$`)
	aboutTime  = pattern(`\b(units?|times?|timestamps?|ts|gaps?|arrivals?|zeit|temps)\b|时间`)
	aboutSize  = pattern(`\b(units?|sizes?|lengths?|len)\b`)
	excuse     = pattern(`\b(resolution|precision|accuracy|granularity|rate|per|seconds?)\b`)
)

// checkRemarks does the same for the titles and comments of a file that has no other word on the unit.
func checkRemarks(in *decode.Input, s *decode.Session, remarks []string, key string) error {
	about, units, assumed := aboutTime, []string{"ms", "us", "ns", "ps"}, "seconds"
	if key == "size_unit" {
		about, units, assumed = aboutSize, []string{"bit", "multiple"}, "bytes"
	}
	for _, remark := range remarks {
		all := Words(remark)
		for i, word := range all {
			before := ""
			if i > 0 {
				before = all[i-1]
			}
			plain := len(word) > 5 || beforeUnit().MatchString(before) || strings.Contains(remark, "("+word+")") || strings.Contains(remark, "["+word+"]")
			if !slices.Contains(units, UnitOf(word)) || !plain || decode.LeadingDigits(before) > 0 || strings.Contains(remark, word+"-") { // as in us-east or ns-3
				continue
			}
			if text := strings.Join(all, " "); about().MatchString(text) && !excuse().MatchString(text) {
				return fmt.Errorf("the line %s speaks of %s, but names no column; set %s", Quoted([]byte(remark)), word, key)
			}
			s.Warn("%s: the line %s speaks of %s, but %s are assumed; set %s to confirm or correct that", in.Name, Quoted([]byte(remark)), word, assumed, key)
		}
	}
	return nil
}
