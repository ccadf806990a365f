package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/result"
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
	where, columns := map[string]condition{}, s.columns(f.Table)
	if first {
		where = s.firstReplication(f.Table)
	}
	for name, given := range f.Where {
		var err error
		if where[name], err = parseCondition(columns[table.Index(columns, name)], given); err != nil {
			return &design{err: err}
		}
	}
	d := s.design(s.loadLines(f.Table, where, slices.Concat(withBands(f.Table, f.Y...), f.By, f.Panels, []string{f.X})...), f.X, f.Y...)
	d.by, d.panels = f.By, f.Panels
	d.xAxis = graph.Axis{Label: f.XLabel, Scale: graph.Scale(f.XScale)}
	d.yAxis = graph.Axis{Label: f.YLabel, Scale: graph.Scale(f.YScale)}
	switch f.Table {
	case result.Distributions.Name:
		if p := d.data.partition(d.data.column("quantity")); p.len() == 1 && f.X == "value" {
			quantity := quantityColumn(d.data.column("quantity").word(0))
			d.xAxis = axis(&column{Column: quantity}, d.xAxis)
		}
		fallthrough
	case result.Series.Name:
		d.shapes = slices.Repeat([]graph.Shape{graph.Plain}, len(f.Y))
	}
	if first && s.replicated {
		d.note(firstOnly)
	}
	return d
}

// measures names what is worth drawing of cells or classes: what the scenario
// compares or checks, and the usual ones.
func (s *study) measures(name string) []string {
	names := s.load(result.Ranking.Name, nil, "column").column("column").words
	names = append(names, "wait_mean_s", "wait_p99_s", "queue_mean_bytes", "loss_packets", "loss_bytes", "backlog_mean", "blocking")
	if name == result.Classes.Name {
		names = []string{"wait_mean_s", "wait_p99_s", "loss_packets"}
	}
	checked := s.load(result.Checks.Name, map[string]condition{"table": oneOf(table.Text(name))}, "column").column("column").words
	var measures []string
	for _, measure := range append(names, checked...) {
		if table.Index(result.MeasureColumns[result.LossPackets:], measure) >= 0 && !slices.Contains(measures, measure) {
			measures = append(measures, measure)
		}
	}
	return measures
}

// gridFigures draws the measures of cells or classes against the swept axes. The
// first axis gets them all, and the others the first two.
func (s *study) gridFigures(name string) (designs []*design) {
	measures := s.measures(name)
	f := s.loadLines(name, nil, append(withBands(name, measures...), bufferPackets, bufferBytes)...)
	for i, w := range sweeps(f, numericAxes(f)) {
		drawn := map[string]bool{}
		for _, y := range measures {
			twin := y == "loss_bytes" && drawn["loss_packets"] && slices.Equal(bits(w.data.column(y)), bits(w.data.column("loss_packets")))
			if !w.data.column(y).informative() || twin || i > 0 && len(drawn) == 2 {
				continue
			}
			d := w.design(s, y)
			if name == result.Classes.Name {
				d.title += ", by class"
			}
			designs, drawn[y] = append(designs, d), true
		}
	}
	return designs
}

func bits(c *column) []uint64 {
	all := make([]uint64, len(c.values))
	for i, x := range c.values {
		all[i] = math.Float64bits(x)
	}
	return all
}

func (s *study) rankingFigures() []*design {
	f := s.loadLines(result.Ranking.Name, nil, "distance", "distance_min", "distance_max", "reference", "column")
	if f.rows < 2 || !f.column("distance").informative() {
		return nil
	}
	d := s.design(f, "", "distance")
	d.name, d.title = "ranking", fmt.Sprintf("Distance from %s in %s", f.column("reference").word(0), f.column("column").word(0))
	d.yAxis = graph.Axis{Label: "Mean absolute log ratio", Scale: graph.Linear}
	d.low, d.high, d.band = "distance_min", "distance_max", "Bars run from the least to the greatest replication."
	d.note("Nearer to zero is better; 0.69 is a factor of two.")
	return []*design{d}
}

func (s *study) capacityFigures() (designs []*design) {
	all := s.loadLines(result.Capacity.Name, nil, "value", "unit", "vary", "target", bufferPackets, bufferBytes)
	for _, unit := range all.column("unit").words {
		f := all.having("unit", unit)
		needed, answers := "link speed", []string{"load", "link_bps"}
		if unit != string(param.BitRate) {
			needed, answers = "buffer", []string{bufferColumn}
		}
		f.identity = slices.DeleteFunc(slices.Clone(f.identity), func(name string) bool { return slices.Contains(answers, name) })
		for _, w := range sweeps(f, numericAxes(f)) {
			if d := w.design(s, "value"); w.data.column("value").informative() {
				d.name = strings.Replace(d.name, "_value", "", 1)
				d.title = fmt.Sprintf("The least %s that meets %s", needed, f.column("target").word(0))
				d.yAxis = graph.Axis{Label: capital(needed) + " needed", Unit: unit}
				designs = append(designs, d)
			}
		}
	}
	return designs
}
