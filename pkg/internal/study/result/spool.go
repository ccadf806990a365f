package result

import (
	"fmt"
	"math"

	"lindley/pkg/table"
)

// A spool stores what it holds once that is spoolBytes, and sectionBytes more for
// each section, so that no piece is too small to be worth its name.
const spoolBytes, sectionBytes = 128 << 10, 4 << 10

// SpoolMemory is the most bytes that a spool of so many sections holds.
func SpoolMemory(sections int) int64 { return 4 * int64(spoolBytes+sections*sectionBytes) }

// Piece names some rows that a spool has stored.
type Piece = [16]byte

// Spool takes any number of rows from one piece of work, in bounded memory. They
// count for nothing until the work's record names their pieces, so work that fails
// or is killed leaves none behind. It is not safe for concurrent use.
type Spool struct {
	// Store keeps a copy of encoded rows. If it is nil, they all stay in memory.
	Store func(rows []byte) Piece

	sections []section
	held     int
}

type section struct {
	stored []Piece
	held   []byte
}

// Add copies a row, with one value for each of t.Columns. Rows are published
// section by section, from 0, and within each as they were added.
func (s *Spool) Add(section int, t *Table, values ...table.Value) {
	if len(values) != len(t.Columns) {
		panic(fmt.Sprintf("result: %d values for the %d columns of %s", len(values), len(t.Columns), t.Name))
	}
	to := s.section(section)
	before := len(to.held)
	to.held = AppendRow(to.held, t, values)
	if s.held += len(to.held) - before; s.held >= spoolBytes+len(s.sections)*sectionBytes && s.Store != nil {
		s.spill()
	}
}

func (s *Spool) section(i int) *section {
	if i >= len(s.sections) {
		s.sections = append(s.sections, make([]section, i+1-len(s.sections))...)
	}
	return &s.sections[i]
}

func (s *Spool) spill() {
	for i := range s.sections {
		c := &s.sections[i]
		if len(c.held) > 0 {
			c.stored = append(c.stored, s.Store(c.held))
		}
		if cap(c.held) > 2*len(c.held) { // or each section would keep the most that it ever held
			c.held = nil
		}
		c.held = c.held[:0]
	}
	s.held = 0
}

// Close stores the last rows, and returns all the pieces in order. A nil spool has none.
func (s *Spool) Close() (pieces []Piece) {
	if s == nil {
		return nil
	}
	s.spill()
	for _, c := range s.sections {
		pieces = append(pieces, c.stored...)
	}
	s.sections = nil
	return pieces
}

// Rows returns the rows of a spool that has no Store.
func (s *Spool) Rows() Rows {
	var all []byte
	for _, c := range s.sections {
		all = append(all, c.held...)
	}
	rows, _ := new(Decoder).Decode(all, math.MaxInt)
	return rows
}
