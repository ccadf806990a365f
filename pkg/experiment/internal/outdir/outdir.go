// Package outdir guards a folder of results. One run at a time writes to it,
// files appear whole or not at all, and no file is touched that a run did not write.
package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"lindley/pkg/table"
)

// private is the subfolder for locks, journals and files not yet in place.
const private = ".lindley"

// While files are put in place, one of these lists them, so that the next run knows
// them for ours should this one die. table.Open refuses a folder that has the first.
const pendingTables, pendingFigures = "pending", "pending-figures"

// ErrRefused marks a folder that cannot be used as it stands.
var ErrRefused = errors.New("cannot write results")

// Dir is a folder of results, held until Close.
type Dir struct {
	Path  string
	locks []*flock.Flock
}

// Private returns the path of a file in the private part of a folder of results.
func Private(dir string, name ...string) string {
	return filepath.Join(append([]string{dir, private}, name...)...)
}

// Open takes a folder, made if need be, for one run alone. With a part, such as
// the name of a shard, it takes only that part, and others may take theirs.
// The operating system releases the locks of a process that dies.
func Open(path, part string) (*Dir, error) {
	if err := os.MkdirAll(Private(path), 0o777); err != nil {
		return nil, fmt.Errorf("%w; choose another folder with --out", err)
	}
	d := &Dir{Path: path}
	err := d.lock("run", part != "")
	if err == nil && part != "" {
		err = d.lock(part, false)
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *Dir) lock(name string, shared bool) error {
	// Over NFS an exclusive lock needs a file that is open for writing.
	l := flock.New(Private(d.Path, name+".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	try := l.TryLock
	if shared {
		try = l.TryRLock
	}
	switch ok, err := try(); {
	case err != nil:
		return fmt.Errorf("locking %s: %w; choose a folder on a file system that has locks", d.Path, err)
	case !ok:
		return fmt.Errorf("%w: another run is using %s; wait for it to end, or choose another folder with --out", ErrRefused, d.Path)
	}
	d.locks = append(d.locks, l)
	return nil
}

// Close releases the folder.
func (d *Dir) Close() (err error) {
	for _, l := range d.locks {
		err = errors.Join(err, l.Unlock())
	}
	return err
}

// written returns the files that runs wrote: those of the manifest, and any that
// a run was putting in place when it died.
func (d *Dir) written() (names map[string]bool, manifest *table.Manifest) {
	names = map[string]bool{}
	if manifest, _ = table.ReadManifest(d.Path); manifest != nil { // any other run.json is foreign
		names[table.ManifestName] = true
		for _, name := range manifest.Files {
			names[name] = true
		}
	}
	for _, list := range []string{pendingTables, pendingFigures} {
		pending, _ := os.ReadFile(Private(d.Path, list)) // absent after a clean end
		for name := range strings.Lines(string(pending)) {
			if name = strings.TrimSuffix(name, "\n"); filepath.IsLocal(name) {
				names[name] = true
			}
		}
	}
	return names, manifest
}

// Owned returns the paths of the files that a run may replace or remove.
func (d *Dir) Owned() (paths []string) {
	names, _ := d.written()
	for name := range names {
		paths = append(paths, filepath.Join(d.Path, filepath.FromSlash(name)))
	}
	slices.Sort(paths)
	return paths
}

// Check refuses to go on if any of these files is there, and is not a run's.
func (d *Dir) Check(names ...string) error {
	ours, _ := d.written()
	for _, name := range names {
		file := filepath.Join(d.Path, filepath.FromSlash(name))
		if info, err := os.Lstat(file); !errors.Is(err, fs.ErrNotExist) && (err != nil || !ours[name] || info.IsDir()) {
			return fmt.Errorf("%w: %s is in the way, and no run is known to have written it; move it, or choose another folder with --out", ErrRefused, file)
		}
	}
	return nil
}

// WriteFile replaces a file in one step.
func WriteFile(path string, data []byte) error {
	f, err := os.Create(path + ".new")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
