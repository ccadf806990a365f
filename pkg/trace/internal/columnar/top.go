package columnar

import (
	"strings"

	"lindley/pkg/trace/internal/tabular"
)

// stored is a table of this package's own, which says more than a caller's can.
type stored interface {
	// rewind goes back to the first row, if that takes no reading.
	rewind() bool
	// typeOf leaves the Tick to the vectors.
	typeOf(column int) tabular.Type
}

// top reads the first rows of a column when they are asked for.
type top struct {
	tabular.Sample
	from    *columnar
	columns map[int]*topColumn
}

type topColumn struct {
	tabular.Type
	cells [][]byte
	err   error
}

func newTop(c *columnar) *top {
	t := &top{Sample: tabular.Sample{Names: c.table.Names(), Mark: '.'}, from: c, columns: map[int]*topColumn{}}
	for _, name := range t.Names {
		t.Idle = append(t.Idle, strings.HasPrefix(name, "__index_level_"))
	}
	t.Column = func(i int) [][]byte { return t.column(i).cells }
	t.Type = func(i int) tabular.Type { return t.column(i).Type }
	return t
}

func (t *top) column(i int) *topColumn {
	if t.columns[i] != nil {
		return t.columns[i]
	}
	column, c := new(topColumn), t.from
	t.columns[i], c.wanted = column, []int{i}
	if column.err = c.restart(); column.err == nil {
		column.err = c.read()
	}
	if column.err != nil {
		return column
	}
	if own, ok := c.table.(stored); ok {
		column.Type = own.typeOf(i)
	}
	v := c.vectors[i]
	column.Tick = v.Tick
	for row := range min(v.len(), tabular.SampleRows) {
		column.cells = append(column.cells, v.appendText(nil, row))
	}
	return column
}
