// Package scenario reads a TOML scenario into a validated grid of cells.
//
// Reading opens no trace and uses no network; it only lists the files of a source
// with each = true. Every fault is reported at once, with its file, line and key.
package scenario

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
)

// maxFile is the longest scenario, in bytes.
const maxFile = 16 << 20

// Options change a scenario as it is read.
type Options struct {
	// Set holds overrides such as "link.load=0.5". They win over the file, its
	// sweeps included.
	Set []string
	// MaxCells, if not 0, replaces the scenario's limit on the size of the grid.
	MaxCells int
	// DataDirs are searched, after the scenario's own folder, for the files of a
	// source with each = true. Give those that the scenario will be run with.
	DataDirs []string
}

// Scenario is a validated scenario. It does not change, and may be run many times.
type Scenario struct{ grid *grid.Grid }

// Load reads the scenario in a file. Relative paths in it start beside the file.
func Load(file string, o Options) (*Scenario, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFile+1))
	if err != nil {
		return nil, err
	}
	return Parse(file, data, o)
}

// Parse reads a scenario from memory, as if it were the given file.
func Parse(file string, data []byte, o Options) (*Scenario, error) {
	if len(data) > maxFile {
		return nil, fmt.Errorf("%s: a scenario is at most %d MiB; if this is a trace, name it in the path of a source", file, maxFile>>20)
	}
	text, guessed, err := document.Text(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; save it as UTF-8", file, err)
	}
	g, err := build(grid.Origin{File: file, Dir: filepath.Dir(file), Text: text, Set: o.Set, MaxCells: o.MaxCells}, o.DataDirs)
	if err != nil {
		return nil, err
	}
	if guessed {
		g.Warnings = append(g.Warnings, file+" is not UTF-8, and was read as Windows-1252; if its accents look wrong, save it as UTF-8")
	}
	return &Scenario{g}, nil
}

func build(o grid.Origin, dataDirs []string) (*grid.Grid, error) {
	root, err := document.Parse(o.File, o.Text)
	if err != nil {
		return nil, err
	}
	r := reader{grid: &grid.Grid{Origin: o}, dataDirs: dataDirs}
	if err := r.read(root); err != nil {
		return nil, err
	}
	r.grid.Name = cmp.Or(r.grid.Name, strings.TrimSuffix(filepath.Base(o.File), filepath.Ext(o.File)), "scenario")
	return r.grid, nil
}

// Name returns the scenario's name.
func (s *Scenario) Name() string { return s.grid.Name }

// Description returns the scenario's description.
func (s *Scenario) Description() string { return s.grid.Description }

// Warnings tell of anything assumed or ignored in reading the scenario.
func (s *Scenario) Warnings() []string { return s.grid.Warnings }

// Cells returns the number of cells, replications included: the rows of the table cells.
func (s *Scenario) Cells() int {
	n := 0
	for i := range s.grid.Cells {
		n += s.grid.Cells[i].Replications
	}
	return n
}

func init() {
	grid.Of = func(s any) *grid.Grid { return s.(*Scenario).grid }
	grid.Rebuild = func(o grid.Origin) (*grid.Grid, error) { return build(o, nil) }
}
