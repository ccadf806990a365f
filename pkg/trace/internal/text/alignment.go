package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// A row with a field too many or too few may have its time and size one place
// from where the header says. These checks allow that only on evidence.

// countsRows reports whether the first field of each row is its number.
func countsRows(rows []line) bool {
	var cells [][]byte
	for i := range rows {
		if rows[i].data {
			cells = append(cells, rows[i].field(0))
		}
	}
	return tabular.CountsRows(cells, 2)
}

// labelsRows reports whether the rows start with a label that the header leaves out, by
// their looks: R quotes both, and pandas starts the header to the right of the labels.
func (s *survey) labelsRows(header *line, rows []line) bool {
	if len(rows) == 0 {
		return false
	}
	row := &rows[0]
	label := row.field(0)
	return header.content[0] == s.quote && row.content[0] == s.quote ||
		s.delimiter == ' ' && row.indent == 0 && header.indent > len(label) && decode.LeadingDigits(label) == len(label) && len(row.fields) > len(header.fields)
}

// hasLabels reports whether each row starts with a label that has no name in the header.
func (s *survey) hasLabels(o *decode.Keys, header *line, names []string, rows []line) (bool, error) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(l line) bool { return !l.data })
	exact := !slices.ContainsFunc(rows, func(l line) bool { return len(l.fields) != len(names)+1 })
	if len(rows) == 0 || !exact && s.delimiter != ' ' || slices.ContainsFunc(rows, func(l line) bool { return len(l.fields) <= len(names) }) {
		return false, nil
	}
	// reads reports whether the columns that are named hold values, so many places further on.
	time, named := -1, false
	reads := func(shift int) bool {
		for i := range names {
			isTime, isSize := namesColumns(names[i:i+1], o)
			if named = named || isTime || isSize; isTime && time < 0 && tabular.ReadHeading(names[i]).Role != tabular.GapRole {
				time = i
			}
			if (isTime || isSize) && !s.isValue(rows[len(rows)/2].field(i+shift)) && !s.isValue(rows[len(rows)-1].field(i+shift)) {
				return false
			}
		}
		return true
	}
	switch label := rows[0].field(0); {
	case !reads(1):
		return false, nil
	case s.labelsRows(header, rows):
		return true, nil
	case s.delimiter == ',' || byNumber(o) || s.isValue(label) && decode.LeadingDigits(label) < len(label) || !named && !exact:
		return false, nil // a comma may be a decimal one, and no label has decimals
	case time >= 0 && !slices.IsSortedFunc(rows, func(a, b line) int { return cmp.Compare(number(a.field(time+1)), number(b.field(time+1))) }):
		return false, nil
	case countsRows(rows) || !reads(0):
		return true, nil
	case s.delimiter != ' ' || !named:
		return false, nil
	}
	return false, fmt.Errorf("the header has %s and every row has more, so the first may label the rows or the last be several words; %s",
		decode.Count(len(names), "name"), adviseNumbers)
}

const adviseNumbers = "set time_column and size_column to the numbers of their fields"

// byNumber reports whether the keys pick the columns by number, which leaves nothing to infer from the header.
func byNumber(o *decode.Keys) bool {
	_, time := o.TimeColumn.Number()
	_, size := o.SizeColumn.Number()
	return time && (size || o.Size > 0)
}

// agree reports whether the columns that the keys pick by number have names that allow it.
func agree(o *decode.Keys, names []string) bool {
	time, _ := o.TimeColumn.Number()
	size, _ := o.SizeColumn.Number()
	for i := range names {
		if isTime, isSize := namesColumns(names[i:i+1], o); isTime && time == i+1 && size <= len(names) {
			return true
		} else if isTime || isSize && size != i+1 {
			return false
		}
	}
	return max(time, size) <= len(names)
}

func number(cell []byte) float64 {
	x, _ := strconv.ParseFloat(string(cell), 64) // a date is then no evidence either way
	return x
}

// alignment is how the rows usually look in a table that spaces divide and that
// ends in text. There the count of fields does not show one that is empty or spare.
type alignment struct {
	// last is the last column that is read, and start and end are its place from the end of the first field.
	last, start, end int
	// single is set if one space stands between the columns up to there.
	single bool
	// numeric marks the columns before the text that hold numbers.
	numeric []bool
	// prose is set if the header calls the text that, so that it may start with a number.
	prose bool
}

// offset returns where a field starts in the text that another, before it, is a slice of.
func offset(before, field []byte) int { return cap(before) - cap(field) }

func isNumeric(field []byte) bool {
	return len(field) > 0 && (decode.IsDigit(field[0]) || field[0] == '-' || field[0] == '.')
}

// measure returns the place of the last field read, and whether there is more than a space before any up to there.
func (a *alignment) measure(fields [][]byte) (start, end int, wide bool) {
	for i := 1; i <= a.last; i++ {
		between := fields[i-1][len(fields[i-1]):offset(fields[i-1], fields[i])]
		wide = wide || len(bytes.Trim(between, `"'`)) > 1
	}
	start = offset(fields[0], fields[a.last]) - len(fields[0])
	return start, start + len(fields[a.last]), wide
}

// newAlignment returns nil if the count of fields is proof enough.
func (d *dialect) newAlignment(o *decode.Keys, names []string, rows []line) *alignment {
	a := &alignment{last: max(d.Time, d.Size), numeric: make([]bool, d.width-1), prose: tabular.NamesProse(names[d.width-1]) || byNumber(o)}
	rows = slices.DeleteFunc(slices.Clone(rows), func(l line) bool { return len(l.fields) < d.width })
	if d.delimiter != ' ' || d.header == nil || a.last == d.width-1 || len(rows) == 0 || !d.ragged && (a.last < 2 || isNumeric(rows[0].field(d.width-1))) {
		return nil
	}
	numbers, wide := make([]int, d.width-1), 0
	for _, l := range rows {
		for i := range numbers {
			if isNumeric(l.fields[i]) {
				numbers[i]++
			}
		}
		if _, _, isWide := a.measure(l.fields); isWide {
			wide++
		}
	}
	for i, n := range numbers {
		a.numeric[i] = 2*n >= len(rows)
	}
	a.start, a.end, _ = a.measure(rows[0].fields)
	a.single = wide < len(rows) && wide <= max(1, len(rows)/10)
	return a
}

// isSpare reports whether two words are a number and then another value, and not the start of a text such as "443 > 80".
func isSpare(first, second []byte) bool {
	_, err := strconv.ParseFloat(string(first), 64)
	return isNumeric(first) && err == nil && len(tabular.Words(string(second))) > 0
}

// check refuses a row whose fields seem to have moved.
func (a *alignment) check(fields [][]byte) error {
	width := len(a.numeric) + 1
	if len(fields) > width && !a.prose && isSpare(fields[width-1], fields[width]) {
		return fmt.Errorf("the line has %s where the table has %d, and a number where its text should start; mend the line, or %s",
			decode.Count(len(fields), "field"), width, adviseNumbers)
	}
	start, end, wide := a.measure(fields)
	if !wide || end == a.end {
		return nil
	}
	moved := a.single
	for i, numeric := range a.numeric {
		moved = moved || numeric && !isNumeric(tabular.Field(fields, i)) && start != a.start
	}
	if moved {
		return errors.New("a field seems to be empty, which moves those after it; fill it in, or divide the columns with commas or tabs")
	}
	return nil
}
