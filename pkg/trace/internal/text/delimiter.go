package text

import (
	"bytes"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// delimiters is in order of preference, where two read a file equally well.
const delimiters = "\t;|, "

// line is one record at the top of a text file.
type line struct {
	start   int // in the text
	indent  int // the spaces before its content
	content []byte
	fields  [][]byte // of a comment, without its marker
	comment bool
	// data is set if it has values enough for a packet.
	data bool
	// values counts the fields that are numbers or times, and words the others
	// that are not empty.
	values, words int
}

func (l *line) field(i int) []byte { return tabular.Field(l.fields, i) }

func (l *line) names() []string {
	names := make([]string, filledWidth(l.fields))
	for i := range names {
		names[i] = headerName(l.fields[i])
	}
	return names
}

// survey is the top of a text file as one delimiter divides it.
type survey struct {
	splitter
	lines []line // without the empty ones
	// least is how many values a packet has.
	least int
	// data counts the lines of data, and divided those with two fields.
	data, divided int
}

// surveyText divides text by the delimiter that gives the most lines of data.
func surveyText(text []byte, o *decode.Keys) *survey {
	var best *survey
	delimiter, least := givenDelimiter(o.Delimiter, text), 2
	if o.Size > 0 {
		least = 1
	}
	for _, d := range []byte(delimiters) {
		if delimiter != 0 && d != delimiter || delimiter == 0 && d != ' ' && bytes.IndexByte(text, d) < 0 || delimiter == 0 && least == 1 && string(d) == o.Decimal {
			continue
		}
		s := &survey{splitter: splitter{delimiter: d, quote: '"'}, least: least}
		// tshark quotes all fields or none, and none by default.
		if first, _, _ := bytes.Cut(text, []byte{d}); d == '\t' && len(first) < 64 && tabular.IsField(string(first)) {
			s.quote = 0
		}
		// tshark can put every field in single quotes.
		if bytes.Contains(text[:min(len(text), decode.HeadSize)], []byte{'\'', d, '\''}) && !bytes.Contains(text, []byte{'"'}) {
			s.quote = '\''
		}
		s.read(text)
		if best == nil || s.beats(best) {
			best = s
		}
	}
	return best
}

// beats reports whether s divides the text better than a preferred survey.
func (s *survey) beats(preferred *survey) bool {
	if s.data <= preferred.data {
		return preferred.data == 0 && s.divided > preferred.divided && preferred.knownHeader(new(decode.Keys)) < 0
	}
	// Spaces can find numbers in any bad value, so they do not outvote a header.
	return s.delimiter != ' ' || preferred.knownHeader(new(decode.Keys)) < 0 || s.knownHeader(new(decode.Keys)) >= 0
}

func (s *survey) read(text []byte) {
	for start, rows := 0, 0; start < len(text) && rows < tabular.SampleRows; {
		first := firstLine(text[start:])
		l, length := line{start: start, content: content(first)}, len(first)
		l.indent = len(first) - len(bytes.TrimLeft(first, " "))
		if l.comment = isComment(l.content); l.comment {
			s.split(bytes.TrimLeft(l.content, "#%/ "))
		} else if n, closed := s.split(text[start:]); closed {
			length = n
		}
		start += length
		if len(l.content) == 0 || filledWidth(s.fields) == 0 && !bytes.ContainsRune(l.content, rune(s.quote)) {
			continue
		}
		if s.delimiter == ' ' && !l.comment {
			s.fields = withoutRemark(s.fields)
		}
		l.fields = slices.Clone(s.fields)
		s.classify(&l)
		s.lines = append(s.lines, l)
		if !l.comment {
			rows++
		}
	}
}

// withoutRemark drops a comment from the end of a line's words.
func withoutRemark(fields [][]byte) [][]byte {
	for i := 2; i < len(fields); i++ {
		if len(fields[i]) > 0 && fields[i][0] == '#' && isComment(fields[i]) {
			return fields[:i]
		}
	}
	return fields
}

func (s *survey) classify(l *line) {
	for _, field := range l.fields {
		if s.isValue(field) {
			l.values++
		} else if len(field) > 0 {
			l.words++
		}
	}
	if l.data = !l.comment && l.values >= s.least; l.data {
		s.data++
	}
	if !l.comment && len(l.fields) >= 2 {
		s.divided++
	}
}

func (s *survey) isValue(field []byte) bool {
	var d tabular.Decimal
	if d.Scan(field, '.') || string(field) == refRow {
		return true
	}
	text := tabular.Tidy(field)
	if !strings.ContainsAny(text, "0123456789") {
		return false
	}
	if t := (tabular.Stamp{}); t.Scan([]byte(text)) {
		return true
	}
	if _, ok := tabular.ScanSpan(text); ok {
		return true
	}
	number, unit := tabular.CutUnit(text)
	// Divided at its comma, "0,134 512" would otherwise pass for two numbers.
	if unit != "" && tabular.UnitWords[unit] == "" || unit == "" && s.delimiter == ',' && bytes.ContainsAny(field, " \t") {
		return false
	}
	return d.ScanLoosely(number, '.', true) || d.ScanLoosely(number, ',', true)
}

// usualWidth returns the commonest number of fields in a line of data, and the
// index of the first such line. Without any, they are 0 and len(s.lines).
func (s *survey) usualWidth() (width, first int) {
	counts := map[int]int{}
	for i := range s.lines {
		if l := &s.lines[i]; l.data {
			w := filledWidth(l.fields)
			if counts[w]++; counts[w] > counts[width] || counts[w] == counts[width] && w < width {
				width = w
			}
		}
	}
	first = slices.IndexFunc(s.lines, func(l line) bool { return l.data && filledWidth(l.fields) == width })
	if first < 0 {
		first = len(s.lines)
	}
	return width, first
}

// IsTable reports whether most lines at the top of a file are rows of values, and not keys or prose.
func IsTable(in *decode.Input) bool {
	decodeText(in, "")
	head := in.Ahead(decode.HeadSize)
	rows, others := 0, 0
	for _, l := range surveyText(head[:min(len(head), maxLine)], new(decode.Keys)).lines {
		key, _, assigns := bytes.Cut(l.content, []byte{'='})
		switch {
		case l.comment:
		case l.content[0] == '[' || assigns && len(bytes.Fields(key)) == 1 && !decode.IsDigit(key[0]) && !bytes.ContainsAny(key, ",;"):
			others += 10 // a scenario's long list of numbers is no table
		case l.values >= 2 || l.values == 1 && l.words == 0:
			rows++
		default:
			others++
		}
	}
	return rows > 0 && rows >= others
}

// givenDelimiter returns the delimiter that the key names, or else Excel's
// first line "sep=;", or else 0.
func givenDelimiter(key string, text []byte) byte {
	for c, name := range delimiterNames {
		if name == key || key == "" && strings.EqualFold(string(content(firstLine(text))), "sep="+string(c)) {
			return c
		}
	}
	return 0
}
