package text

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// knownHeader returns the index of the first line that names a time and a size, or -1.
func (s *survey) knownHeader(o *decode.Keys) int {
	return slices.IndexFunc(s.lines, func(l line) bool {
		if l.comment || l.values > 0 {
			return false
		}
		time, size := namesColumns(l.names(), o)
		return time && (size || o.Size > 0)
	})
}

// findHeader returns the index of the line that names the columns, or -1, and the names.
func (s *survey) findHeader(o *decode.Keys) (int, []string) {
	width, first := s.usualWidth()
	row := &line{}
	if first < len(s.lines) {
		row = &s.lines[first]
	}
	if i := s.knownHeader(o); i >= 0 {
		names := s.lines[i].names()
		if other := s.reread(&s.lines[i], row, o); len(names) > width && other != nil && s.delimiter == ' ' {
			names = other
		}
		return i, names
	}
	// Failing that, it is the last line above the data that has a word for each column.
	for i, l := range slices.Backward(s.lines[:first]) {
		names := l.names()
		time, size := namesColumns(names, o)
		fits := len(names) == width && (l.words >= 2 || l.words == 1 && (width == 1 || width == 2 && names[0] == "")) ||
			len(names) == width-1 && !l.comment && (s.labelsRows(&l, s.lines[first:]) || (time || size) && countsRows(s.lines[first:]))
		if l.values == 0 && fits && (time || !l.comment && !slices.ContainsFunc(l.fields, looksLikeValue) && !isRule(&l)) {
			return i, names
		}
		if names = s.reread(&l, row, o); names != nil {
			return i, names
		}
	}
	return -1, nil
}

var wideSpace = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\s{2,}|\t`) })

// reread returns the names in a line that is divided otherwise than the rows, if
// some way gives one for each column, and tells the time among them.
func (s *survey) reread(l, row *line, o *decode.Keys) []string {
	width, whole := filledWidth(row.fields), bytes.TrimLeft(l.content, "#%/ \t")
	texts := [][]byte{whole}
	if label, rest, found := bytes.Cut(whole, []byte{':'}); found && len(bytes.Fields(label)) <= 2 { // as in "columns: time size"
		texts = [][]byte{trim(rest), whole}
	}
	for _, text := range texts {
		var ways [][]string
		for _, delimiter := range []byte(delimiters) {
			other := splitter{delimiter: delimiter, quote: s.quote}
			other.split(text)
			ways = append(ways, (&line{fields: other.fields}).names())
		}
		var wide []string
		for _, name := range wideSpace().Split(string(text), -1) {
			wide = append(wide, headerName([]byte(name)))
		}
		for _, names := range append(ways, wide, joinWords(ways[len(ways)-1])) {
			time, _ := namesColumns(names, o)
			if len(names) == width && time && (width > 1 || !l.comment) && !slices.ContainsFunc(names, isProse) && !contradicts(row, names, o) {
				return names
			}
		}
	}
	return nil
}

// isProse reports whether what would be a name is part of a sentence.
func isProse(name string) bool {
	all := tabular.Words(name)
	return len(all) > 4 || slices.ContainsFunc(all, func(word string) bool { return decode.LeadingDigits(word) == len(word) })
}

// contradicts reports whether a row of two columns has its decimals where the names do not put the time.
func contradicts(row *line, names []string, o *decode.Keys) bool {
	if len(names) != 2 {
		return false
	}
	first, _ := namesColumns(names[:1], o)
	return !first && bytes.ContainsAny(row.field(0), ".,") && !bytes.ContainsAny(row.field(1), ".,")
}

// joinWords makes one name of two words that are known together, such as "packet size".
func joinWords(words []string) (names []string) {
	for _, word := range words {
		if n := len(names); n > 0 && tabular.ReadHeading(names[n-1]+" "+word).Role != tabular.NoRole {
			names[n-1] += " " + word
		} else {
			names = append(names, word)
		}
	}
	return names
}

// namesColumns reports whether there are names for the time and for the size.
func namesColumns(names []string, o *decode.Keys) (time, size bool) {
	for _, name := range names {
		h := tabular.ReadHeading(name)
		time = time || h.Role == tabular.TimeRole || h.Role == tabular.GapRole || tabular.Timed(name) || tabular.SameName(name, o.TimeColumn)
		size = size || h.Role == tabular.SizeRole || tabular.SameName(name, o.SizeColumn)
	}
	return time, size
}

// looksLikeValue reports whether a field that is not a value was meant for one.
func looksLikeValue(field []byte) bool {
	return len(field) > 0 && (decode.IsDigit(field[0]) || tabular.IsMissing(field) || spreadsheetError().Match(field))
}

// isRule reports whether a line only underlines a header.
func isRule(l *line) bool {
	return string(l.content) != `""` && len(bytes.Trim(l.content, "-=+:|,;\" \t")) == 0
}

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
