package text

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// delimiters is in order of preference, where two read a file equally well.
const delimiters = "\t;|, "

// line is one record at the top of a text file.
type line struct {
	start   int // in the text
	content []byte
	fields  [][]byte // of a comment, without its marker
	comment bool
	// values counts the fields that are numbers or times, and words the others
	// that are not empty.
	values, words int
}

func (l *line) isData() bool { return !l.comment && l.values >= 2 }

func (l *line) field(i int) []byte {
	if i < 0 || i >= len(l.fields) {
		return nil
	}
	return l.fields[i]
}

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
	// data counts the lines with two values, and divided those with two fields.
	data, divided int
}

// surveyText divides text by the delimiter that gives the most lines of data.
func surveyText(text []byte, delimiter byte) *survey {
	var best *survey
	for _, d := range []byte(delimiters) {
		if delimiter != 0 && d != delimiter || delimiter == 0 && d != ' ' && bytes.IndexByte(text, d) < 0 {
			continue
		}
		s := &survey{splitter: splitter{delimiter: d, quote: '"'}}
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
	if l.isData() {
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
		if l := &s.lines[i]; l.isData() {
			w := filledWidth(l.fields)
			if counts[w]++; counts[w] > counts[width] || counts[w] == counts[width] && w < width {
				width = w
			}
		}
	}
	first = slices.IndexFunc(s.lines, func(l line) bool { return l.isData() && filledWidth(l.fields) == width })
	if first < 0 {
		first = len(s.lines)
	}
	return width, first
}

// knownHeader returns the index of the first line that names a time and a size, or -1.
func (s *survey) knownHeader(o *decode.Keys) int {
	return slices.IndexFunc(s.lines, func(l line) bool {
		if l.comment || l.values > 0 {
			return false
		}
		time, size := namesColumns(&l, o)
		return time && size
	})
}

// findHeader returns the index of the line that names the columns, or -1.
func (s *survey) findHeader(o *decode.Keys) int {
	if i := s.knownHeader(o); i >= 0 {
		return i
	}
	width, first := s.usualWidth()
	// Failing that, it is the last line above the data that has a word for each column.
	for i, l := range slices.Backward(s.lines[:first]) {
		n := filledWidth(l.fields)
		if l.values > 0 || l.words < 2 || n != width && (n != width-1 || l.comment || l.content[0] != s.quote) {
			continue
		}
		time, _ := namesColumns(&l, o)
		if time || !l.comment && !slices.ContainsFunc(l.fields, looksLikeValue) && !isRule(&l) {
			return i
		}
	}
	return -1
}

// namesColumns reports whether a line has names for the time and for the size.
func namesColumns(l *line, o *decode.Keys) (time, size bool) {
	for _, name := range l.names() {
		role := tabular.ReadHeading(name).Role
		time = time || role == tabular.TimeRole || role == tabular.GapRole || tabular.SameName(name, o.TimeColumn)
		size = size || role == tabular.SizeRole || tabular.SameName(name, o.SizeColumn)
	}
	return time, size
}

// looksLikeValue reports whether a field that is not a value was meant for one.
func looksLikeValue(field []byte) bool {
	return len(field) > 0 && (decode.IsDigit(field[0]) || tabular.IsMissing(field) || spreadsheetError().Match(field))
}

// isRule reports whether a line only underlines a header.
func isRule(l *line) bool { return len(bytes.Trim(l.content, "-=+:|,;\" \t")) == 0 }

// isTitle reports whether a line above the data, in a file with no header, is
// prose. Anything else must be read as a packet, or be an error.
func isTitle(l, data *line) bool {
	if l.comment || l.words >= data.words+2 && len(l.fields) != len(data.fields) {
		return true
	}
	return l.values == 0 && (isRule(l) || !slices.ContainsFunc(l.fields, looksLikeValue))
}

// numbersColumns reports whether the first line is 0,1,..., which pandas writes
// for columns without names, and could not be a packet like the others.
func (s *survey) numbersColumns() bool {
	if len(s.lines) < 2 || s.lines[0].comment {
		return false
	}
	fields := s.lines[0].fields
	skipped := 0
	if len(fields) > 0 && len(fields[0]) == 0 {
		skipped = 1
	}
	for i, field := range fields[skipped:] {
		if string(field) != strconv.Itoa(i) {
			return false
		}
	}
	return len(fields) >= skipped+2 && bytes.ContainsRune(s.lines[1].field(skipped), '.') &&
		!slices.ContainsFunc(s.lines[1:], func(l line) bool { return len(l.field(skipped+1)) == 1 })
}
