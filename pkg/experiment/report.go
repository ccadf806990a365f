package experiment

import (
	"errors"
	"fmt"
	"os"

	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/report"
	"lindley/pkg/table"
)

// draw adds to a stage the report of the tables in it.
func draw(stage *outdir.Stage, manifest *table.Manifest, o report.Options) error {
	if err := stage.Describe(manifest); err != nil {
		return writeError(err)
	}
	var files []report.File
	results, err := table.Open(stage.Path)
	if err == nil {
		files, err = report.Render(results, o)
	}
	if err != nil {
		return fmt.Errorf("drawing the report: %w; --no-report writes the tables without it", err)
	}
	return addFiles(stage, files)
}

func addFiles(stage *outdir.Stage, files []report.File) error {
	for _, f := range files {
		if err := stage.Add(f.Name, f.Data); err != nil {
			return writeError(err)
		}
	}
	return nil
}

// Report draws the report of a folder of results again, from its tables alone,
// and returns the files that it wrote.
func Report(dir string, o report.Options) ([]string, error) {
	results, err := table.Open(dir)
	if err = errors.Join(err, o.Check()); err != nil {
		return nil, &InputError{err}
	}
	manifest, err := table.ReadManifest(dir)
	if errors.Is(err, os.ErrNotExist) { // the tables were copied without it
		manifest = &table.Manifest{Metadata: results.Metadata, Format: results.Format, Tables: map[string][]table.Column{}}
		manifest.FormatVersion = table.FormatVersion
		for _, name := range results.Tables() {
			manifest.Tables[name] = results.Columns(name)
		}
	} else if err != nil {
		return nil, &InputError{err}
	}
	held, err := outdir.Open(dir, "")
	if err != nil {
		return nil, classify(err)
	}
	defer held.Close()
	stage, err := held.Stage()
	if err != nil {
		return nil, err
	}
	defer stage.Discard()
	files, err := report.Render(results, o)
	if err != nil {
		return nil, &InputError{err}
	}
	if err := addFiles(stage, files); err != nil {
		return nil, err
	}
	names, err := stage.Commit(manifest)
	return names, classify(err)
}
