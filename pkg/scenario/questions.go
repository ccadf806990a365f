package scenario

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/analysis"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/internal/study/voice"
	"lindley/pkg/table"
)

func (r *reader) readAnalysis(n *document.Node) {
	if n == nil {
		return
	}
	r.grid.Analysis = new(analysis.Options)
	if r.decoder("analysis").Into(r.grid.Analysis, n) {
		r.faults.Add(n, "analysis", r.grid.Analysis.Complete())
	}
}

func (r *reader) readVoice(n *document.Node) {
	if n == nil {
		return
	}
	r.grid.Voice = new(voice.Options)
	r.decoder("voice").Into(r.grid.Voice, n)
}

// refuseDelays refuses a target for a delay in a search that has no path, and so no delay.
func (r *reader) refuseDelays(n *document.Node) {
	if !slices.ContainsFunc(r.grid.Searches, func(c grid.Cell) bool { return c.Hops == nil }) {
		return
	}
	for name, value := range n.Get("target").All {
		if strings.HasPrefix(name, "delay_") {
			r.faults.Addf(value, "capacity.target."+name, "is measured only on a path; add a [[hop]], or give the target for %s", strings.Replace(name, "delay", "wait", 1))
		}
	}
}

// addLinkRates gives the envelope the speeds of the links, unless they are many.
func (r *reader) addLinkRates() {
	a := r.grid.Analysis
	for i := 0; a != nil && a.Envelope && i < len(r.grid.Cells); i++ {
		if speed := r.grid.Cells[i].Link.Speed; speed > 0 && !slices.Contains(a.Links, speed) {
			if a.Links = append(a.Links, speed); len(a.Links) > 64 {
				a.Links = nil
				return
			}
		}
	}
}

func (r *reader) readCompare(n *document.Node) {
	if n == nil {
		return
	}
	c := new(grid.Compare)
	if r.grid.Compare = c; !r.decoder("compare").Into(c, n) {
		return
	}
	if measures := columnNames(result.MeasureColumns[:]); !slices.Contains(measures, c.Column) {
		r.faults.Addf(n.Get("column"), "compare.column", "%q is not a measure of cells; %s", c.Column, param.Suggest(c.Column, measures))
	}
	hasCells := slices.ContainsFunc(r.grid.Cells, func(cell grid.Cell) bool { return cell.Source.Name == c.Reference })
	if known := r.names("source"); !slices.Contains(known, c.Reference) {
		r.faults.Addf(n.Get("reference"), "compare.reference", "there is no source %q; %s", c.Reference, param.Suggest(c.Reference, known))
	} else if r.grid.Sources != nil && !hasCells {
		r.faults.Addf(n.Get("reference"), "compare.reference", "the source %q has no cells to compare with; add it to sources", c.Reference)
	} else if hasCells && !slices.ContainsFunc(r.grid.Cells, func(cell grid.Cell) bool { return cell.Source.Name != c.Reference }) {
		r.warnf(n, "compare", "no other source has cells, so there is no ranking")
	}
}

// targets are the measures that a larger link or buffer can bring down.
var targets = []result.Measure{
	result.OfferedLoad, result.Utilisation, result.DroppedPackets, result.DroppedBytes, result.LossPackets, result.LossBytes,
	result.WaitMean, result.WaitSD, result.WaitMax, result.WaitP50, result.WaitP90, result.WaitP99, result.WaitP999,
	result.SojournMean, result.QueueMeanPackets, result.QueueMeanBytes, result.DelayMean, result.DelayP99, result.DelayMax,
}

func (r *reader) readCapacity(n *document.Node) {
	if n == nil {
		return
	}
	var keys grid.CapacityKeys
	c := &grid.Capacity{VarySpeed: true}
	if r.grid.Capacity = c; !r.decoder("capacity").Into(&keys, n) {
		return
	}
	c.VarySpeed, c.Unit, c.Classes = keys.Vary == "link.speed", keys.Unit, math.MaxInt
	if keys.Classes != nil {
		c.Classes = *keys.Classes
	}
	if c.VarySpeed && c.Unit != "" {
		r.faults.Addf(n.Get("unit"), "capacity.unit", `sizes a buffer; remove it, or set vary = "queue.buffer"`)
	}
	if len(keys.Target.Keys) == 0 {
		r.faults.Addf(keys.Target, "capacity.target", `names no column; write a table such as { wait_p99_s = "10ms" }`)
	}
	var names []string
	for _, m := range targets {
		names = append(names, result.MeasureColumns[m].Name)
	}
	for name, value := range keys.Target.All {
		key, i := "capacity.target."+name, slices.Index(names, name)
		if i < 0 {
			r.faults.Addf(value, key, "is not a column that can have a target; %s", param.Suggest(name, names))
			continue
		}
		most := r.quantity(value, key, param.Unit(result.MeasureColumns[targets[i]].Unit), 0)
		if most < 0 {
			r.faults.Addf(value, key, "%s is negative; give the most that is acceptable", value)
		}
		c.Targets = append(c.Targets, grid.Target{Measure: targets[i], Max: most})
	}
}

func (r *reader) readFigures(all *document.Node) {
	columns := func(name string) []table.Column {
		if t := result.Named(name); t != nil && r.grid.Absent(t) == "" {
			return r.grid.Layout(t).All
		}
		return nil
	}
	for _, n := range r.tables(all, "figure") {
		var f figure.Figure
		if where := n.Get("where"); where.IsTable() {
			n = n.With("where", r.byColumn(where))
		}
		if r.decoder("figure").Into(&f, n) && r.grid.Sources != nil {
			r.faults.Add(n, "figure", f.Check(columns))
			r.grid.Figures = append(r.grid.Figures, f)
		}
	}
}

// byColumn restates a figure's where in column names, since a report has only the tables.
func (r *reader) byColumn(where *document.Node) *document.Node {
	restated := document.NewTable(where.Place)
	conditions(where, "", func(name string, value *document.Node) {
		path, _ := r.findKey(name)
		switch columns := r.columnsOf(path); {
		case path.Section == "queue" && path.Key == "buffer":
			name = "queue_buffer"
		case len(columns) == 1:
			name = columns[0]
		case name == "source" || name == "queue" || name == "engine":
			r.readColumnValues(new(grid.Term), value, "figure.where."+name, result.Word(name, ""))
		}
		if owner := (&document.Node{Place: value.Place, Scalar: path.Name}); path.Name != "" && path.Section != "hop" && !within(r.grid.Cross, path.Name) && restated.Get(path.Section) == nil {
			restated = restated.With(path.Section, owner)
		}
		restated = restated.With(cmp.Or(linkColumns[name], name), value)
	})
	return restated
}
