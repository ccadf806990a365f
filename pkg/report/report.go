// Package report turns stored results into one self-contained page, and figures
// fit for a paper. It reads nothing but the tables, and equal tables give equal bytes.
package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

// Figure declares a figure, with the keys of [[figure]].
type Figure figure.Figure

// Check returns every fault of the figure, joined, each blaming its key. The
// function gives the columns of a table, or nil if the run will not write it.
func (f Figure) Check(columns func(table string) []table.Column) error {
	return figure.Figure(f).Check(columns)
}

// Options says what to render besides the page and its SVG figures.
type Options struct {
	// Formats lists further formats for each figure: "pdf" or "png".
	Formats []string
}

var encoders = map[string]func(*graph.Drawing) ([]byte, error){
	"svg": (*graph.Drawing).SVG,
	"pdf": (*graph.Drawing).PDF,
	"png": (*graph.Drawing).PNG,
}

// Check returns an error if a format is not known.
func (o Options) Check() error {
	for _, format := range o.Formats {
		if encoders[format] == nil {
			return fmt.Errorf("%q is not a format for figures; %s", format, param.Suggest(format, slices.Sorted(maps.Keys(encoders))))
		}
	}
	return nil
}

// File is a rendered file.
type File struct {
	// Name is relative to the folder of results, with slashes.
	Name string
	Data []byte
}

// Render returns report.html, followed by the files of figures/. It fails only on
// bad options or a table that cannot be read: the page itself says why a figure
// could not be drawn.
func Render(results *table.Results, o Options) ([]File, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	s := newStudy(results)
	g := &gallery{formats: []string{"svg"}, names: map[string]bool{}}
	for _, format := range o.Formats {
		if !slices.Contains(g.formats, format) {
			g.formats = append(g.formats, format)
		}
	}
	p := newPage(s, g)
	if s.err != nil {
		return nil, s.err
	}
	data, err := p.render()
	if err != nil {
		return nil, err
	}
	return append([]File{{"report.html", data}}, g.files...), nil
}

// gallery draws figures and collects their files.
type gallery struct {
	formats []string
	names   map[string]bool
	files   []File
}

// picture is a figure on the page.
type picture struct {
	Name, Title, Caption string
	Caveats              []string
	Width                float64 // in points, if the scenario gives it
	Wide                 bool
	SVG                  []byte
	Formats              []string
	Fault                string // why it was not drawn
}

func (g *gallery) draw(d *design) picture {
	p := picture{Name: g.claim(d.name), Title: d.title, Formats: g.formats}
	if err := g.encode(d, &p); err != nil {
		p.Fault = err.Error()
	}
	return p
}

func (g *gallery) encode(d *design, p *picture) (err error) {
	defer func() { // gonum/plot reports its faults by panicking
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%v", fault)
		}
	}()
	chart, notes, err := d.chart()
	if err != nil {
		return err
	}
	drawing, err := chart.Layout()
	if err != nil {
		return err
	}
	files := make([]File, len(g.formats))
	for i, format := range g.formats {
		files[i].Name = "figures/" + p.Name + "." + format
		if files[i].Data, err = encoders[format](drawing); err != nil {
			return err
		}
	}
	p.Caption, p.Wide, p.SVG = strings.Join(notes, " "), drawing.Wide(), files[0].Data
	p.Caveats, p.Width = d.caveats(), d.width
	g.files = append(g.files, files...)
	return nil
}

// claim turns a name into one that is safe on any file system and not yet taken.
func (g *gallery) claim(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '-'
	})
	stem := strings.TrimLeft(strings.Join(words, "_"), "-")
	stem = stem[:min(len(stem), 80)]
	reserved := []string{"", "con", "prn", "aux", "nul", "com", "lpt"} // Windows keeps these, some with a digit
	if slices.Contains(reserved, strings.TrimRight(stem, "0123456789")) {
		stem = strings.TrimSuffix("figure_"+stem, "_")
	}
	name = stem
	for i := 2; g.names[name]; i++ {
		name = fmt.Sprintf("%s_%d", stem, i)
	}
	g.names[name] = true
	return name
}
