package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"lindley/pkg/table"
)

// Commit puts the files in place, lists them in the manifest, and returns their
// names. Earlier files of the same computation stay, such as its tables in another
// format, but for figures that a new report no longer draws. Those of any other are
// removed, lest they be taken for current. If it fails, the folder is as it was.
func (s *Stage) Commit(m *table.Manifest) ([]string, error) {
	fresh := slices.DeleteFunc(slices.Clone(s.names), func(name string) bool { return name == table.ManifestName })
	if err := s.dir.Check(append(slices.Clone(fresh), table.ManifestName)...); err != nil {
		return nil, err
	}
	earlier, old := s.dir.written()
	redrawn := slices.Contains(fresh, "report.html")
	var leaving []string
	m.Files = slices.Clone(fresh)
	for _, name := range slices.Sorted(maps.Keys(earlier)) {
		current := old != nil && old.Run == m.Run && slices.Contains(old.Files, name)
		if current && !slices.Contains(fresh, name) && (!redrawn || path.Dir(name) != "figures") {
			m.Files = append(m.Files, name)
		} else if name != table.ManifestName {
			leaving = append(leaving, name)
		}
	}
	slices.Sort(m.Files)
	if err := errors.Join(s.Describe(m), s.sync()); err != nil {
		return nil, err
	}
	list, all := pendingFigures, slices.Concat(m.Files, leaving)
	if slices.ContainsFunc(fresh, func(name string) bool { return path.Ext(name) == "."+string(m.Format) }) {
		list, leaving = pendingTables, append(leaving, table.ManifestName)
	}
	if err := s.exchange(Private(s.dir.Path, list), all, leaving, append(slices.Clone(fresh), table.ManifestName)); err != nil {
		return nil, err
	}
	for _, name := range leaving {
		if folder := path.Dir(name); folder != "." && isEmpty(s.final(folder)) {
			_ = os.Remove(s.final(folder))
		}
	}
	_ = os.Remove(Private(s.dir.Path, pendingFigures)) // of a report that died
	return fresh, nil
}

func isEmpty(folder string) bool {
	entries, err := os.ReadDir(folder)
	return err == nil && len(entries) == 0
}

// sync does all that needs room on the disk, so that only renaming remains.
func (s *Stage) sync() error {
	var all errgroup.Group
	all.SetLimit(16)
	for _, name := range s.names {
		all.Go(func() error {
			f, err := os.OpenFile(s.staged(name), os.O_WRONLY, 0)
			if err != nil {
				return err
			}
			return errors.Join(f.Sync(), f.Close(), os.MkdirAll(filepath.Dir(s.final(name)), 0o777))
		})
	}
	return all.Wait()
}

// rename is os.Rename, but for tests.
var rename = os.Rename

// exchange moves every old file out before it moves any new one in. So even a
// reader that knows nothing of the list never finds the files of two runs, and
// every step can be undone.
func (s *Stage) exchange(list string, listed, leaving, arriving []string) error {
	type move struct{ name, from, to string }
	var moves []move
	for i, name := range leaving {
		if info, err := os.Lstat(s.final(name)); !errors.Is(err, fs.ErrNotExist) && (err != nil || !info.IsDir()) {
			moves = append(moves, move{name, s.final(name), s.staged(".old" + strconv.Itoa(i))})
		}
	}
	for _, name := range arriving {
		moves = append(moves, move{name, s.staged(name), s.final(name)})
	}
	_, errListed := os.Stat(list)
	if err := WriteFile(list, []byte(strings.Join(listed, "\n"))); err != nil {
		return err
	}
	for i, m := range moves {
		err := rename(m.from, m.to)
		if err == nil {
			continue
		}
		err = fmt.Errorf("%s cannot be replaced: %w; close whatever has it open, and give the same command again, which has nothing left to compute",
			s.final(m.name), errors.Unwrap(err))
		for _, done := range slices.Backward(moves[:i]) {
			if rename(done.to, done.from) != nil {
				return err
			}
		}
		if errListed != nil { // the folder was whole, and is again
			_ = os.Remove(list)
		}
		return err
	}
	return os.Remove(list)
}
