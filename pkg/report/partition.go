package report

import (
	"math"
	"slices"
)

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
		if row > 0 && part == p.part[row-1] && c.values[row] == c.values[row-1] {
			finer.part[row] = finer.part[row-1]
			continue
		}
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
		if along != nil && !isName(c) && !slices.Contains(forced, name) && lines.inStep(finer, along) {
			continue
		}
		kept, lines = append(kept, c), finer
	}
	return kept, lines
}

// inStep reports whether a finer partition leaves each line whole, or parts it into its
// single points along a column, as a key that is zipped with that column does.
func (p partition) inStep(finer partition, along *column) bool {
	points := p.split(along)
	pieces, lengths := make([]int, p.len()), make([]int, p.len())
	for _, row := range finer.first {
		pieces[p.part[row]]++
	}
	for _, row := range points.first {
		lengths[p.part[row]]++
	}
	for line, n := range pieces {
		if n > 1 && n != lengths[line] {
			return false
		}
	}
	return finer.split(along).len() == points.len()
}

// divided returns a frame for each setting of some columns.
func (f *frame) divided(names ...string) []*frame {
	p := f.partition(f.all(names)...)
	rows := make([][]int, p.len())
	for row, part := range p.part {
		rows[part] = append(rows[part], row)
	}
	frames := make([]*frame, len(rows))
	for i := range rows {
		frames[i] = f.take(rows[i])
	}
	return frames
}

// match returns the row that has the same setting as one of another frame, or -1 unless there is just one.
// Where the other has no class, it is a row for all classes.
func (f *frame) match(other *frame, at int) int {
	found := -1
	for row := range f.rows {
		differs := func(c *column) bool {
			if theirs := other.column(c.Name); slices.Contains(other.identity, c.Name) {
				return c.describe(row, 12) != theirs.describe(at, 12)
			}
			return c.Name == "class" && !c.null(row)
		}
		if !slices.ContainsFunc(f.all(f.identity), differs) {
			if found >= 0 {
				return -1
			}
			found = row
		}
	}
	return found
}
