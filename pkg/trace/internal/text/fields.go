package text

import (
	"bytes"
	"regexp"
	"sync"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// maxLine is the longest line, or quoted record of several lines, in bytes.
const maxLine = 64 << 10

// splitter divides text into records and fields. encoding/csv would allocate
// for each record, and cannot split at runs of spaces.
type splitter struct {
	delimiter byte // a space stands for any run of spaces and tabs
	quote     byte
	// fields are those of the last record, without their quotes and outer
	// spaces. They point into its text.
	fields [][]byte
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

func trim(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	for len(text) > 0 && isBlank(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// firstLine returns the first line of text, with its line end if it has one.
func firstLine(text []byte) []byte {
	if i := bytes.IndexByte(text, '\n'); i >= 0 {
		return text[:i+1]
	}
	return text
}

// content returns a line without its end, its outer spaces, and the marks that
// joining files leaves: a byte-order mark, and the Ctrl-Z of DOS.
func content(line []byte) []byte {
	return trim(bytes.TrimRight(bytes.TrimPrefix(line, []byte(utf8Mark)), "\n\x1a"))
}

// split reads the first record of text, and returns its length. It reports
// false if the text ends inside quotes.
func (s *splitter) split(text []byte) (length int, closed bool) {
	s.fields = s.fields[:0]
	i := len(text) - len(bytes.TrimPrefix(text, []byte(utf8Mark)))
	for {
		for i < len(text) && isBlank(text[i]) && (text[i] != '\t' || s.delimiter != '\t') {
			i++
		}
		start := i
		end, next := unquoted, 0
		if i < len(text) && text[i] == s.quote && s.quote != 0 {
			end, next = s.closingQuote(text, i+1)
		}
		if end == unclosed {
			return len(text), false
		} else if end != unquoted {
			s.fields, i = append(s.fields, trim(text[start+1:end])), next
		} else if s.delimiter == ' ' {
			for i < len(text) && text[i] != '\n' && !isBlank(text[i]) {
				i++
			}
			s.addWord(text, start, i)
		} else {
			for i < len(text) && text[i] != '\n' && (text[i] != s.delimiter || i-start == len("Jan 31") && splitsDate(text[start:])) {
				i++
			}
			s.fields = append(s.fields, trim(text[start:i]))
		}
		if i == len(text) || text[i] == '\n' {
			return min(i+1, len(text)), true
		}
		i++
	}
}

// splitsDate reports whether text starts as "Jan 31, 2024 12:00" does, which
// tshark writes between commas without quotes.
func splitsDate(text []byte) bool {
	return len(text) > 15 && text[6] == ',' && text[15] == ':' && tabular.IsDate(text[:12])
}

// What closingQuote returns in place of an end.
const unclosed, unquoted = -1, -2

// closingQuote returns where a quoted field ends, and where the delimiter after
// it is. A quote that is followed by anything else is part of the field, and shows
// that the program does not double them. Such a field must close on its line, or
// else it only happens to start with a quote.
func (s *splitter) closingQuote(text []byte, from int) (end, next int) {
	for doubles := true; ; {
		i := bytes.IndexByte(text[from:], s.quote)
		if i < 0 && doubles {
			return unclosed, 0
		} else if i < 0 {
			return unquoted, 0
		}
		end, next = from+i, from+i+1
		if doubles && next < len(text) && text[next] == s.quote {
			from = next + 1
			continue
		}
		for next < len(text) && text[next] != s.delimiter && isBlank(text[next]) && (s.delimiter != ' ' || text[next] == '\r') {
			next++
		}
		if next == len(text) || text[next] == '\n' || text[next] == s.delimiter || s.delimiter == ' ' && text[next] == '\t' {
			return end, next
		}
		if from = end + 1; doubles {
			doubles, text = false, text[:from+len(firstLine(text[from:]))]
		}
	}
}

// addWord adds text[start:end] as a field, unless it continues the one before:
// a time after its date, AM or PM after its time, or a unit after its name.
func (s *splitter) addWord(text []byte, start, end int) {
	word := text[start:end]
	if len(word) == 0 {
		return
	}
	if n := len(s.fields); n > 0 && continues(s.fields[n-1], word) {
		// Both are slices of text, so their capacities tell how far apart they start.
		last := s.fields[n-1]
		s.fields[n-1] = last[:cap(last)-cap(word)+len(word)]
		return
	}
	s.fields = append(s.fields, word)
}

func continues(last, word []byte) bool {
	switch {
	case len(last) == 0:
		return false
	case decode.IsDigit(word[0]):
		return len(word) > 4 && (word[1] == ':' || word[2] == ':') && tabular.IsDate(last)
	case word[0] == '(' || word[0] == '[':
		return !decode.IsDigit(last[0])
	}
	return (string(word) == "AM" || string(word) == "PM" || string(word) == "UTC") && bytes.IndexByte(last, ':') > 0
}

// filledWidth returns the number of fields up to the last that is not empty.
func filledWidth(fields [][]byte) int {
	n := len(fields)
	for n > 0 && len(fields[n-1]) == 0 {
		n--
	}
	return n
}

// spreadsheetError matches what a spreadsheet writes in place of a value, such
// as #N/A, #DIV/0! or the ##### of a narrow column.
var spreadsheetError = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^#(N/[AD]\b|NV\b|[A-Z][A-Z/0]+[!?]|#{2,}([,;\t]| +\d+$))`)
})

// isComment reports whether the content of a line is a comment or a code fence.
func isComment(line []byte) bool {
	if len(line) == 0 {
		return false
	}
	switch line[0] {
	case '#':
		return !spreadsheetError().Match(line)
	case '%':
		return true
	}
	return bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```")) || bytes.HasPrefix(line, []byte(`"# `))
}
