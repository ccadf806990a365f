package main

import (
	"slices"
	"strings"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// tableLists returns the columns of every table, in a scenario that sweeps no key.
func tableLists() object {
	lists := object{}
	for _, t := range result.Tables {
		lists[t.Name] = object{"description": t.Help, "columns": new(grid.Grid).Layout(t).All}
	}
	return object{"format_version": table.FormatVersion, "tables": lists}
}

func tablesPage() []byte {
	p := new(page)
	p.printf("# Tables\n\n%s\n", generated)
	p.printf(`Every column of every table; schemas/tables.json has the same for programs. [Results](results.md) describes the files.
What does not apply is null, never 0 or NaN.

## Leading columns

A table starts with some of these. Then comes one column for each swept key, named by its section and its key, such as
` + "`source_hurst`, `queue_overflow` or `hop_core_speed`" + `; a table without cells has only those of sources.
`)
	p.columns(grid.IdentityColumns[:])
	for _, t := range result.Tables {
		layout := new(grid.Grid).Layout(t)
		var leading []string
		for _, c := range layout.All[:len(layout.Identity)] {
			leading = append(leading, "`"+c.Name+"`")
		}
		p.printf("\n## `%s`\n\n%s\n\nIt starts with %s.\n", t.Name, t.Help, strings.Join(leading, ", "))
		own := t.Columns
		if t != result.Cells && table.Index(own, "wait_p999_s") >= 0 { // the measures are listed once
			own = slices.DeleteFunc(slices.Clone(own), func(c table.Column) bool { return isMeasure(c.Name) })
		}
		p.columns(own)
	}
	return p.Bytes()
}

func isMeasure(name string) bool {
	return slices.ContainsFunc(result.SummaryPrefixes[:], func(prefix string) bool {
		return table.Index(result.MeasureColumns[:], strings.TrimPrefix(name, prefix)) >= 0
	})
}

func (p *page) columns(columns []table.Column) {
	p.header("column", "type", "unit", "meaning")
	for _, c := range columns {
		p.row("`"+c.Name+"`", c.Type.String(), c.Unit, c.Help)
	}
}
