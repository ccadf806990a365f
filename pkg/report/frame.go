package report

import (
	"math"
	"slices"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/table"
)

// maxRows bounds the memory and time of a report.
const maxRows = 1_000_000

// frame holds some columns of a table in memory.
type frame struct {
	table   string
	rows    int
	columns map[string]*column
	// identity names the columns that can tell lines apart, and is nil in a frame
	// that is not for a figure.
	identity []string
	// Whether rows were left out: at the end for want of room, all along a line that was too
	// long, for some of the cells, and for all replications but the first.
	cut, thinned, sampled, first bool
}

// column holds numbers as they are, and anything else as an index into words. Null is NaN.
type column struct {
	table.Column
	values []float64
	words  []string
	phrase string // what to call it, if that does not follow from its name
}

// load reads the named columns of the rows that meet the conditions.
func (s *study) load(name string, where map[string]figure.Condition, names ...string) *frame {
	return s.fill(&frame{table: name}, where, names)
}

// loadLines is load, with the columns that any figure needs.
func (s *study) loadLines(name string, where map[string]figure.Condition, names ...string) *frame {
	f := &frame{table: name, identity: s.identity(name)}
	if clocks[name] != "" {
		names = slices.Concat(names, []string{clocks[name], "replication"})
	}
	return s.fill(f, where, slices.Concat(names, f.identity, []string{"source", "stand_in", "status", "note"}))
}

// loadFirst is loadLines, for the first replication.
func (s *study) loadFirst(name string, names ...string) *frame {
	f := s.loadLines(name, s.firstReplication(name), names...)
	f.first = s.replicated && table.Index(s.Columns(name), "replication") >= 0
	return f
}

func (s *study) fill(f *frame, where map[string]figure.Condition, names []string) *frame {
	described := s.columns(f.table)
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	f.columns = map[string]*column{}
	adders := make([]func(table.Value), len(names))
	for i, name := range names {
		c := &column{Column: table.Column{Name: name}, words: slices.Clone(map[string][]string{"source": s.sources, "class": s.classes}[name])}
		if at := table.Index(described, name); at >= 0 {
			c.Column = described[at]
		}
		f.columns[name], adders[i] = c, c.adder()
	}
	for row := range s.rows(f.table, where, names) {
		if f.rows == maxTimedRows && f.column(clocks[f.table]) != nil {
			thin := f.thinOut()
			for name, c := range f.columns {
				c.values = append(c.values[:0], thin.column(name).values...)
			}
			f.rows, f.thinned, f.cut = thin.rows, true, thin.rows > maxTimedRows*3/4
		}
		if f.cut = f.cut || f.rows == maxRows; f.cut {
			break
		}
		for i, add := range adders {
			add(row[i])
		}
		f.rows++
	}
	if f.thinned { // replications no longer share their times, and cannot be averaged
		f.identity = append(f.identity, "replication")
	}
	return f
}

func (c *column) adder() func(table.Value) {
	codes := map[string]int{}
	for i, word := range c.words {
		codes[word] = i
	}
	var last table.Value
	x := math.NaN()
	return func(v table.Value) {
		if v == last { // as it mostly is, where it is text
			c.values = append(c.values, x)
			return
		}
		if last, x = v, v.Float(); !v.IsNull() && !figure.IsNumber(c.Column) {
			code, ok := codes[v.String()]
			if !ok {
				code, codes[v.String()], c.words = len(c.words), len(c.words), append(c.words, v.String())
			}
			x = float64(code)
		}
		c.values = append(c.values, x)
	}
}

func (f *frame) column(name string) *column { return f.columns[name] }

// all returns those of the named columns that the frame has.
func (f *frame) all(names []string) (columns []*column) {
	for _, name := range names {
		if c := f.column(name); c != nil {
			columns = append(columns, c)
		}
	}
	return columns
}

// word is that of the named column, which the frame need not have.
func (f *frame) word(name string, row int) string {
	if c := f.column(name); c != nil {
		return c.word(row)
	}
	return ""
}

func (c *column) null(row int) bool { return math.IsNaN(c.values[row]) }

// word returns the text in a row, which is empty for null or a number.
func (c *column) word(row int) string {
	if c.null(row) || figure.IsNumber(c.Column) {
		return ""
	}
	return c.words[int(c.values[row])]
}

// informative reports whether any value is neither null nor zero.
func (c *column) informative() bool {
	return slices.ContainsFunc(c.values, func(x float64) bool { return x > 0 || x < 0 })
}

func (c *column) empty() bool {
	least, _ := c.extremes()
	return least < 0
}

// extremes returns the rows with the least and the greatest value, which are -1 if all are null.
func (c *column) extremes() (least, most int) {
	least, most = -1, -1
	for row, x := range c.values {
		if !c.null(row) && (least < 0 || x < c.values[least]) {
			least = row
		}
		if !c.null(row) && (most < 0 || x > c.values[most]) {
			most = row
		}
	}
	return least, most
}

// without returns the same rows, with some columns left out of their identity.
func (f *frame) without(names ...string) *frame {
	other := *f
	other.identity = slices.DeleteFunc(slices.Clone(f.identity), func(name string) bool { return slices.Contains(names, name) })
	return &other
}

// clone returns a frame whose columns can be changed.
func (f *frame) clone() *frame { return f.take(evenly(f.rows, f.rows)) }

// take returns a frame of the given rows.
func (f *frame) take(rows []int) *frame {
	taken := *f
	taken.rows, taken.columns = len(rows), make(map[string]*column, len(f.columns))
	for name, c := range f.columns {
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = c.values[row]
		}
		taken.columns[name] = &column{c.Column, values, c.words, c.phrase}
	}
	return &taken
}

// filter returns a frame of the rows to keep, which is f itself if that is all of them.
func (f *frame) filter(keep func(row int) bool) *frame {
	var rows []int
	for row := range f.rows {
		if keep(row) {
			rows = append(rows, row)
		}
	}
	if len(rows) == f.rows {
		return f
	}
	return f.take(rows)
}

// having returns the rows in which a column of text holds the word.
func (f *frame) having(name, word string) *frame {
	return f.filter(func(row int) bool { return f.word(name, row) == word })
}
