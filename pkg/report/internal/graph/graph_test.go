package graph

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"pgregory.net/rapid"
)

func TestTicks(t *testing.T) {
	for want, r := range map[string]*ruler{
		"0|20|40|60|80 (ms)":         newRuler(0, 0.085, false, "s", 5),
		"0.2|0.4|0.6|0.8 ()":         newRuler(0.1, 0.9, false, "", 4),
		"10 µs|100 µs|1 ms|10 ms ()": newRuler(1e-5, 2e-2, true, "s", 5),
		"10−30|10−20|10−10|100 ()":   newRuler(1e-33, 0.5, true, "", 5),
		"1|2|5|10|20 (packets)":      newRuler(1, 20, true, "packets", 6),
		"1.8|1.9|2|2.1|2.2 (Mbit/s)": newRuler(2e6, 2e6, false, "bit/s", 5),
	} {
		var labels []string
		for _, tick := range r.ticks {
			if tick.text != "" {
				labels = append(labels, tick.text+tick.exponent)
			}
		}
		if got := strings.Join(labels, "|") + " (" + r.unit + ")"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func chartOf(xs, ys []float64) *Chart {
	var l Line
	for i := range xs {
		l.Points = append(l.Points, Point{xs[i], ys[i], ys[i] / 2, ys[i]})
	}
	return &Chart{Panels: []Panel{{Lines: []Line{l}}}}
}

func TestLogScalesAreChosenForDecades(t *testing.T) {
	even, decades := []float64{1, 100, 200, 300}, []float64{1, 10, 100, 1000}
	if f := fit(chartOf(even, decades)); f.logX || !f.logY {
		t.Error("even steps should be linear, and decades logarithmic")
	}
	if f := fit(chartOf(decades, []float64{-1, 10, 100, 10000})); !f.logX || f.logY {
		t.Error("a negative value needs a linear scale")
	}
	if n := chartOf(even, []float64{0, 1e-6, 1e-4, 0.1}).Hidden(); n != 1 {
		t.Errorf("%d hidden points", n)
	}
}

func TestThinningKeepsPeaks(t *testing.T) {
	xs, ys := make([]float64, 10_000), make([]float64, 10_000)
	for i := range xs {
		xs[i] = float64(i)
	}
	ys[1234], ys[7777] = 5, -3
	p := pane{Canvas: &draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: 100, Y: 100}}}, horizontal: newRuler(0, 1e4, false, "", 5)}
	kept := p.thin(chartOf(xs, ys).Panels[0].Lines[0])
	if len(kept) > 200 || !slices.Contains(kept, Point{1234, 5, 2.5, 5}) || !slices.Contains(kept, Point{7777, -3, -1.5, -3}) {
		t.Errorf("kept %d points: %v", len(kept), kept)
	}
}

func TestAnyNumbersDrawOrAreRefused(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 2), rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, 5e-324, 1e299, math.NaN()}))
	scale, unit := rapid.SampledFrom([]Scale{"", Linear, Log}), rapid.SampledFrom([]string{"", "s", "B"})
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 4).Draw(t, "points")
		c := chartOf(rapid.SliceOfN(number, n, n).Draw(t, "x"), rapid.SliceOfN(number, n, n).Draw(t, "y"))
		c.X, c.Y = Axis{Scale: scale.Draw(t, "x scale")}, Axis{Scale: scale.Draw(t, "y scale"), Unit: unit.Draw(t, "unit")}
		c.Panels[0].Lines[0].Shape = Shape(rapid.IntRange(0, int(Guide)).Draw(t, "shape"))
		d, err := c.Layout()
		if err != nil {
			return
		}
		if svg, err := d.SVG(); err != nil || bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) || len(svg) > 20_000 {
			t.Fatalf("%v:\n%s", err, svg)
		}
	})
}

func TestZerosHaveNoNegativeAxis(t *testing.T) {
	if r := newRuler(0, 0, false, "s", 5); r.ticks[0].value != 0 {
		t.Errorf("the ticks are %+v", r.ticks)
	}
}

func TestWhatWouldNotShowIsNotNamed(t *testing.T) {
	seen, zeros := Line{Points: []Point{{X: 1, Y: 1}}, Style: Nth(0)}, Line{Points: []Point{{X: 1}}, Style: Nth(1)}
	c := &Chart{
		Y: Axis{Scale: Log}, Legend: []Entry{{"seen", Nth(0)}, {"zeros", Nth(1)}},
		Panels: []Panel{{Title: "both", Lines: []Line{seen, zeros}}, {Title: "empty", Lines: []Line{zeros}}},
	}
	if gone := c.Prune(); !slices.Equal(gone, []string{"empty", "zeros"}) || len(c.Panels) != 1 || len(c.Legend) != 1 {
		t.Errorf("%q went from %+v", gone, c)
	}
}

func TestANarrowFigureWrapsItsLabels(t *testing.T) {
	c := chartOf([]float64{1, 2}, []float64{1, 2})
	c.Width, c.Y.Label = 252, "The 99.9th percentile of the wait, over the load"
	d, err := c.Layout()
	if err != nil {
		t.Fatal(err)
	}
	if svg, _ := d.SVG(); !bytes.Contains(svg, []byte(`width="252pt"`)) || strings.Join(d.beside, " ") != c.Y.Label {
		t.Errorf("the label is %q in\n%s", d.beside, svg)
	}
}

func TestPDFKeepsGreekAndMathematics(t *testing.T) {
	c := chartOf([]float64{1, 2}, []float64{1, 2})
	c.X.Label = "Load ρ, for τ ≤ 1 µs"
	d, err := c.Layout()
	if err != nil {
		t.Fatal(err)
	}
	page := newPDF(d.width, d.height)
	page.doc.SetCompression(false)
	var coded []byte
	for _, unit := range utf16.Encode([]rune(c.X.Label)) {
		coded = append(coded, byte(unit>>8), byte(unit))
	}
	if pdf, err := d.encode(page); err != nil || !bytes.Contains(pdf, coded) {
		t.Errorf("the label is not in the PDF: %v", err)
	}
}
