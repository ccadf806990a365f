package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

func chartNamed(t *testing.T, designs []*design, name string) *graph.Chart {
	t.Helper()
	at := slices.IndexFunc(designs, func(d *design) bool { return d.name == name })
	if at < 0 {
		t.Fatalf("there is no figure %s", name)
	}
	c, _, err := designs[at].chart()
	must(t, err)
	return c
}

func TestTheHeaviestClassIsDrawnAndEmptyWindowsAreGaps(t *testing.T) {
	f := newFixture()
	f.cross(nil)
	for host := range 18 {
		class, bytes := fmt.Sprint("host", host), 100+host
		if host == 7 {
			bytes = 5000
		}
		f.add(result.Classes, record{"source": "real", "class": class, "bytes": bytes})
		for i := range 5 {
			f.add(result.Series, record{"source": "real", "class": class, "start_s": 0.5 * float64(i), "bytes": bytes})
		}
	}
	for i, wait := range []any{1.0, 2.0, nil, 3.0, 4.0} {
		f.add(result.Series, record{"source": "real", "start_s": 0.5 * float64(i), "bytes": 1000, "wait_mean_s": wait})
	}
	s := newStudy(f.store(t, table.Arrow))
	timeline, window := s.timeline()
	first := chartNamed(t, s.rateFigures(timeline, window), "series_rate_by_class").Panels[0]
	if first.Title != "host7" || first.Lines[0].Points[0].Y != 8*5000/0.5 {
		t.Errorf("the first panel is %+v", first)
	}
	if points := chartNamed(t, s.seriesFigures(timeline), "series_wait_mean_s").Panels[0].Lines[0].Points; len(points) != 5 || !math.IsNaN(points[2].Y) {
		t.Errorf("the waits are %v", points)
	}
}

func TestALongSeriesIsThinnedAndKeepsItsPeak(t *testing.T) {
	const windows, peak = maxTimedRows + 10_000, 54_321
	f, quiet := newFixture(), record{"source": "real", "wait_mean_s": 1.0}
	for i := range windows {
		r := maps.Clone(quiet)
		if r["start_s"] = float64(i); i == peak {
			r["wait_mean_s"] = 9.0
		}
		f.add(result.Series, r)
	}
	d := newStudy(f.store(t, table.Arrow)).declaredFigure(Figure{Table: "series", X: "start_s", Y: []string{"wait_mean_s"}})
	c, _, err := d.chart()
	must(t, err)
	points := c.Panels[0].Lines[0].Points
	if d.data.rows > windows/10 || points[len(points)-1].X != windows-1 || !slices.ContainsFunc(points, func(p graph.Point) bool { return p.X == peak && p.Y == 9 }) {
		t.Errorf("%d rows are kept, without the peak or the end", d.data.rows)
	}
}

func TestCurvesShowTheTargetAndEachAnswer(t *testing.T) {
	c := chartNamed(t, newStudy(wholeStudy("real", "poisson").store(t, table.Arrow)).gridFigures("cells"), "wait_mean_s_vs_load")
	var got []string
	for _, m := range c.Panels[0].Marks {
		got = append(got, fmt.Sprint(m.Label, " at ", m.At))
	}
	if want := "target: 2 ms at 0.002; 10 Mbit/s at 0.5; 20 Mbit/s at 0.25"; strings.Join(got, "; ") != want {
		t.Errorf("got %q", got)
	}
}

func TestFlatLinesAreNotDrawnUnasked(t *testing.T) {
	f := newFixture("load")
	f.addCurves(1, "real")
	for _, r := range f.rows[result.Cells] {
		r["wait_p99_s"] = 1.0
	}
	if designs := newStudy(f.store(t, table.Arrow)).gridFigures("cells"); len(designs) != 1 {
		t.Errorf("%d figures", len(designs))
	}
}

func TestOverAveragesAColumn(t *testing.T) {
	f := newFixture("load")
	f.cross(map[string][]any{"load": {0.5}, "source_hurst": {0.6, 0.7, 0.8}})
	c, _, err := newStudy(f.store(t, table.Arrow)).declaredFigure(Figure{X: "load", Y: []string{"wait_mean_s"}, Over: []string{"source_hurst"}}).chart()
	must(t, err)
	if lines := c.Panels[0].Lines; len(lines) != 1 || math.Abs(lines[0].Points[0].Y-1.1) > 1e-12 || lines[0].Points[0].High != 1.2 {
		t.Errorf("got %+v", lines)
	}
}
