package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// dialect is how one text file is written. Goroutines share it unchanged.
type dialect struct {
	*tabular.Cells
	delimiter, quote byte
	// width is the number of columns. A ragged file may have more or fewer,
	// because free text follows the columns that are read.
	width  int
	ragged bool
	// alignment is nil unless the fields of a row could move without changing their count.
	alignment *alignment
	// header is the header's line, which files that were joined repeat.
	header []byte
	// padded is the length of every line at the top of a file of fixed width, or 0.
	padded int
	// tshark is set if the header names its fields.
	tshark bool
	// serial is set if a line cannot be parsed without those before it.
	serial bool
	// quick is set if a fast path may read the lines, and paired if that for two columns may.
	quick, paired bool
}

var delimiterNames = map[byte]string{' ': "space", '\t': "tab", ',': ",", ';': ";", '|': "|"}

// detect works out the dialect from whole lines at the top of a file, and
// returns where its packets start. It returns io.EOF if there are none.
func detect(in *decode.Input, s *decode.Session, text []byte) (d *dialect, start int, err error) {
	v := surveyText(text, &s.Keys)
	top := &tabular.Sample{CommaLikely: v.delimiter == ';'}
	d = &dialect{delimiter: v.delimiter, quote: v.quote}
	above, rows, err := d.divide(in, s, v, top)
	switch {
	case err != nil:
		return nil, 0, err
	case len(rows) == 0 && (len(above) <= 1 || d.header != nil):
		return nil, 0, io.EOF
	case len(rows) == 0:
		return nil, 0, noPackets(s, &above[0])
	case d.header == nil && !slices.ContainsFunc(rows, func(l line) bool { return l.values > 0 }):
		return nil, 0, noPackets(s, &rows[0])
	}
	d.measure(s, v, top, rows)
	top.Column = func(i int) (cells [][]byte) {
		for _, l := range rows {
			if !bytes.Equal(l.content, d.header) && !bytes.Contains(l.content, []byte(refRow)) {
				cells = append(cells, l.field(i))
			}
		}
		return cells
	}
	p, err := top.Place(&s.Keys)
	if err != nil {
		return nil, 0, err
	}
	// Packets above a header mean that two files were joined.
	if i := slices.IndexFunc(above, func(l line) bool {
		return l.data && len(l.fields) == len(rows[0].fields) && v.isValue(l.field(p.Time)) && (p.Size < 0 || v.isValue(l.field(p.Size)))
	}); i >= 0 && d.header != nil {
		rows = slices.Concat(above[i:i+1], rows)
	} else if d.header != nil && takeUnits(&rows[0], p, top) {
		if rows = rows[1:]; len(rows) == 0 {
			return nil, 0, io.EOF
		}
	}
	for _, l := range above {
		if !l.data && !bytes.Equal(l.content, d.header) {
			top.Remarks = append(top.Remarks, headerName(l.content))
		}
	}
	if d.Cells, err = tabular.Interpret(in, s, p, top); err != nil {
		return nil, 0, err
	}
	in.Layout.Delimiter, in.Layout.Decimal = delimiterNames[d.delimiter], string(d.Mark)
	d.alignment = d.newAlignment(&s.Keys, top.Names, rows)
	d.allowInfo(top.Names)
	d.loosen(s, rows)
	d.padded = paddedLength(rows, text, p.Size)
	d.serial = d.Serial() || s.RefRows == "join"
	d.quick = !d.serial && d.Plain() && p.Size >= 0 && d.alignment == nil
	d.paired = d.width == 2 && p.Time == 0 && len(d.Labelled) == 0 && s.DestinationNames == nil && sameDecimals(top.Column(0), d.Mark)
	return d, rows[0].start, nil
}

// sameDecimals reports whether times have a fixed number of decimals, which those of pandas do not.
func sameDecimals(times [][]byte, mark byte) bool {
	decimals := func(cell []byte) int {
		_, after, _ := bytes.Cut(cell, []byte{mark})
		return len(after)
	}
	return !slices.ContainsFunc(times, func(cell []byte) bool { return decimals(cell) != decimals(times[0]) })
}

func noPackets(s *decode.Session, first *line) error {
	advice := "a table needs spaces, tabs, commas, semicolons or bars between its columns; if this is a trace of another kind, set format or encoding"
	if s.Delimiter != "" {
		advice = "remove the key delimiter, or correct it"
	}
	return fmt.Errorf("no line has a time and a size, and the first is %s; %s", tabular.Quoted(first.content), advice)
}

// allowInfo lets tshark's last column hold the delimiter, which it does not quote,
// where no field before the time and the size can have several values.
func (d *dialect) allowInfo(names []string) {
	last := slices.Max(append(d.Others(), d.Time, d.Size))
	d.tshark = tabular.IsField(names[0])
	d.ragged = d.ragged || strings.EqualFold(names[d.width-1], "_ws.col.info") && last < d.width-1 &&
		!slices.ContainsFunc(names[:last+1], func(name string) bool { return !strings.HasPrefix(name, "frame.") })
}

// divide finds the header, and returns the lines above it and the rows of data.
func (d *dialect) divide(in *decode.Input, s *decode.Session, v *survey, top *tabular.Sample) (above, rows []line, err error) {
	_, first := v.usualWidth()
	start := 0
	switch h, names := v.findHeader(&s.Keys); {
	case h >= 0:
		d.header, top.Names, start = bytes.Clone(v.lines[h].content), names, h+1
		for start < len(v.lines) && (v.lines[start].comment || isRule(&v.lines[start])) {
			start++
		}
		var labelled bool
		if labelled, err = v.hasLabels(&s.Keys, &v.lines[h], names, v.lines[start:]); labelled {
			top.Names = slices.Insert(names, 0, "")
		}
	case v.numbersColumns():
		s.Warn("%s: the first line, %s, is taken for the numbers that pandas gives to columns; "+
			"set skip_lines = 1 to confirm that", in.Name, tabular.Quoted(v.lines[0].content))
		top.Names, start = make([]string, len(v.lines[0].fields)), 1
		top.Idle = []bool{len(v.lines[0].fields[0]) == 0}
	default:
		data := &line{}
		if first < len(v.lines) {
			data = &v.lines[first]
		}
		for start < first && isTitle(&v.lines[start], data) {
			start++
		}
	}
	return v.lines[:start], slices.DeleteFunc(slices.Clone(v.lines[start:]), func(l line) bool { return l.comment }), err
}

// measure settles the number of columns, and which of them are idle.
func (d *dialect) measure(s *decode.Session, v *survey, top *tabular.Sample, rows []line) {
	usual, _ := v.usualWidth()
	most, unusual := 0, 0
	for i := range rows {
		width := filledWidth(rows[i].fields)
		if most = max(most, width); width != usual {
			unusual++
		}
	}
	switch chosen := s.TimeColumn != "" && (s.SizeColumn != "" || s.Size > 0) && usual > 2; {
	case d.header != nil && byNumber(&s.Keys) && usual > len(top.Names) && unusual == 0 && !agree(&s.Keys, top.Names): // the names belong to other fields
		d.width = usual
		top.Remarks, top.Names = []string{headerName(d.header)}, nil
	case d.header != nil:
		d.width = len(top.Names)
		d.ragged = d.delimiter == ' ' && most > d.width && d.width > 2 && !tabular.ReadHeading(top.Names[d.width-1]).IsValue()
	case chosen && d.delimiter != ' ': // the last columns may often be empty
		d.width = most
	case chosen && 10*unusual > len(rows) && rows[0].words > 0: // too many to be mistakes
		d.width, d.ragged = most, true
	default:
		d.width = cmp.Or(usual, most)
	}
	top.Names, top.Idle = decode.Resized(top.Names, d.width), decode.Resized(top.Idle, d.width)
	for i, name := range top.Names {
		empty := !slices.ContainsFunc(rows, func(l line) bool { return len(l.field(i)) > 0 })
		top.Idle[i] = top.Idle[i] || name == "" && (empty || i == 0 && strings.Join(top.Names, "") != "")
	}
}

// takeUnits reports whether the line below a header gives the columns' units.
func takeUnits(l *line, p tabular.Places, top *tabular.Sample) bool {
	unit := func(column int) string {
		if all := tabular.Words(headerName(l.field(column))); len(all) == 1 {
			return tabular.UnitOf(all[0])
		}
		return ""
	}
	time, size := unit(p.Time), unit(p.Size)
	if l.values > 0 || !tabular.IsTimeUnit(time) && (!tabular.IsSizeUnit(size) || len(l.field(p.Time)) > 0) {
		return false
	}
	if top.TimeUnit = time; tabular.IsSizeUnit(size) {
		top.SizeUnit = size
	}
	return true
}

// loosen lets two columns that tabs divide be divided by spaces further down.
func (d *dialect) loosen(s *decode.Session, rows []line) {
	spaced := func(l line) bool { return len(l.fields) != 2 || bytes.ContainsRune(l.content, ' ') }
	if d.delimiter == '\t' && s.Delimiter == "" && d.width == 2 && !slices.ContainsFunc(rows, spaced) {
		d.delimiter = ' '
	}
}

// paddedLength returns the length to which spaces pad every row, or 0.
func paddedLength(rows []line, text []byte, size int) int {
	first, whole := &rows[0], rows[:len(rows)-1] // the last may be cut
	length := func(l *line) int { return len(bytes.TrimRight(firstLine(text[l.start:]), " \t\r\n")) }
	var aligned, spaced bool
	for i := range whole {
		l := &whole[i]
		if length(l) != length(first) {
			return 0
		}
		// Lines of one length prove nothing while their sizes have as many digits.
		aligned = aligned || len(l.field(size)) != len(first.field(size))
		spaced = spaced || bytes.Contains(l.content, []byte("  "))
	}
	if !aligned || !spaced {
		return 0
	}
	return length(first)
}

// errLongLine refuses a line before any room is made for it.
var errLongLine = errors.New("the line is longer than 64 KiB; if this is not a text file, set format")
