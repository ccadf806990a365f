package graph

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style tells one line from another, in print and in grey as well as in colour.
type Style struct {
	colour color.NRGBA
	marker int
	dash   int
	bold   bool
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// Colours is how many styles of [Nth] differ in colour.
const Colours = 8

var (
	// The colour-blind-safe palette of Okabe and Ito, without its black and its
	// pale yellow, and with a wine and a grey.
	palette = [Colours]color.NRGBA{
		rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), rgb(0x882255), rgb(0x888888),
	}
	// A ramp of steadily rising lightness, after viridis.
	ramp   = [...]color.NRGBA{rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xd8c619)}
	dashes = [...][]vg.Length{nil, {5, 2.5}, {1.2, 2}, {6, 2, 1.2, 2}}

	ink, faint, rule, alarm = rgb(0x222222), rgb(0xe8e8e8), rgb(0x777777), rgb(0xb43c00)
)

// Dashes is how many variants of a style differ.
const Dashes = len(dashes)

// Reference is the style that stands out, and Neutral that of a legend's entry
// for a dash pattern.
var (
	Reference = Style{colour: rgb(0), bold: true}
	Neutral   = Style{colour: rgb(0x555555)}
	// Alert is that of a target.
	Alert = Style{colour: alarm}
)

// Nth returns the style of the i-th of some unordered things.
func Nth(i int) Style {
	return Style{colour: palette[i%Colours], marker: (i + i/Colours) % len(markers)}
}

// Ranked returns the style of the i-th of n ordered things.
func Ranked(i, n int) Style {
	at := float64(i) / float64(max(n-1, 1)) * float64(len(ramp)-1)
	k := min(int(at), len(ramp)-2)
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + float64((float64(b)-float64(a))*(at-float64(k)))) }
	a, b := ramp[k], ramp[k+1]
	return Style{colour: color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 0xff}, marker: i % len(markers)}
}

// Variant returns the style with the i-th dash pattern; 0 is solid. The markers
// of the others are hollow, and large enough to ring a solid one.
func (s Style) Variant(i int) Style {
	s.dash = i % Dashes
	return s
}

func (s Style) line() draw.LineStyle {
	l := draw.LineStyle{Color: s.colour, Width: 1.2, Dashes: dashes[s.dash]}
	if s.bold && s.dash == 0 {
		l.Width = 2
	}
	return l
}

func (s Style) band() color.Color {
	s.colour.A = 0x2e
	return s.colour
}

// markers are regular polygons; one with no corners is a circle.
var markers = [...]struct {
	corners      int
	turn, radius float64
}{{0, 0, 1}, {4, 0.125, 1.25}, {3, 0.25, 1.4}, {4, 0, 1.3}, {3, 0.75, 1.4}}

func (s Style) mark(c *draw.Canvas, at vg.Point, size vg.Length) {
	m := markers[s.marker]
	radius := size * vg.Length(m.radius) * (1 + 0.4*vg.Length(s.dash))
	var path vg.Path
	corner := func(i int) vg.Point {
		sin, cos := math.Sincos(2 * math.Pi * (m.turn + float64(i)/float64(max(m.corners, 1))))
		return at.Add(vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)})
	}
	path.Move(corner(0))
	for i := 1; i < m.corners; i++ {
		path.Line(corner(i))
	}
	if m.corners == 0 {
		path.Arc(at, radius, 0, 2*math.Pi)
	}
	path.Close()
	c.SetLineStyle(draw.LineStyle{Color: s.colour, Width: 0.8})
	if s.dash == 0 {
		c.Fill(path)
	} else {
		c.Stroke(path)
	}
}
