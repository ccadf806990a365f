package journal

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"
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

func TestARecordCountsOnlyWithAllItsPieces(t *testing.T) {
	dir := t.TempDir()
	j := open(t, dir, "a", false)
	first, err := j.PutPiece(payload(1))
	must(t, err)
	second, err := j.PutPiece(payload(2))
	must(t, err)
	must(t, j.Put(Key{1}, payload(3), false, second, first))
	must(t, j.Close())

	j = open(t, dir, "", false)
	pieces, err := j.Pieces(Key{1})
	must(t, err)
	for i, key := range append(pieces, Key{1}) {
		if got, err := j.Get(key); !bytes.Equal(got, payload([]int{2, 1, 3}[i])) {
			t.Errorf("part %d is %v, %v", i, got, err)
		}
	}
	file := filepath.Join(dir, "a.journal")
	whole, err := os.ReadFile(file)
	must(t, err)
	for at := range whole {
		flipped := bytes.Clone(whole)
		flipped[at] ^= 2
		for _, damaged := range [][]byte{whole[:at], flipped} {
			must(t, os.WriteFile(file, damaged, 0o666))
			if j := open(t, dir, "", false); j.Done(Key{1}) || j.Close() != nil {
				t.Fatalf("damage at byte %d went unseen", at)
			}
		}
	}
}

func TestCompactDropsTheOldestPastTheLimit(t *testing.T) {
	const size = leastWeight
	for kept, want := range map[int64][]byte{9 * size: {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 8 * size: {1, 4, 5, 6, 7, 8, 9}, 0: {1}} {
		dir := t.TempDir()
		for i := range 10 {
			j := open(t, dir, []string{"other", "own"}[i/5], i == 7) // a fresh run loses nothing either
			must(t, j.Put(Key{byte(i)}, payload(i), false))
			must(t, j.Close())
		}
		must(t, os.Chtimes(filepath.Join(dir, "other.journal"), time.Time{}, time.Unix(1, 0)))
		j := open(t, dir, "own", false)
		_, err := j.Get(Key{1})
		must(t, err)
		must(t, j.Compact(kept))

		j = open(t, dir, "", false)
		var left []byte
		for i := range 10 {
			if got, _ := j.Get(Key{byte(i)}); bytes.Equal(got, payload(i)) {
				left = append(left, byte(i))
			}
		}
		if !bytes.Equal(left, want) {
			t.Errorf("keeping %d records left %v, not %v", kept/size, left, want)
		}
	}
}
