package table

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// pendingName is in a folder from before a run replaces its first table until
// after it has replaced the last.
const pendingName = ".lindley/pending"

var errReplaced = errors.New("a run replaced the tables while they were being read; try again")

// checkWhole fails if the tables are being replaced, or have been since the manifest
// was as given.
func (r *Results) checkWhole(manifest os.FileInfo) error {
	if _, err := os.Stat(filepath.Join(r.dir, filepath.FromSlash(pendingName))); err == nil {
		return fmt.Errorf("%s is incomplete: a run is putting its tables in place, or was stopped while it did; "+
			"if none is running, give its command again, which has nothing left to compute", r.dir)
	}
	if now, _ := os.Stat(filepath.Join(r.dir, ManifestName)); !unchanged(manifest, now) {
		return fmt.Errorf("%s: %w", r.dir, errReplaced)
	}
	return nil
}

// unchanged reports whether a file is as it was, or absent both times.
func unchanged(before, now os.FileInfo) bool {
	if before == nil || now == nil {
		return before == nil && now == nil
	}
	return os.SameFile(before, now) && before.Size() == now.Size() && before.ModTime().Equal(now.ModTime())
}

// checkOrigin fails if a table says that it is of another run than the folder's.
func (r *Results) checkOrigin(d decoder) error {
	if r.Format == CSV || r.Text == "" {
		return nil
	}
	h, err := d.describe()
	if err != nil || h == nil || h.Text == r.Text && slices.Equal(h.Set, r.Set) && slices.Equal(h.Inputs, r.Inputs) {
		return err
	}
	return errors.New("it is from another run than the rest of its folder, or is damaged; run the scenario again")
}
