package graph

import (
	"bytes"
	"fmt"
	"html"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

func (d *Drawing) encode(c vg.CanvasWriterTo) ([]byte, error) {
	canvas := draw.New(c)
	d.draw(&canvas)
	var b bytes.Buffer
	_, err := c.WriteTo(&b)
	return b.Bytes(), err
}

// PNG returns the drawing at 200 dots per inch.
func (d *Drawing) PNG() ([]byte, error) {
	return d.encode(vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(d.width, d.height), vgimg.UseDPI(200))})
}

// PDF returns the drawing with the letters that it uses embedded.
func (d *Drawing) PDF() ([]byte, error) { return d.encode(newPDF(d.width, d.height)) }

// svgCanvas notes the width of each text, as an attribute.
type svgCanvas struct {
	*vgsvg.Canvas
	lengths []string
}

func (c *svgCanvas) FillString(f font.Face, at vg.Point, s string) {
	length := ""
	if !strings.ContainsFunc(s, func(r rune) bool { return !inFont(r) }) {
		length = fmt.Sprintf(` textLength="%.1f" lengthAdjust="spacingAndGlyphs"`, f.Width(s))
	}
	c.lengths = append(c.lengths, length)
	c.Canvas.FillString(f, at, s)
}

// SVG returns the drawing as an element that can stand alone or in a page. It
// embeds no font: it names those of the same widths, and holds any other to them.
func (d *Drawing) SVG() ([]byte, error) {
	c := &svgCanvas{Canvas: vgsvg.New(d.width, d.height)}
	data, err := d.encode(c)
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g" role="img" `+
		`font-family="'Liberation Sans',Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n<title>%[3]s</title>\n",
		d.width, d.height, html.EscapeString(printable(d.Title)))
	// Text has been escaped, so each angle bracket and quote here is vgsvg's own.
	parts := bytes.Split(data[bytes.Index(data, []byte("<g ")):], []byte("<text"))
	b.Write(parts[0])
	for i, part := range parts[1:] {
		before, style, _ := bytes.Cut(part, []byte("\n\tstyle=\""))
		fmt.Fprintf(&b, `<text%s%s style="%s`, before, c.lengths[i], style[bytes.Index(style, []byte("font-size")):])
	}
	return b.Bytes(), nil
}
