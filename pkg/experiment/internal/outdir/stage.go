package outdir

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"lindley/pkg/table"
)

// Stage gathers the files of a run out of sight. Nothing in the folder changes
// until all are complete, so a full disk leaves earlier results as they were.
type Stage struct {
	// Path is the folder in which the files gather.
	Path  string
	dir   *Dir
	names []string
}

// Stage returns an empty stage. The caller must Discard it in the end.
func (d *Dir) Stage() (*Stage, error) {
	s := &Stage{Path: Private(d.Path, "stage"), dir: d}
	s.Discard()
	return s, os.Mkdir(s.Path, 0o777)
}

// Discard removes whatever was not put in place. What it cannot, the next run will.
func (s *Stage) Discard() { _ = os.RemoveAll(s.Path) }

// Create starts a file, whose name has slashes. The caller closes it.
func (s *Stage) Create(name string) (*os.File, error) {
	if !slices.Contains(s.names, name) {
		s.names = append(s.names, name)
	}
	file := s.staged(name)
	if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
		return nil, err
	}
	return os.Create(file)
}

// Add writes a whole file.
func (s *Stage) Add(name string, data []byte) error {
	f, err := s.Create(name)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return errors.Join(err, f.Close())
}

// Describe writes the manifest, after which the stage opens as a folder of results.
func (s *Stage) Describe(m *table.Manifest) error {
	data, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	return s.Add(table.ManifestName, append(data, '\n'))
}

func (s *Stage) staged(name string) string { return filepath.Join(s.Path, filepath.FromSlash(name)) }
func (s *Stage) final(name string) string  { return filepath.Join(s.dir.Path, filepath.FromSlash(name)) }
