package terminal

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const (
	// screen is the width that tables and sentences keep to, and gap the space before each column.
	screen, gap = 80, 2
	// maxLines is the most rows that are printed of any table.
	maxLines = 24
)

// span returns how many columns text takes on a terminal.
func span(text string) (columns int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// shorten cuts the middle out of text that is too wide, since names tend to differ at their ends.
func shorten(text string, most int) string {
	if span(text) <= most {
		return text
	}
	runes := []rune(text)
	for keep := min(most-1, len(runes)-1); ; keep-- {
		if short := string(runes[:keep/2]) + "…" + string(runes[len(runes)-(keep+1)/2:]); span(short) <= most {
			return short
		}
	}
}

// wrap prints a sentence after a lead, and indents its further lines as far. A figure
// stays with the word after it, which may be its unit, and the sides of an = stay together.
func wrap(w io.Writer, lead, text string) {
	var words []string
	figure := false
	for _, word := range strings.Fields(text) {
		if figure || word == "=" && words != nil {
			words[len(words)-1] += " " + word
		} else {
			words = append(words, word)
		}
		figure = word == "=" || strings.Trim(word, "0123456789.,e-") == "" && !strings.HasSuffix(word, ",")
	}
	line := lead
	for i, word := range words {
		if i > 0 && span(line)+1+span(word) > screen {
			fmt.Fprintln(w, line)
			line = strings.Repeat(" ", span(lead))
		} else if i > 0 {
			line += " "
		}
		line += word
	}
	fmt.Fprintln(w, line)
}

// layout is a table of text, whose first line names its columns.
type layout struct {
	lines [][]string
	// labels is how many columns say which row it is. The rest hold values.
	labels int
	// cut is set if there are more rows than these.
	cut bool
	// shared is the labels that have moved to the title.
	shared string
}

func (l *layout) widths() []int {
	widths := make([]int, len(l.lines[0]))
	for _, line := range l.lines[:min(len(l.lines), maxLines+1)] {
		for i, text := range line {
			widths[i] = max(widths[i], span(text))
		}
	}
	return widths
}

func total(widths []int) (sum int) {
	for _, w := range widths {
		sum += gap + w
	}
	return sum
}

func (l *layout) fits() bool { return total(l.widths()) <= screen }

// shed drops those of the named columns, in order, that it must to fit the screen.
func (l *layout) shed(names ...string) {
	for _, name := range names {
		i := slices.Index(l.lines[0], name)
		if i < 0 || l.fits() {
			continue
		} else if i < l.labels {
			l.labels--
		}
		for j, line := range l.lines {
			l.lines[j] = slices.Delete(line, i, i+1)
		}
	}
}

// tighten makes room in a table that is too wide, at no loss: a key drops the name of
// its section, and a label that all lines share moves to the title.
func (l *layout) tighten() {
	shown := l.lines[1:min(len(l.lines), maxLines+1)]
	for i := l.labels - 1; i > 0 && len(shown) > 0; i-- {
		if name := l.lines[0][i]; !l.fits() && !slices.ContainsFunc(shown, func(line []string) bool { return line[i] != shown[0][i] }) {
			if shown[0][i] != "-" {
				l.shared = ", " + name + " = " + shown[0][i] + l.shared
			}
			l.shed(name)
		}
	}
	for i, name := range l.lines[0][:l.labels] {
		if section, key, _ := strings.Cut(name, "_"); !l.fits() && key != "" && (section == "source" || section == "queue") && !slices.Contains(l.lines[0], key) {
			l.lines[0][i] = key
		}
	}
}

// print writes the table under a title. Where it is too wide, long labels are shortened,
// and the values that still do not fit follow in a table of their own.
func (l *layout) print(w io.Writer, title string) {
	const longLabel, shortLabel = 22, 3
	l.tighten()
	widths := l.widths()
	labels, widest := widths[:l.labels], slices.Max(append([]int{0}, widths[l.labels:]...))
	for len(labels) > 0 {
		longest := slices.Max(labels)
		if longest <= shortLabel || total(labels)+gap+widest <= screen && (longest <= longLabel || total(widths) <= screen) {
			break
		}
		labels[slices.Index(labels, longest)]--
	}
	fmt.Fprintln(w)
	wrap(w, "", title+l.shared)
	intervals := false
	for from, to := l.labels, l.labels; from < len(widths); from = to {
		if from > l.labels {
			fmt.Fprintln(w)
		}
		for to++; to < len(widths) && total(labels)+total(widths[from:to+1]) <= screen; {
			to++
		}
		for _, line := range l.lines[:min(len(l.lines), maxLines+1)] {
			if from > l.labels && !slices.ContainsFunc(line[from:to], func(field string) bool { return field != "-" }) {
				continue
			}
			var text strings.Builder
			for i, field := range line[:to] {
				if i < l.labels || i >= from {
					field, intervals = shorten(field, widths[i]), intervals || i >= from && strings.Contains(field, " ±")
					text.WriteString(strings.Repeat(" ", gap) + field + strings.Repeat(" ", widths[i]-span(field)))
				}
			}
			fmt.Fprintln(w, strings.TrimRight(text.String(), " "))
		}
	}
	if l.cut || len(l.lines) > maxLines+1 {
		fmt.Fprintln(w, "  ... and more in the tables")
	}
	if intervals {
		fmt.Fprintln(w, "  ± is the longer side of the 95% interval")
	}
}
