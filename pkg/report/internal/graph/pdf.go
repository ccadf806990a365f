package graph

import (
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas draws on one page. gonum's vgpdf would do, but that its fonts hold only
// Windows-1252, which has no ρ or ≤. PDF shares vg's coordinates, so all but text
// and opacity are written as its own operators.
type pdfCanvas struct {
	doc           *fpdf.Fpdf
	width, height vg.Length
}

func newPDF(width, height vg.Length) pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	date := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC) // so that equal drawings give equal bytes
	doc.SetCreationDate(date)
	doc.SetModificationDate(date)
	doc.SetCatalogSort(true)
	doc.AddUTF8FontFromBytes("sans", "", slices.Clone(liberationsansregular.TTF)) // which it writes on
	doc.AddPage()
	doc.SetFont("sans", "", tickSize.Points())
	doc.SetLineCapStyle("butt")
	doc.SetLineJoinStyle("round")
	return pdfCanvas{doc, width, height}
}

func (c pdfCanvas) put(format string, args ...any) { c.doc.RawWriteStr(fmt.Sprintf(format, args...)) }

func (c pdfCanvas) Size() (x, y vg.Length)              { return c.width, c.height }
func (c pdfCanvas) WriteTo(w io.Writer) (int64, error)  { return 0, c.doc.Output(w) }
func (c pdfCanvas) SetLineWidth(w vg.Length)            { c.put("%.3f w", w) }
func (c pdfCanvas) Translate(by vg.Point)               { c.put("1 0 0 1 %.3f %.3f cm", by.X, by.Y) }
func (c pdfCanvas) Scale(x, y float64)                  { c.put("%f 0 0 %f 0 0 cm", x, y) }
func (c pdfCanvas) Push()                               { c.put("q") }
func (c pdfCanvas) Pop()                                { c.put("Q") }
func (c pdfCanvas) Stroke(p vg.Path)                    { c.paint(p, "S") }
func (c pdfCanvas) Fill(p vg.Path)                      { c.paint(p, "f") }
func (c pdfCanvas) DrawImage(vg.Rectangle, image.Image) { c.doc.SetErrorf("a chart has no images") }

func (c pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.put("%.2f %.2f d", pattern, offset)
}

func (c pdfCanvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.put("%f %f %f %f 0 0 cm", cos, sin, -sin, cos)
}

func (c pdfCanvas) SetColor(colour color.Color) {
	v, _ := color.NRGBAModel.Convert(colour).(color.NRGBA)
	c.put("%.3[1]f %.3[2]f %.3[3]f rg %.3[1]f %.3[2]f %.3[3]f RG", float64(v.R)/255, float64(v.G)/255, float64(v.B)/255)
	c.doc.SetAlpha(float64(v.A)/255, "Normal")
}

// paint takes every arc for a whole circle, as those of markers are.
func (c pdfCanvas) paint(path vg.Path, operator string) {
	for _, step := range path {
		switch step.Type {
		case vg.MoveComp:
			c.put("%.2f %.2f m", step.Pos.X, step.Pos.Y)
		case vg.LineComp:
			c.put("%.2f %.2f l", step.Pos.X, step.Pos.Y)
		case vg.CloseComp:
			c.put("h")
		case vg.ArcComp:
			const handle = 0.5523 // of a Bézier curve that follows a quarter of a circle
			for quarter, from := 0, (vg.Point{X: step.Radius}); quarter < 4; quarter++ {
				to := vg.Point{X: -from.Y, Y: from.X}
				a, b, end := step.Pos.Add(from).Add(to.Scale(handle)), step.Pos.Add(to).Add(from.Scale(handle)), step.Pos.Add(to)
				c.put("%.2f %.2f %.2f %.2f %.2f %.2f c", a.X, a.Y, b.X, b.Y, end.X, end.Y)
				from = to
			}
		}
	}
	if len(path) > 0 {
		c.put("%s", operator)
	}
}

func (c pdfCanvas) FillString(f font.Face, at vg.Point, s string) {
	c.doc.SetFontSize(f.Font.Size.Points())
	c.doc.Text(at.X.Points(), (c.height - at.Y).Points(), strings.Map(func(r rune) rune {
		if inFont(r) {
			return r
		}
		return '□'
	}, s))
}
