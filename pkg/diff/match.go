package diff

import (
	"math"
	"slices"

	"github.com/zeebo/xxh3"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// These columns stand in every table of cells, swept or not. Where no metadata
// says which were swept, the settings are taken to have been.
var (
	settings = []string{"load", "queue_buffer_packets", "queue_buffer_bytes"}
	outcomes = []string{"link_bps", "seed", "stand_in"}
)

// roles sorts out the columns that two tables share. The keys are what the files
// say tells rows apart. The names are what does so for a person: the same, but
// with what was chosen for a cell in place of the hash of its whole definition.
func roles(name string, before, after *table.Results, shared []string) (keys, names []int) {
	var own []table.Column
	if t := result.Named(name); t != nil {
		own = t.Columns
	}
	described := slices.Concat(before.Columns(name), after.Columns(name))
	bare := before.FormatVersion == 0 && after.FormatVersion == 0
	for i, column := range shared {
		key := slices.ContainsFunc(described, func(c table.Column) bool { return c.Name == column && c.Key })
		chosen := key
		switch at := table.Index(own, column); {
		case own == nil:
		case at >= 0:
			key, chosen = key || own[at].Key, key || own[at].Key
		case column == "cell_id":
			key, chosen = true, false
		case slices.Contains(settings, column) || slices.Contains(outcomes, column):
			// Unless it is swept, it follows from the rest, or is the very change that is being studied.
			chosen = bare && slices.Contains(settings, column) || slices.Contains(before.Axes, column) || slices.Contains(after.Axes, column)
		default:
			key, chosen = true, true
		}
		if key {
			keys = append(keys, i)
		}
		if chosen {
			names = append(names, i)
		}
	}
	return keys, names
}

// fingerprints stand for the keys and the names of each row of a table.
type fingerprints struct{ keys, names []xxh3.Uint128 }

func (c *comparison) fingerprint(f *fingerprints, row table.Row) {
	f.keys, f.names = append(f.keys, c.hash(row, c.keys, false)), append(f.names, c.hash(row, c.names, true))
}

// hash stands for some columns of a row. It takes them as text, since bare CSV may
// have read a value as another type.
func (c *comparison) hash(row table.Row, columns []int, coarse bool) xxh3.Uint128 {
	text := c.text[:0]
	for _, i := range columns {
		v := row[i]
		if coarse && v.Type() == table.Float64 { // a key that was computed may differ in its last bits
			v = coarsen(v)
		}
		text = append(append(text, v.String()...), 0xff) // a byte that UTF-8 never holds
	}
	c.text = text
	return xxh3.Hash128(text)
}

// coarsen rounds a fraction to about seven digits. A whole number may be stored
// as an integer on the other side, and stays as it is.
func coarsen(v table.Value) table.Value {
	if x := v.Float(); x != math.Trunc(x) {
		return table.Float(float64(float32(x)))
	}
	return v
}

// none is the partner of a row that has none.
const none = -1

// pair returns the row of a that each row of b matches, and how many matched only
// by name. Rows with equal keys match in order. The rest match by name, where that
// is unique in both tables: a cell keeps its name when, say, its trace is moved.
func pair(a, b fingerprints) (partners []int, renamed int) {
	first, next := make(map[xxh3.Uint128]int, len(a.keys)), make([]int, len(a.keys))
	for row, key := range slices.Backward(a.keys) {
		next[row], first[key] = first[key]-1, row+1
	}
	partners, taken := make([]int, len(b.keys)), make([]bool, len(a.keys))
	for row, key := range b.keys {
		if partners[row] = first[key] - 1; partners[row] != none {
			first[key], taken[partners[row]] = next[partners[row]]+1, true
		}
	}
	if !slices.Contains(partners, none) {
		return partners, 0
	}
	inA, inB := uniqueRows(a.names), uniqueRows(b.names)
	for row, name := range b.names {
		if other, ok := inA[name]; ok && other != none && inB[name] == row && partners[row] == none && !taken[other] {
			partners[row] = other
			renamed++
		}
	}
	return partners, renamed
}

// uniqueRows maps each name to its row, or to none if several have it.
func uniqueRows(names []xxh3.Uint128) map[xxh3.Uint128]int {
	rows := make(map[xxh3.Uint128]int, len(names))
	for row, name := range names {
		if _, seen := rows[name]; seen {
			row = none
		}
		rows[name] = row
	}
	return rows
}
