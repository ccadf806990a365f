package journal

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func open(t *testing.T, dir, name string, fresh bool) *Journal {
	t.Helper()
	j, err := Open(dir, name, fresh)
	must(t, err)
	t.Cleanup(func() { j.Close() })
	return j
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func payload(i int) []byte { return bytes.Repeat([]byte{byte(i + 1)}, 10) }

func TestDamageLosesOnlyWhatFollowsIt(t *testing.T) {
	const records, size = 3, headerSize + 10
	dir := t.TempDir()
	j := open(t, dir, "a", false)
	for i := range records {
		must(t, j.Put(Key{byte(i)}, payload(i), false))
	}
	must(t, j.Close())
	file := filepath.Join(dir, "a.journal")
	whole, err := os.ReadFile(file)
	must(t, err)

	for at := range whole {
		flipped := bytes.Clone(whole)
		flipped[at] ^= 0x80
		for _, damaged := range [][]byte{whole[:at], flipped, append(whole[:at:at], make([]byte, 200)...)} {
			must(t, os.WriteFile(file, damaged, 0o666))
			j := open(t, dir, "a", false)
			must(t, j.Put(Key{9}, payload(9), false))
			must(t, j.Close())

			j = open(t, dir, "", false)
			for _, i := range []int{0, 1, 2, 9} {
				got, _ := j.Get(Key{byte(i)})
				if kept := i < at/size || i == 9; kept != j.Done(Key{byte(i)}) || kept && !bytes.Equal(got, payload(i)) {
					t.Fatalf("damage at byte %d: record %d is %v", at, i, got)
				}
			}
			must(t, j.Close())
		}
	}
}

func TestFailuresAreKeptButNotDone(t *testing.T) {
	dir := t.TempDir()
	a := open(t, dir, "a", false)
	must(t, a.Put(Key{1}, []byte("worked"), false))
	must(t, a.Close())
	b := open(t, dir, "b", false)
	must(t, b.Put(Key{1}, []byte("failed"), true))
	must(t, b.Put(Key{2}, []byte("failed"), true))
	must(t, b.Flush())
	first, _ := b.Get(Key{1})
	first = bytes.Clone(first)
	second, _ := b.Get(Key{2})
	if string(first) != "worked" || string(second) != "failed" || !b.Done(Key{1}) || b.Done(Key{2}) {
		t.Errorf("got %q and %q", first, second)
	}
	if open(t, dir, "c", true).Done(Key{1}) {
		t.Error("a fresh journal knows of earlier work")
	}
}

func TestCompactKeepsWhatWasRead(t *testing.T) {
	dir := t.TempDir()
	other := open(t, dir, "other", false)
	must(t, other.Put(Key{1}, payload(1), false))
	must(t, other.Put(Key{2}, make([]byte, 2*slack), false))
	must(t, other.Close())
	j := open(t, dir, "own", false)
	_, err := j.Get(Key{1})
	must(t, err)
	must(t, j.Compact())

	j = open(t, dir, "", false)
	if got, _ := j.Get(Key{1}); !bytes.Equal(got, payload(1)) || j.Done(Key{2}) || len(j.files) != 1 {
		t.Errorf("got %v in %d files", got, len(j.files))
	}
}
