package table

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// A group of rows is written out when it reaches either limit, which bounds the
// memory of a Writer and of whoever reads its file.
const (
	groupRows  = 1 << 17
	groupBytes = 16 << 20
)

// encoder writes one format. It may leave errors of the sink to its Writer.
type encoder interface {
	// lead sets the values that start the rows to come, and may keep them.
	lead(Row)
	// add copies the rest of a row. All values are null or of their column's type.
	add(Row)
	// flush writes out the rows added since the last flush. There are some.
	flush(rows int) error
	finish() error
}

// Writer writes one table in bounded memory. After an error it does nothing but
// return that error. It is not safe for concurrent use.
type Writer struct {
	columns     []Column
	out         *sink
	encoder     encoder
	row         Row
	rows, bytes int // in the group that is not yet written
	// leading is how many columns Lead has set, and leadBytes their size.
	leading, leadBytes int
	err                error
}

var errClosed = errors.New("the table is closed")

// NewWriter starts a table on w. CSV has no place for the metadata, which may be nil.
func NewWriter(w io.Writer, f Format, columns []Column, m *Metadata) (*Writer, error) {
	f, err := ParseFormat(string(f))
	if err != nil {
		return nil, err
	}
	if err := checkColumns(columns); err != nil {
		return nil, err
	}
	if m == nil {
		m = new(Metadata)
	}
	out := &sink{w: bufio.NewWriterSize(w, 32<<10)}
	e, err := codecs[f].encode(out, columns, m)
	if err != nil {
		return nil, err
	}
	return &Writer{columns: slices.Clone(columns), out: out, encoder: e, row: make(Row, len(columns))}, nil
}

func checkColumns(columns []Column) error {
	if len(columns) == 0 {
		return errors.New("a table needs a column")
	}
	seen := make(map[string]bool, len(columns))
	for _, c := range columns {
		switch {
		case c.Name == "" || c.Type == Null || c.Type > String:
			return fmt.Errorf("the column %q needs a name and a type", c.Name)
		case seen[c.Name]:
			return fmt.Errorf("two columns are named %q", c.Name)
		}
		seen[c.Name] = true
	}
	return nil
}

// Write copies a row into the table. Each value is null or of its column's type;
// an Int64 may also stand in a Float64 column. Bytes of text that are not UTF-8
// become U+FFFD, since other readers would refuse the whole file.
func (w *Writer) Write(row Row) error {
	if w.err != nil {
		return w.err
	}
	if len(row) != len(w.columns)-w.leading {
		w.err = fmt.Errorf("a row has %d values for %d columns", w.leading+len(row), len(w.columns))
		return w.err
	}
	var size int
	if row, size, w.err = w.conform(row, w.columns[w.leading:]); w.err != nil {
		return w.err
	}
	w.encoder.add(row)
	w.rows++
	w.bytes += w.leadBytes + size
	if w.rows >= groupRows || w.bytes >= groupBytes {
		w.flush()
	}
	if w.out.err != nil {
		w.err = w.out.err
	}
	return w.err
}

// Lead sets the first values of all the rows to come, of which Write is then given
// only the rest. That is quicker where many rows share them, and stores the same bytes.
func (w *Writer) Lead(values Row) error {
	if w.err == nil && len(values) > len(w.columns) {
		w.err = fmt.Errorf("a row has %d values for %d columns", len(values), len(w.columns))
	}
	if w.err == nil {
		values, w.leadBytes, w.err = w.conform(values, w.columns)
	}
	if w.err == nil {
		w.leading = len(values)
		w.encoder.lead(slices.Clone(values))
	}
	return w.err
}

// conform returns values as they are to be stored in the first of the columns, and their size.
func (w *Writer) conform(row Row, columns []Column) (_ Row, size int, _ error) {
	replace := func(i int, v Value) {
		row = append(w.row[:0], row...)
		row[i] = v
	}
	for i := range row {
		switch v, c := &row[i], &columns[i]; {
		case v.kind == Null:
		case v.kind == Int64 && c.Type == Float64:
			replace(i, Float(v.Float()))
		case v.kind != c.Type:
			return nil, 0, fmt.Errorf("the column %s holds %s, not the %s %q", c.Name, c.Type, v.kind, v)
		case v.kind == String:
			size += len(v.text)
			if !utf8.ValidString(v.text) {
				replace(i, Text(strings.ToValidUTF8(v.text, "\uFFFD")))
			}
		}
	}
	return row, size + 8*len(row), nil
}

func (w *Writer) flush() {
	if w.err == nil && w.rows > 0 {
		w.err = w.encoder.flush(w.rows)
	}
	w.rows, w.bytes = 0, 0
}

// Close finishes the table, and returns the first error in writing any of it.
// It does not close the underlying writer.
func (w *Writer) Close() error {
	if errors.Is(w.err, errClosed) {
		return nil
	}
	w.flush()
	if w.err == nil {
		w.err = w.encoder.finish()
	}
	if w.err == nil {
		w.err = w.out.w.Flush() // which repeats any earlier error
	}
	if w.err != nil {
		return w.err
	}
	w.err, w.encoder = errClosed, nil
	return nil
}

// sink keeps the first write error to itself, and reports success. Arrow v17
// drops some write errors and panics on others, so it never sees one.
type sink struct {
	w   *bufio.Writer
	n   int64
	err error
}

func (s *sink) Write(p []byte) (int, error) {
	s.put(p)
	return len(p), nil
}

func (s *sink) put(p []byte) {
	if s.err == nil {
		_, s.err = s.w.Write(p)
	}
	s.n += int64(len(p))
}

// Tell and Seek are how Arrow asks for the position; it never moves.
func (s *sink) Tell() int64 { return s.n }

func (s *sink) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return s.n, nil
}
