package scenario

import (
	"os"
	"path/filepath"
	"testing"

	"lindley/pkg/internal/study/grid"
)

func TestEachFileIsAVariantAndTheGridNeedsNoneOfThemAgain(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"site10.txt", "site2.txt", "notes.md"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s, err := Parse("s.toml", []byte(base), Options{Set: []string{"source.real.path=*.txt", "source.real.each=true"}, DataDirs: []string{dir}})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := listed(s, "source", "source_path"), "real site2.txt; real site10.txt; model site2.txt; model site10.txt"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	again, err := grid.Rebuild(s.grid.Origin)
	if err != nil || listed(&Scenario{again}, "cell_id") != listed(s, "cell_id") {
		t.Errorf("the rebuilt grid has other cells (%v)", err)
	}
}
