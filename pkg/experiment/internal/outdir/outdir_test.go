package outdir

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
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

func expect(t *testing.T, dir string, want ...string) {
	t.Helper()
	var got []string
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if name == private {
			return fs.SkipDir
		} else if !e.IsDir() && name != table.ManifestName {
			data, _ := os.ReadFile(filepath.Join(dir, name))
			got = append(got, name+"="+string(data))
		}
		return err
	}))
	if !slices.Equal(got, want) {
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
