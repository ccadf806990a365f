package outdir

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/table"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// commit stores files of one computation, each holding its name.
func commit(t *testing.T, dir, run string, names ...string) error {
	t.Helper()
	d, err := Open(dir, "")
	must(t, err)
	defer d.Close()
	stage, err := d.Stage()
	must(t, err)
	defer stage.Discard()
	for _, name := range names {
		must(t, stage.Add(name, []byte(run)))
	}
	_, err = stage.Commit(&table.Manifest{Metadata: table.Metadata{FormatVersion: 1}, Format: table.CSV, Run: run})
	return err
}

func contents(t *testing.T, dir string) (got []string) {
	t.Helper()
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if name == private {
			return fs.SkipDir
		} else if !e.IsDir() && name != table.ManifestName {
			data, _ := os.ReadFile(filepath.Join(dir, name))
			got = append(got, name+"="+string(data))
		}
		return err
	}))
	return got
}

func expect(t *testing.T, dir string, want ...string) {
	t.Helper()
	if got := contents(t, dir); !slices.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestOnlyOurOwnFilesAreReplacedOrRemoved(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "notes.csv"), []byte("mine"), 0o666))
	must(t, commit(t, dir, "one", "a.csv", "figures/a.svg"))
	must(t, commit(t, dir, "one", "a.parquet"))
	expect(t, dir, "a.csv=one", "a.parquet=one", "figures/a.svg=one", "notes.csv=mine")

	if err := commit(t, dir, "two", "a.csv", "notes.csv"); !errors.Is(err, ErrRefused) {
		t.Errorf("writing over a stranger's file gave %v", err)
	}
	expect(t, dir, "a.csv=one", "a.parquet=one", "figures/a.svg=one", "notes.csv=mine")

	must(t, commit(t, dir, "two", "a.csv"))
	expect(t, dir, "a.csv=two", "notes.csv=mine")
}

func TestFilesOfARunThatDiedWhileRenamingAreOurs(t *testing.T) {
	dir := t.TempDir()
	must(t, os.Mkdir(Private(dir), 0o777))
	must(t, os.WriteFile(Private(dir, "pending"), []byte("a.csv\nb.csv\n../outside"), 0o666))
	for _, name := range []string{"a.csv", "b.csv", "../outside"} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("old"), 0o666))
	}
	must(t, commit(t, dir, "new", "a.csv"))
	expect(t, dir, "a.csv=new")
	_, err := os.Stat(filepath.Join(dir, "..", "outside"))
	must(t, err)
}

func TestNoFailedRenameOrDeathMixesTwoRuns(t *testing.T) {
	defer func() { rename = os.Rename }()
	// Three files and the manifest leave, and as many arrive. A run that dies undoes nothing.
	for step := range 8 {
		for _, dies := range []bool{false, true} {
			dir, calls := t.TempDir(), 0
			rename = os.Rename
			must(t, commit(t, dir, "old", "a.csv", "b.csv", "c.csv"))
			rename = func(from, to string) error {
				if calls++; calls == step+1 || dies && calls > step {
					return &os.LinkError{Op: "rename", Old: from, New: to, Err: fs.ErrPermission}
				}
				return os.Rename(from, to)
			}
			if commit(t, dir, "new", "a.csv", "b.csv", "d.csv") == nil {
				t.Fatalf("rename %d was never made", step)
			}
			_, err := table.Open(dir)
			if incomplete := err != nil && strings.Contains(err.Error(), "is incomplete"); incomplete != (dies && step > 0) {
				t.Errorf("step %d, death %t: opening gave %v", step, dies, err)
			} else if !incomplete {
				expect(t, dir, "a.csv=old", "b.csv=old", "c.csv=old")
			}
			if all := strings.Join(contents(t, dir), " "); strings.Contains(all, "old") && strings.Contains(all, "new") {
				t.Errorf("step %d left %s", step, all)
			}
			rename = os.Rename
			must(t, commit(t, dir, "next", "a.csv"))
			expect(t, dir, "a.csv=next")
		}
	}
}

func TestShardsShareAFolderButARunDoesNot(t *testing.T) {
	dir := t.TempDir()
	for _, part := range []string{"a", "b"} {
		d, err := Open(dir, part)
		must(t, err)
		defer d.Close()
	}
	for _, part := range []string{"a", ""} {
		if _, err := Open(dir, part); !errors.Is(err, ErrRefused) {
			t.Errorf("taking %q gave %v", part, err)
		}
	}
}
