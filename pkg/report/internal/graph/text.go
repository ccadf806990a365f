package graph

import (
	"image/color"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The sizes of text, in points.
const (
	labelSize vg.Length = 10.5
	tickSize  vg.Length = 9.5
	noteSize  vg.Length = 8.5
	smallSize vg.Length = 7
)

var typeface = sync.OnceValue(func() *opentype.Font {
	f, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic("graph: the built-in font is damaged: " + err.Error())
	}
	return f
})

func face(size vg.Length) *font.Face {
	return &font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Face: typeface()}
}

func inFont(r rune) bool {
	i, err := typeface().GlyphIndex(nil, r)
	return i != 0 && err == nil
}

// width allows a full em for each letter that a viewer will take from another font.
func width(s string, size vg.Length) vg.Length {
	known := strings.Map(func(r rune) rune {
		if inFont(r) {
			return r
		}
		return '—'
	}, s)
	return face(size).Width(known)
}

// printable replaces what XML cannot hold, and what would break a line.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, s)
}

// shorten cuts the middle out of text that is too wide: names often differ only at an end.
func shorten(s string, room vg.Length) string {
	letters := []rune(s)
	for keep := min(len(letters), 200); keep > 2 && (len(s) > 1000 || width(s, tickSize) > room); keep -= 2 {
		s = string(letters[:keep/2-1]) + "…" + string(letters[len(letters)-keep/2:])
	}
	return s
}

// wrap breaks text into at most so many lines that fit: at commas, or else at spaces.
func wrap(s string, size, room vg.Length, most int) []string {
	var lines []string
	for _, clause := range strings.SplitAfter(s, ", ") {
		parts := []string{clause}
		if width(clause, size) > room {
			parts = strings.SplitAfter(clause, " ")
		}
		for _, part := range parts {
			if last := len(lines) - 1; last == most-1 || last >= 0 && width(strings.TrimSpace(lines[last]+part), size) <= room {
				lines[last] += part
			} else {
				lines = append(lines, part)
			}
		}
	}
	for i, line := range lines {
		lines[i] = shorten(strings.TrimSpace(line), room*tickSize/size)
	}
	return lines
}

// Where text lies in relation to its anchor.
const (
	left   = 0.0
	centre = 0.5
	right  = 1.0
)

// write draws text with its baseline at y.
func write(c *draw.Canvas, s string, size vg.Length, colour color.Color, x, y, align vg.Length) {
	if s = printable(s); s != "" {
		c.SetColor(colour)
		c.FillString(*face(size), vg.Point{X: x - align*width(s, size), Y: y}, s)
	}
}

func (t tick) width() vg.Length { return width(t.text, tickSize) + width(t.exponent, smallSize) }

func (t tick) write(c *draw.Canvas, x, y, align vg.Length) {
	x -= align * t.width()
	write(c, t.text, tickSize, ink, x, y, left)
	write(c, t.exponent, smallSize, ink, x+width(t.text, tickSize), y+4, left)
}
