package report

import (
	"fmt"
	"slices"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

// delayParts are what a hop adds to a packet's delay.
var delayParts = []string{"wait_mean_s", "transmission_s", "propagation_s"}

// loadHops returns what the followed source meets at each hop.
func (s *study) loadHops() *frame {
	measures := []string{"wait_mean_s", "sojourn_mean_s", "propagation_s", "loss_packets", "dropped_packets"}
	f := s.loadLines("hops", map[string]figure.Condition{"cross": figure.OneOf(table.Flag(false))}, append(measures, "hop")...).pool(false, measures...)
	sending := &column{Column: result.Number("transmission_s", "s", ""), values: make([]float64, f.rows)}
	for row := range f.rows {
		sending.values[row] = f.column("sojourn_mean_s").values[row] - f.column("wait_mean_s").values[row]
	}
	f.columns[sending.Name], f.column("wait_mean_s").phrase = sending, "waiting"
	return f
}

// hopFindings says where most of the delay arises, and most of the loss, at the setting with most of each.
func hopFindings(f *frame) (all []finding) {
	if f.rows == 0 || f.partition(f.column("hop")).len() < 2 {
		return nil
	}
	f = f.without("hop")
	paths := f.partition(f.all(f.identity)...)
	for _, of := range []struct {
		what  string
		parts []string
	}{{"the mean delay", delayParts}, {"the loss", []string{"dropped_packets"}}} {
		here, whole := &column{values: make([]float64, f.rows)}, &column{values: make([]float64, paths.len())}
		for row, path := range paths.part {
			for _, c := range f.all(of.parts) {
				if !c.null(row) {
					here.values[row], whole.values[path] = here.values[row]+c.values[row], whole.values[path]+c.values[row]
				}
			}
		}
		_, worst := whole.extremes()
		at := paths.first[worst]
		for row, path := range paths.part {
			if int(path) == worst && here.values[row] > here.values[at] {
				at = row
			}
		}
		if where := f.setting(at); whole.informative() {
			if where != "" {
				where = ", where that is greatest" + bracketed(where)
			}
			all = append(all, finding{Text: fmt.Sprintf("Hop %s adds %s of %s%s.", f.word("hop", at), percent(here.values[at]/whole.values[worst]), of.what, where)})
		}
	}
	return all
}

func (s *study) hopFigures(f *frame) (designs []*design) {
	for _, y := range [][]string{delayParts, {"loss_packets"}} {
		if !slices.ContainsFunc(f.all(y), (*column).informative) {
			continue
		}
		d := s.design(f, "hop", y...)
		if len(y) == 1 {
			if d.data = lossy(f); d.data.rows < f.rows {
				d.note("Settings that lose nothing are left out.")
			}
		}
		d.name, d.title, d.by = "hops_loss", "Where the loss arises", []string{}
		d.shapes, d.yAxis.Scale = slices.Repeat([]graph.Shape{graph.Bar}, len(y)), graph.Linear
		if len(y) > 1 {
			d.name, d.title, d.yAxis.Label = "hops_delay", "Where the delay arises", "Mean delay at the hop"
		}
		designs = append(designs, d)
	}
	return designs
}

// lossy returns the hops of the paths that lose something.
func lossy(f *frame) *frame {
	paths := f.partition(f.all(f.without("hop").identity)...)
	loses := make([]bool, paths.len())
	for row, path := range paths.part {
		loses[path] = loses[path] || f.column("loss_packets").values[row] > 0
	}
	return f.filter(func(row int) bool { return loses[paths.part[row]] })
}

var voiceColumns = []string{"mos", "r_factor", "mouth_to_ear_s", "loss_packets", "late_packets", "pdv_p999_s", "ipdv_mean_s"}

func (s *study) voiceFindings() []finding {
	f := s.pooled("voice", "mos")
	if !f.column("mos").informative() {
		return nil
	}
	return []finding{{Text: "The mean opinion score of voice is " + f.told("mos") + ". Above 4 satisfies most listeners, and below 3.6 many are dissatisfied.", Caveats: f.caveats(2)}}
}

func (s *study) voiceFigures() (designs []*design) {
	f := s.loadLines("voice", nil, "mos", figure.BufferPackets, figure.BufferBytes)
	for _, w := range sweeps(f, numericAxes(f)) {
		if w.compares("mos") {
			designs = append(designs, w.design(s, "mos"))
		}
	}
	return designs
}
