// Package testkit finds the outside data and programs that tests rely on.
// What is absent skips a test, with the reason, except in CI, where it fails.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the top folder of the project.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Shared returns the path of an outside file, such as "traces/BC-pAug89.TL".
// It looks in $LINDLEY_SHARED, or else in the folder shared beside the project.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("LINDLEY_SHARED")
	if dir == "" {
		dir = filepath.Join(Root(), "..", "shared")
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		absent(t, "outside data is absent: "+path)
	}
	return path
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		absent(t, name+" is not installed")
	}
	return path
}

// Only the project's own CI script sets LINDLEY_CI, having installed everything.
func absent(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("LINDLEY_CI") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}
