package table

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
)

// csvEncoder appends numbers in place, where encoding/csv would need a string
// for each, and would write a lone null as a blank line that readers skip.
type csvEncoder struct {
	out *sink
	// line starts with the leading values, each followed by a comma, up to start.
	line  []byte
	start int
}

func newCSVEncoder(out *sink, columns []Column, _ *Metadata) (encoder, error) {
	e, names := &csvEncoder{out: out}, make(Row, len(columns))
	for i, c := range columns {
		names[i] = Text(c.Name)
	}
	e.add(names)
	return e, nil
}

func (e *csvEncoder) lead(values Row) {
	e.line = appendFields(e.line[:0], values)
	e.start = len(e.line)
}

func (e *csvEncoder) add(row Row) {
	line := appendFields(e.line[:e.start], row)
	if len(line) == 1 {
		e.out.put([]byte(`""`))
	}
	line[len(line)-1] = '\n'
	e.out.put(line)
	e.line, line[len(line)-1] = line, ','
}

func appendFields(line []byte, row Row) []byte {
	for i := range row {
		switch v := &row[i]; v.kind {
		case Null:
		case Int64:
			line = strconv.AppendInt(line, v.Int(), 10)
		case Float64:
			line = appendFloat(line, v.Float())
		case Bool:
			line = strconv.AppendBool(line, v.Bool())
		case String:
			line = appendText(line, v.text)
		}
		line = append(line, ',')
	}
	return line
}

func (e *csvEncoder) flush(int) error { return nil }
func (e *csvEncoder) finish() error   { return nil }

// appendFloat appends the shortest text that reads back as x. A whole number ends
// in ".0", so that a reader that infers types makes a float of the column.
func appendFloat(line []byte, x float64) []byte {
	if size := math.Abs(x); size != 0 && (size < 1e-5 || size >= 1e15) {
		return strconv.AppendFloat(line, x, 'e', -1, 64)
	}
	line = strconv.AppendFloat(line, x, 'f', -1, 64)
	if x == math.Trunc(x) {
		line = append(line, ".0"...)
	}
	return line
}

func appendText(line []byte, s string) []byte {
	if isFormula(s) {
		s = "'" + s
	}
	// Some spreadsheets also split fields at a semicolon or a tab.
	if !strings.ContainsAny(s, ",\"\r\n;\t") {
		return append(line, s...)
	}
	return append(append(append(line, '"'), strings.ReplaceAll(s, `"`, `""`)...), '"')
}

// isFormula reports whether s needs an apostrophe before it to stay text in a
// spreadsheet. It looks past apostrophes, so that adding one can be undone.
func isFormula(s string) bool {
	for i := range len(s) {
		switch s[i] {
		case '\'', ' ', '\n':
		case '=', '+', '-', '@', '\t', '\r':
			return true
		default:
			return false
		}
	}
	return false
}

type csvDecoder struct {
	*csv.Reader
	names []string
}

func openCSV(f *os.File) (decoder, error) {
	in := bufio.NewReaderSize(f, 64<<10)
	if first, _, err := in.ReadRune(); err == nil && first != '\uFEFF' { // a spreadsheet may add that mark
		if err := in.UnreadRune(); err != nil {
			return nil, err
		}
	}
	r := csv.NewReader(in)
	names, err := r.Read()
	if errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	}
	for i, name := range names {
		names[i] = unguard(name)
	}
	r.ReuseRecord = true
	return &csvDecoder{r, names}, err
}

func unguard(field string) string {
	if rest, ok := strings.CutPrefix(field, "'"); ok && isFormula(rest) {
		return rest
	}
	return field
}

// describe infers the narrowest type that holds all of each column.
func (d *csvDecoder) describe() (*header, error) {
	h := &header{Columns: make([]Column, len(d.names))}
	for i, name := range d.names {
		h.Columns[i].Name = name
		if strings.HasSuffix(name, "_id") { // a hash may happen to look like a number
			h.Columns[i].Type = String
		}
	}
	for {
		fields, err := d.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		for i, field := range fields {
			h.Columns[i].Type = widen(h.Columns[i].Type, field)
		}
	}
	for i := range h.Columns {
		if h.Columns[i].Type == Null {
			h.Columns[i].Type = Float64
		}
	}
	return h, checkColumns(h.Columns)
}

// wider lists the types that hold every value of a type, narrowest first, short of String.
var wider = [String + 1][]Type{Null: {Int64, Float64, Bool}, Int64: {Int64, Float64}, Float64: {Float64}, Bool: {Bool}}

func widen(t Type, field string) Type {
	if field == "" {
		return t
	}
	if len(field) > 1 && field[0] == '0' && field[1] != '.' { // a number would lose that zero
		return String
	}
	for _, candidate := range wider[t] {
		if _, ok := parseField(field, candidate); ok {
			return candidate
		}
	}
	return String
}

func parseField(field string, t Type) (Value, bool) {
	switch {
	case field == "":
		return Value{}, true
	case t == Int64:
		n, err := strconv.ParseInt(field, 10, 64)
		return Int(n), err == nil
	case t == Float64:
		x, err := strconv.ParseFloat(field, 64)
		return Float(x), err == nil && !Float(x).IsNull()
	case t == Bool:
		truth := strings.EqualFold(field, "true")
		return Flag(truth), truth || strings.EqualFold(field, "false")
	default:
		return Text(strings.Clone(unguard(field))), true // or it would keep its whole line
	}
}

func (d *csvDecoder) scan(columns []Column, yield func(Row) bool) error {
	positions := make([]int, len(columns))
	for i, c := range columns {
		if positions[i] = slices.Index(d.names, c.Name); positions[i] < 0 {
			return errNoColumn(c.Name)
		}
	}
	row := make(Row, len(columns))
	for {
		fields, err := d.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i, p := range positions {
			var ok bool
			if row[i], ok = parseField(fields[p], columns[i].Type); !ok {
				line, _ := d.FieldPos(p)
				return fmt.Errorf("line %d: %s is %q, which is not a %s", line, columns[i].Name, fields[p], columns[i].Type)
			}
		}
		if !yield(row) {
			return nil
		}
	}
}
