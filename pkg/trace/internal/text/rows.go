package text

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// refRow stands in Wireshark's time column for a packet that later times count from.
const refRow = "*REF*"

// rowParser reads the lines of a text file into blocks. Each goroutine has its
// own. It touches the session only in a dialect that is serial.
type rowParser struct {
	*dialect
	rows     *tabular.Rows
	session  *decode.Session
	splitter splitter
	fastPath
	// reference is the time of the last *REF* row, and latest that of the last packet.
	reference, latest decode.Instant
}

func newRowParser(d *dialect, in *decode.Input, s *decode.Session) *rowParser {
	return &rowParser{dialect: d, rows: d.NewRows(in, s), session: s, splitter: splitter{delimiter: d.delimiter, quote: d.quote}}
}

// parse reads the chunk's text into its block, until the text ends, a line is
// bad, a quote stays open, or a time lies beyond the block's reach.
func (p *rowParser) parse(c *chunk) {
	c.block.Reset()
	clear(p.known[:]) // their numbers were the last chunk's
	if p.rows.Classes != nil {
		c.classes.Reset()
		p.rows.Classes = &c.classes
	}
	if p.rows.Destinations != nil {
		c.destinations.Reset()
		p.rows.Destinations = &c.destinations
	}
	c.lines, c.comments, c.open, c.err = 0, 0, false, nil
	for len(c.text) > 0 {
		before := c.block.Len()
		length, err := p.record(c)
		if length == 0 || err != nil {
			c.err = err
			return
		}
		record := c.text[:length]
		c.text, c.lines = c.text[length:], c.lines+max(1, bytes.Count(record, []byte{'\n'}))
		if c.block.Len() == before {
			continue
		}
		c.top = false
		if p.quick {
			p.repeat(record, c)
		}
	}
}

// record reads the first record of the chunk's text, and returns its length, or
// 0 if it must wait.
func (p *rowParser) record(c *chunk) (int, error) {
	first := firstLine(c.text)
	if len(first) > maxLine {
		return 0, errLongLine
	}
	if !decode.IsDigit(first[0]) {
		if line := content(first); len(line) == 0 {
			return len(first), nil
		} else if isComment(line) || bytes.Equal(line, p.header) {
			c.comments++
			return len(first), nil
		}
	}
	length, closed := p.splitter.split(c.text)
	switch {
	case length > maxLine:
		return 0, errors.New("a quote is not closed within 64 KiB; mend the line")
	case !closed:
		c.open = true
		return 0, nil
	case length > len(first):
		if err := p.checkQuotes(c.text[len(first):length]); err != nil {
			return 0, err
		}
	}
	fields := p.splitter.fields
	if filledWidth(fields) == 0 && (p.width > 1 || first[0] != p.quote) { // pandas writes "" for the missing value of one column
		return length, nil
	}
	t, size, err := p.values(fields, c.top)
	if c.last && first[len(first)-1] != '\n' && !c.top && p.isCut(first, fields, err) {
		c.open = true
		return 0, nil
	}
	if err != nil || !c.block.Fits(t) {
		return 0, err
	}
	p.latest = t
	return length, p.rows.Add(&c.block, t, size, fields)
}

// isCut reports whether a last line that has no line end is only the start of one.
func (p *rowParser) isCut(text []byte, fields [][]byte, fault error) bool {
	if len(text) < p.padded {
		return fault == nil || len(fields) < p.width
	}
	short := filledWidth(fields) <= max(p.Time, p.Size) || len(fields) < p.width && !p.ragged
	// A word alone on the last line is a bad line, unless a word belongs there.
	return short && (fault == nil || decode.LeadingDigits(fields[0]) > 0 || p.Time > 0 && p.Size > 0)
}

// checkQuotes refuses quotes that enclose what would otherwise be packets.
func (p *rowParser) checkQuotes(enclosed []byte) error {
	s := splitter{delimiter: p.delimiter}
	for line := range bytes.Lines(enclosed) {
		if s.split(line); len(s.fields) <= max(p.Time, p.Size) {
			continue
		}
		_, badTime := p.ParseTime(bytes.Trim(s.fields[p.Time], `"`))
		if _, badSize := p.ParseSize(bytes.Trim(tabular.Field(s.fields, p.Size), `"`)); badTime == nil && badSize == nil {
			return errors.New("a quote is not closed before the next packet; mend the line")
		}
	}
	return nil
}

// values returns the time and size in a row, which may be the file's first.
func (p *rowParser) values(fields [][]byte, top bool) (t decode.Instant, size uint32, err error) {
	if p.delimiter == ' ' {
		fields = withoutRemark(fields)
	}
	n := max(filledWidth(fields), 1)
	if len(fields) <= max(p.Time, p.Size) || !p.ragged && (n > p.width || n < p.width && p.delimiter == ' ') {
		return t, 0, p.wrongWidth(n)
	}
	if first := fields[0]; p.sumsUp(first) {
		return t, 0, fmt.Errorf("the row %s sums up the others, and is not a packet; delete it", tabular.Quoted(first))
	}
	if p.alignment != nil {
		if err := p.alignment.check(fields); err != nil {
			return t, 0, err
		}
	}
	cell := fields[p.Time]
	switch {
	case string(cell) == refRow:
		t, err = p.refTime(top)
	case top && p.Gaps && tabular.IsMissing(cell): // differencing leaves the first gap empty
	default:
		t, err = p.rows.TimeOf(fields)
		t = t.Plus(p.reference)
	}
	if err == nil {
		size, err = p.ParseSize(tabular.Field(fields, p.Size))
	}
	return t, size, err
}

// sumsUp reports whether a row's first field is the label that a spreadsheet gives to a summary.
func (d *dialect) sumsUp(field []byte) bool {
	if len(field) == 0 || decode.IsDigit(field[0]) || d.Time == 0 || d.Size == 0 || slices.Contains(d.Labelled, 0) {
		return false
	}
	field = bytes.TrimRight(field, ": ")
	return slices.ContainsFunc(totalLabels, func(label []byte) bool { return bytes.EqualFold(field, label) })
}

var totalLabels = bytes.Split([]byte("total,totals,grand total,subtotal,sum,average,mean,summe,gesamt,totale,totaal"), []byte{','})

func (p *rowParser) wrongWidth(n int) error {
	advice := "mend the line"
	switch {
	case n == p.Size && n > p.Time:
		advice = p.MissingSize()
	case n > p.width && p.tshark:
		advice = "run tshark with -E quote=d and -E occurrence=f, so that no field holds the delimiter"
	case n > p.width && p.delimiter == ',':
		advice = "a number with a decimal comma or thousands needs quotes or another delimiter"
	}
	return fmt.Errorf("the line has %s where the table has %d; %s", decode.Count(n, "field"), p.width, advice)
}

func (p *rowParser) refTime(top bool) (decode.Instant, error) {
	switch {
	case p.Kind != tabular.NumberTimes:
		return decode.Instant{}, errors.New("*REF* hides this packet's time; unset the time reference in Wireshark and export again, or set time_column")
	case top:
		return decode.Instant{}, nil
	case p.session.RefRows != "join":
		return decode.Instant{}, errors.New(`*REF* hides the gap before this packet; set time_column to a column without it, ` +
			`or ref_rows = "join" to take the gap as zero`)
	}
	p.session.Warn("a *REF* row hides the gap before its packet, which is taken as zero")
	if !p.Gaps {
		p.reference = p.latest
	}
	return p.reference, nil
}
