package report

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

// outline lists a chart's legend, and the title and number of lines of each panel.
func outline(t *testing.T, d *design) string {
	t.Helper()
	c, _, err := d.chart()
	must(t, err)
	var legend, panels []string
	for _, e := range c.Legend {
		legend = append(legend, e.Label)
	}
	for _, p := range c.Panels {
		panels = append(panels, fmt.Sprintf("%s[%d]", p.Title, len(p.Lines)))
	}
	return d.name + ": " + strings.Join(slices.Concat(c.Categories, legend), " | ") + " / " + strings.Join(panels, " ")
}

// cross adds a cell for each combination of the listed values.
func (f *fixture) cross(lists map[string][]any) {
	records := []record{{"source": "real", "queue": "fifo", "engine": "lindley"}}
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		var longer []record
		for _, r := range records {
			for _, value := range lists[name] {
				longer = append(longer, maps.Clone(r))
				longer[len(longer)-1][name] = value
			}
		}
		records = longer
	}
	for _, r := range records { // a flat line would not be drawn
		r["wait_mean_s"] = 1 + 0.1*float64(len(f.rows[result.Cells]))
		f.add(result.Cells, r)
	}
}

func upTo(n int) (values []any) {
	for i := range n {
		values = append(values, i+1)
	}
	return values
}

func TestFiguresFollowFromTheGrid(t *testing.T) {
	type grid = map[string][]any
	loads, two := []any{0.2, 0.4, 0.6}, []any{"real", "model"}
	for name, c := range map[string]struct {
		blocks []grid
		want   string
	}{
		"engines are dashes": {
			[]grid{{"load": loads, "source": two, "engine": {"lindley", "kingman"}}},
			"wait_mean_s_vs_load: real | model | lindley | kingman (upper bound) / [4]",
		},
		"buffers of three kinds are one dimension": {
			[]grid{{"load": loads}, {"load": loads, figure.BufferPackets: {20}}, {"load": loads, figure.BufferBytes: {16000}}},
			"wait_mean_s_vs_load: infinite buffer | buffer 20 packets | buffer 16 kB / [3]",
		},
		"the longest sweep is the axis": {
			[]grid{{"load": loads, figure.BufferPackets: upTo(9)}},
			"wait_mean_s_vs_queue_buffer_packets: load 0.2 | load 0.4 | load 0.6 / [3]",
		},
		"a key stays with its source": {
			[]grid{{"load": loads}, {"load": loads, "source": {"model"}, "source_hurst": {0.70001, 0.70002}}},
			"wait_mean_s_vs_load: real | model, H 0.70001 | model, H 0.70002 / [3]",
		},
		"many sources get a panel each, beside the reference": {
			[]grid{{"load": loads, "source": {"real", "a", "b", "c", "d", "e", "f", "g", "h", "i"}}},
			"wait_mean_s_vs_load: real / a[2] b[2] c[2] d[2] e[2] f[2] g[2] h[2] i[2]",
		},
		"a key that is zipped with the axis makes no lines": {
			[]grid{{"load": loads}, {"load": {0.2}, "source": {"model"}, "source_hurst": {0.6}}, {"load": {0.4}, "source": {"model"}, "source_hurst": {0.7}}, {"load": {0.6}, "source": {"model"}, "source_hurst": {0.8}}},
			"wait_mean_s_vs_load: real | model / [2]",
		},
		"a source without the axis is a level": {
			[]grid{{}, {"source": {"model"}, "source_hurst": {0.6, 0.7, 0.8}}},
			"wait_mean_s_vs_source_hurst: real | model / [2]",
		},
		"each block gets its axis": {
			[]grid{{"load": {0.1, 0.2, 0.3, 0.4}}, {"load": {0.9}, figure.BufferBytes: {10, 20, 30}}},
			"wait_mean_s_vs_load:  / [1]; wait_mean_s_vs_queue_buffer_bytes:  / [1]",
		},
		"no axis makes a dot plot": {
			[]grid{{"source": two, "engine": {"lindley", "kingman"}}},
			"wait_mean_s: real | model | lindley | kingman (upper bound) / [2]",
		},
		"one cell makes no figure": {[]grid{{}}, ""},
	} {
		f := newFixture("load")
		for _, block := range c.blocks {
			f.cross(block)
		}
		var got []string
		for _, d := range newStudy(f.store(t, table.Arrow)).gridFigures("cells") {
			got = append(got, outline(t, d))
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestLargeGridIsThinnedAndSaysSo(t *testing.T) {
	f := newFixture("load")
	f.cross(map[string][]any{"load": upTo(15), figure.BufferPackets: upTo(14), "source_hurst": upTo(13)})
	c, notes, err := newStudy(f.store(t, table.Arrow)).gridFigures("cells")[0].chart()
	must(t, err)
	if len(c.Panels) != maxPanels || len(c.Panels[0].Lines) != maxRamp || c.Panels[maxPanels-1].Title != "buffer 14 packets" {
		t.Errorf("%d panels of %d lines", len(c.Panels), len(c.Panels[0].Lines))
	}
	wantInOrder(t, strings.Join(notes, " "), "10 of the 13 values of H", "12 of the 14 settings of buffer")
}

// Whatever the grid, a figure is drawn, and two cells are never averaged as one.
func TestAnyGridIsDrawnWithItsCellsApart(t *testing.T) {
	keys := map[string][]any{
		"source": {"real", "a", "b", "c", "d", "e", "f", "g", "h", "i"}, "queue": {"fifo", "drr"}, "engine": {"lindley", "kingman"},
		"load": {0.1, 0.2, 0.3, 0.4}, "source_hurst": {nil, 0.6, 0.7, 0.8}, figure.BufferPackets: {nil, 1, 2, 3},
	}
	names := slices.Sorted(maps.Keys(keys))
	rapid.Check(t, func(r *rapid.T) {
		f := newFixture("load")
		for range rapid.IntRange(1, 2).Draw(r, "blocks") {
			block := map[string][]any{}
			for _, name := range rapid.SliceOfN(rapid.SampledFrom(names), 0, 4).Draw(r, "axes") {
				block[name] = keys[name][rapid.IntRange(0, len(keys[name])-1).Draw(r, name):]
			}
			f.cross(block)
		}
		seen := map[string]bool{}
		f.rows[result.Cells] = slices.DeleteFunc(f.rows[result.Cells], func(cell record) bool {
			key := fmt.Sprint(cell.row(columnsOf(result.Cells)[:11]))
			defer func() { seen[key] = true }()
			return seen[key]
		})
		s, roles := newStudy(f.store(t, table.Arrow)), rapid.Permutation(names).Draw(r, "roles")
		declared := Figure{X: roles[0], Y: []string{"wait_mean_s"}, By: roles[1:rapid.IntRange(1, 3).Draw(r, "by")], Panels: roles[3:4]}
		for _, d := range append(s.gridFigures("cells"), s.declaredFigure(declared)) {
			c, notes, err := d.chart()
			if err != nil || len(c.Panels) == 0 || len(c.Panels) > maxMultiples || strings.Contains(strings.Join(notes, ""), "replications") {
				r.Fatalf("%s: %v, %q", d.name, err, notes)
			}
		}
	})
}

func TestPointsAreMeansInABand(t *testing.T) {
	f := newFixture("load")
	f.addCurves(3, "model", "real")
	d := newStudy(f.store(t, table.Parquet)).declaredFigure(Figure{
		X: "link_bps", Y: []string{"wait_mean_s"}, Where: map[string]any{"link_bps": map[string]any{"to": "4 Mbit/s"}, "load": []any{0.3, "50%"}, figure.BufferColumn: "inf"},
	})
	c, _, err := d.chart()
	must(t, err)
	lines := c.Panels[0].Lines
	if len(lines) != 2 || lines[0].Style != graph.Reference || len(lines[0].Points) != 1 || len(lines[1].Points) != 2 {
		t.Fatalf("got %+v", lines)
	}
	// At load 0.5 the second source waits 2, 4 and 6 ms in its three replications.
	if p := lines[0].Points[0]; math.Abs(p.X/4e6-1)+math.Abs(p.Y-4e-3)+math.Abs(p.Low-2e-3)+math.Abs(p.High-6e-3) > 1e-12 {
		t.Errorf("got %+v", p)
	}
}

func TestPerDividesRowByRow(t *testing.T) {
	f := newFixture("load")
	f.cross(map[string][]any{"load": {0.0, 0.25, 0.5}})
	c, _, err := newStudy(f.store(t, table.Arrow)).declaredFigure(Figure{X: "load", Y: []string{"wait_mean_s"}, Per: "load"}).chart()
	must(t, err)
	if p := c.Panels[0].Lines[0].Points; len(p) != 2 || p[0].Y != 1.1/0.25 || p[1].Y != 1.2/0.5 || c.Y.Label != "Mean wait over load" || c.Y.Unit != "s" {
		t.Errorf("got %+v in %+v", p, c.Y)
	}
}

func TestDeclaredRoles(t *testing.T) {
	f := newFixture("load")
	f.cross(map[string][]any{"load": {0.2, 0.4}, "source": {"real", "model"}, "queue": {"a", "b"}, "wait_p99_s": {3.0}})
	s := newStudy(f.store(t, table.Arrow))
	wait := []string{"wait_mean_s"}
	for want, declared := range map[string]Figure{
		"a | b / real[2] model[2]":                                       {X: "load", Y: wait, By: []string{"queue"}},
		"real | model | a | b / [4]":                                     {X: "load", Y: wait, By: []string{"source", "queue"}},
		"real | model / a[2] b[2]":                                       {X: "load", Y: wait, Panels: []string{"queue"}},
		"a | b | real | model / load 0.2[2] load 0.4[2]":                 {X: "queue", Y: wait},
		"a | b | mean wait | 99th percentile of wait / real[4] model[4]": {X: "load", Y: []string{"wait_mean_s", "wait_p99_s"}, By: []string{"queue"}},
	} {
		if got := outline(t, s.declaredFigure(declared)); !strings.HasSuffix(got, ": "+want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCheckFindsEveryFault(t *testing.T) {
	columns := func(name string) []table.Column {
		if name == "cells" {
			return columnsOf(result.Cells)
		}
		return nil
	}
	must(t, Figure{X: "load", Y: []string{"wait_mean_s"}, Where: map[string]any{figure.BufferColumn: []any{"20 packets", "1 kB"}, "stand_in": false}}.Check(columns))
	err := Figure{
		X: "lod", Y: []string{"wait_mean_s", "bytes", "note"}, By: []string{"bytes"}, YScale: "ln",
		Where: map[string]any{"link_bps": "3 ms", "load": true, "queue": []any{}, figure.BufferColumn: 20.0, "source": map[string]any{"to": "z"}},
	}.Check(columns)
	var keys []string
	for _, fault := range param.Split(err) {
		var blamed *param.Error
		if errors.As(fault, &blamed) {
			keys = append(keys, blamed.Key)
		}
	}
	if got := strings.Join(keys, " "); got != "y_scale x where.link_bps where.load where.queue where.queue_buffer where.source y y by" {
		t.Errorf("got %s from\n%v", got, err)
	}
	wantInOrder(t, err.Error(), `cells has no column "lod"; did you mean "load"?`)
	wantInOrder(t, Figure{Table: "cell"}.Check(columns).Error(), "x: is missing", "y: is missing", `did you mean "cells"?`)
}
