package report

import (
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

// quantityColumn describes the values of a quantity in the table distributions.
func quantityColumn(quantity string) table.Column {
	return result.Number(quantity, suffixUnit(quantity), "")
}

// tailFigures draws the tail of each quantity: those of cells, or those of sources.
func (s *study) tailFigures(all *frame, ofCells bool) (designs []*design) {
	for _, quantity := range all.column("quantity").words {
		f := all.having("quantity", quantity)
		if f.column("engine").null(0) == ofCells || f.partition(f.column("value")).len() < 3 || !f.column("tail").informative() {
			continue
		}
		c := &column{Column: quantityColumn(quantity)}
		d := s.design(f, "value", "tail")
		d.name, d.title, d.maxPanels = "tail_"+quantity, "Tail of the "+c.says(), 6
		d.xAxis, d.yAxis = axis(c, graph.Axis{}), graph.Axis{Label: "Probability of exceeding it", Scale: graph.Log, Floor: 1e-12}
		d.shapes = []graph.Shape{graph.Plain, graph.Guide}
		if _, lines := f.dimensions(f.column("value")); lines.len() <= 3 && f.column("exponential_tail").informative() {
			d.y, f.column("tail").phrase = append(d.y, "exponential_tail"), "as found"
		}
		if quantity == "size_bytes" {
			d.shapes[0], d.xAxis.Scale, d.yAxis.Scale = graph.Steps, graph.Linear, graph.Linear
		} else {
			d.data = f.filter(func(row int) bool { return f.column("value").values[row] > 0 })
			d.xAxis.Floor = tailStart(d.data)
		}
		designs = append(designs, d)
	}
	return designs
}

// tailStart returns the value below which every tail is within a tenth of where it starts.
func tailStart(f *frame) float64 {
	value, tail := f.column("value"), f.column("tail")
	_, lines := f.dimensions(value)
	start := slices.Max(append([]float64{0}, value.values...))
	for row, line := range lines.part {
		if tail.values[row] < 0.9*tail.values[lines.first[line]] {
			start = min(start, value.values[row]/2)
		}
	}
	return start / 4
}

func (s *study) distributions() *frame {
	return s.loadFirst(result.Distributions.Name, "tail", "exponential_tail", "quantity", "value", "engine")
}

// sourceCount returns how many sources a frame has, counting each setting of their keys.
func sourceCount(f *frame) int {
	var columns []*column
	for _, name := range f.identity {
		if section(name) == "source" {
			columns = append(columns, f.column(name))
		}
	}
	return f.partition(columns...).len()
}

// acfFigures gives each bin width a panel, or a figure if the sources need the panels.
func (s *study) acfFigures() (designs []*design) {
	all := s.loadLines(result.ACF.Name, nil, "acf", "measure", "bin_s")
	groups := all.partition()
	if sourceCount(all) > graph.Colours+1 {
		groups = groups.split(all.column("bin_s"))
	}
	for group := range min(groups.len(), maxSweeps) {
		f := all.filter(func(row int) bool { return int(groups.part[row]) == group })
		if !f.column("acf").informative() {
			continue
		}
		d := s.design(f, "lag", "acf")
		d.name, d.title = "acf", "Autocorrelation of "+f.column("measure").word(0)+" in a bin"
		d.xAxis.Scale, d.yAxis.Scale, d.panels = graph.Linear, graph.Linear, []string{"bin_s"}
		if f.partition(f.column("lag")).len() > 30 {
			d.shapes = []graph.Shape{graph.Plain}
		}
		designs = append(designs, d)
	}
	return designs
}

func (s *study) hurstFigures() []*design {
	f := s.loadLines(result.Hurst.Name, nil, withBands(result.Hurst.Name, "hurst")...)
	if !f.column("hurst").informative() {
		return nil
	}
	d := s.design(f, "bin_s", "hurst")
	d.panels, d.xAxis.Scale = []string{"estimator"}, graph.Log
	if f.partition(f.column("bin_s")).len() < 3 || sourceCount(f) > graph.Colours {
		d = s.design(f, "", "hurst")
		d.by, d.panels, d.maxPanels = []string{"estimator"}, []string{"bin_s"}, 3
	}
	d.name, d.title, d.yAxis.Scale = "hurst", "The Hurst parameter by each estimator", graph.Linear
	return append([]*design{d}, s.hurstFits()...)
}

// hurstFits shows the points behind the estimates, for the first source at its finest bins.
func (s *study) hurstFits() []*design {
	all := s.loadFirst(result.HurstPoints.Name, "y", "y_fit")
	source, bin := all.column("source"), all.column("bin_s")
	lead, _ := source.extremes()
	if lead < 0 {
		return nil
	}
	others := slices.DeleteFunc(slices.Clone(all.identity), func(name string) bool { return name == "x" || name == "estimator" })
	columns := make([]*column, len(others))
	for i, other := range others {
		columns[i] = all.column(other)
	}
	p := all.partition(columns...)
	for row := range all.rows {
		if source.values[row] == source.values[lead] && bin.values[row] < bin.values[lead] {
			lead = row
		}
	}
	d := s.design(all.filter(func(row int) bool { return p.part[row] == p.part[lead] }), "x", "y", "y_fit")
	d.name, d.title, d.panels = "hurst_fits", "The points behind the estimates, and the lines fitted to them", []string{"estimator"}
	d.xAxis = graph.Axis{Label: "log10 of the block length, scale or frequency", Scale: graph.Linear, Free: true}
	d.yAxis = graph.Axis{Label: "log10 of the statistic", Scale: graph.Linear, Free: true}
	d.shapes = []graph.Shape{graph.Scatter, graph.Plain}
	return []*design{d}
}
