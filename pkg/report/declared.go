package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

// declaredFigures returns those of the scenario.
func (s *study) declaredFigures() []*design {
	var figures []Figure
	if len(s.Figures) > 0 {
		if err := json.Unmarshal(s.Figures, &figures); err != nil {
			return []*design{{title: "The scenario's figures", err: err}}
		}
	}
	designs := make([]*design, len(figures))
	for i, f := range figures {
		designs[i] = s.declaredFigure(f)
		designs[i].name, designs[i].title = cmp.Or(f.Name, designs[i].name), cmp.Or(f.Title, designs[i].title, f.Name, "A figure")
	}
	return designs
}

func (s *study) declaredFigure(f Figure) *design {
	if err := errors.Join(f.Check(s.Columns), param.Complete(&f)); err != nil {
		return &design{err: param.Split(err)[0]}
	}
	// Replications of these tables do not share their values of x, and cannot be averaged.
	first := (f.Table == result.Distributions.Name || f.Table == result.HurstPoints.Name) && f.Where["replication"] == nil &&
		!slices.Contains(slices.Concat(f.By, f.Panels), "replication")
	where, columns := map[string]figure.Condition{}, s.columns(f.Table)
	if first {
		where = s.firstReplication(f.Table)
	}
	for name, given := range f.Where {
		var err error
		if where[name], err = figure.ParseCondition(columns[table.Index(columns, name)], given); err != nil {
			return &design{err: err}
		}
	}
	measures := withBands(f.Table, f.Y...)
	data := s.loadLines(f.Table, where, slices.Concat(measures, f.By, f.Panels, f.Over, []string{f.X, f.Per})...).without(f.Over...)
	data.first = first && s.replicated
	if quantity := data.column("quantity"); f.Table == result.Distributions.Name && quantity != nil && data.partition(quantity).len() == 1 {
		described := quantityColumn(quantity.word(0))
		data.column("value").Unit, data.column("value").phrase = described.Unit, phrase(described)
	}
	if tail := data.column("tail"); tail != nil && len(f.Y) > 1 {
		tail.phrase = "as found"
	}
	if f.Per != "" {
		data.divide(measures, f.Per)
	}
	d := s.design(data, f.X, f.Y...)
	d.by, d.panels = f.By, f.Panels
	d.xAxis = graph.Axis{Label: f.XLabel, Scale: graph.Scale(f.XScale)}
	d.yAxis = graph.Axis{Label: f.YLabel, Scale: graph.Scale(f.YScale)}
	if d.width = f.Width; f.Over != nil {
		d.averaged = phrasesOf(data.all(f.Over))
	}
	return d
}

// divide replaces some columns by their ratio to another. A ratio to zero is null.
func (f *frame) divide(names []string, per string) {
	divisor := f.column(per)
	for _, name := range names {
		c := f.column(name)
		ratio := &column{Column: c.Column, phrase: c.says() + " over " + divisor.says(), values: make([]float64, f.rows)}
		for row := range f.rows {
			ratio.values[row] = table.Float(c.values[row] / divisor.values[row]).Float()
		}
		if c.Unit == divisor.Unit {
			ratio.Unit = ""
		} else if divisor.Unit != "" {
			ratio.Unit = cmp.Or(c.Unit, "1") + " per " + divisor.Unit
		}
		f.columns[name] = ratio
	}
}
