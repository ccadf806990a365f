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
	cut      bool // whether rows were left out for want of room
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
	f, described := &frame{table: name, columns: map[string]*column{}}, s.columns(name)
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	adders := make([]func(table.Value), len(names))
	for i, columnName := range names {
		c := &column{Column: table.Column{Name: columnName}}
		if at := table.Index(described, columnName); at >= 0 {
			c.Column = described[at]
		}
		if columnName == "source" {
			c.words = slices.Clone(s.sources)
		}
		f.columns[columnName], adders[i] = c, c.adder()
	}
	for row := range s.rows(name, where, names) {
		if f.cut = f.rows == maxRows; f.cut {
			break
		}
		for i, add := range adders {
			add(row[i])
		}
		f.rows++
	}
	return f
}

// loadLines is load, with the columns that any figure needs.
func (s *study) loadLines(name string, where map[string]figure.Condition, names ...string) *frame {
	identity := s.identity(name)
	f := s.load(name, where, slices.Concat(names, identity, []string{"source", "stand_in"})...)
	f.identity = identity
	return f
}

func (c *column) adder() func(table.Value) {
	codes := map[string]int{}
	for i, word := range c.words {
		codes[word] = i
	}
	return func(v table.Value) {
		x := v.Float()
		if !v.IsNull() && !figure.IsNumber(c.Column) {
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
	c := f.column(name)
	return f.filter(func(row int) bool { return c.word(row) == word })
}

// partition divides rows into parts, numbered in order of appearance.
type partition struct {
	part  []int32 // of each row
	first []int   // row of each part
}

func (p partition) len() int { return len(p.first) }

// partition groups the rows that agree in all the columns.
func (f *frame) partition(columns ...*column) partition {
	p := partition{part: make([]int32, f.rows), first: make([]int, min(f.rows, 1))}
	for _, c := range columns {
		p = p.split(c)
	}
	return p
}

// split divides each part by a further column.
func (p partition) split(c *column) partition {
	if !slices.ContainsFunc(c.values, func(x float64) bool { return math.Float64bits(x) != math.Float64bits(c.values[0]) }) {
		return p
	}
	finer := partition{part: make([]int32, len(p.part))}
	parts := make(map[[2]uint64]int32, p.len())
	for row, part := range p.part {
		key := [2]uint64{uint64(part), math.Float64bits(c.values[row])}
		number, ok := parts[key]
		if !ok {
			number, parts[key], finer.first = int32(finer.len()), int32(finer.len()), append(finer.first, row)
		}
		finer.part[row] = number
	}
	return finer
}

// dimensions returns the columns that tell apart the lines that run along a
// column, which may be nil, and those lines. The forced ones come first. Left out
// is any that adds nothing to those before it, or that moves in step with the line.
func (f *frame) dimensions(along *column, forced ...string) ([]*column, partition) {
	var kept []*column
	lines := f.partition()
	for _, name := range slices.Concat(forced, f.identity) {
		c := f.column(name)
		if c == along {
			continue
		}
		finer := lines.split(c)
		if finer.len() == lines.len() {
			continue
		}
		if along != nil && !isName(c) && !slices.Contains(forced, name) &&
			lines.split(along).len() == finer.len() && finer.split(along).len() == finer.len() {
			continue
		}
		kept, lines = append(kept, c), finer
	}
	return kept, lines
}
