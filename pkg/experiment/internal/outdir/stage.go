package outdir

import (
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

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
	file := filepath.Join(s.Path, filepath.FromSlash(name))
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

// Commit puts the files in place, lists them in the manifest, and returns their
// names. Earlier files of the same computation stay, such as its tables in another
// format. Those of any other are removed, lest they be taken for current.
func (s *Stage) Commit(m *table.Manifest) ([]string, error) {
	fresh := slices.DeleteFunc(slices.Clone(s.names), func(name string) bool { return name == table.ManifestName })
	if err := s.dir.Check(append(slices.Clone(fresh), table.ManifestName)...); err != nil {
		return nil, err
	}
	earlier, old := s.dir.written()
	var stale []string
	m.Files = slices.Clone(fresh)
	for _, name := range slices.Sorted(maps.Keys(earlier)) {
		if name == table.ManifestName || slices.Contains(fresh, name) {
			continue
		} else if old != nil && old.Run == m.Run && slices.Contains(old.Files, name) {
			m.Files = append(m.Files, name)
		} else {
			stale = append(stale, name)
		}
	}
	slices.Sort(m.Files)
	if err := errors.Join(s.Describe(m), s.prepare(slices.Concat(m.Files, stale))); err != nil {
		return nil, err
	}
	for _, name := range stale {
		if err := os.Remove(s.final(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if folder := path.Dir(name); folder != "." && !slices.ContainsFunc(fresh, func(n string) bool { return path.Dir(n) == folder }) {
			_ = os.Remove(s.final(folder)) // succeeds only once it is empty
		}
	}
	for _, name := range append(slices.Clone(fresh), table.ManifestName) {
		if err := os.Rename(filepath.Join(s.Path, filepath.FromSlash(name)), s.final(name)); err != nil {
			return nil, err
		}
	}
	return fresh, os.Remove(Private(s.dir.Path, "pending"))
}

func (s *Stage) final(name string) string { return filepath.Join(s.dir.Path, filepath.FromSlash(name)) }

// prepare does all that needs room on the disk, so that only renaming remains.
// The list of pending files tells the next run that they are ours, should this one
// die before the manifest says so.
func (s *Stage) prepare(pending []string) error {
	var all errgroup.Group
	all.SetLimit(16)
	for _, name := range s.names {
		all.Go(func() error {
			f, err := os.OpenFile(filepath.Join(s.Path, filepath.FromSlash(name)), os.O_WRONLY, 0)
			if err != nil {
				return err
			}
			return errors.Join(f.Sync(), f.Close(), os.MkdirAll(filepath.Dir(s.final(name)), 0o777))
		})
	}
	if err := all.Wait(); err != nil {
		return err
	}
	return WriteFile(Private(s.dir.Path, "pending"), []byte(strings.Join(pending, "\n")))
}
