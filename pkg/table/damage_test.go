package table

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Each byte of the frame of a file is changed in turn. Whatever is then read or
// refused, no more memory is taken than a sound file may need.
func TestNoChangedByteTakesMuchMemory(t *testing.T) {
	for _, f := range []Format{Arrow, Parquet} {
		var whole bytes.Buffer
		w, err := NewWriter(&whole, f, []Column{{Name: "n", Type: Int64, Key: true}, {Name: "s", Type: String}}, nil)
		must(t, err)
		must(t, w.Write(Row{Int(1), Text("a")}))
		must(t, w.Close())
		dir := t.TempDir()
		file, err := os.Create(filepath.Join(dir, "cells."+string(f)))
		must(t, err)
		defer file.Close()
		_, err = file.Write(whole.Bytes())
		must(t, err)
		refused := 0
		for at, was := range whole.Bytes() {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for _, b := range []byte{0x7f, was ^ 0x80, was} {
				_, err := file.WriteAt([]byte{b}, int64(at))
				if must(t, err); b == was {
					continue
				} else if _, _, err := loadCells(dir); err != nil && strings.Contains(err.Error(), "damaged") {
					refused++
				}
			}
			if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 2*5*groupBytes {
				t.Errorf("%s: a change of byte %d of %d took %d MB", f, at, whole.Len(), (after.TotalAlloc-before.TotalAlloc)>>20)
			}
		}
		if refused == 0 {
			t.Errorf("%s: no damage was reported", f)
		}
	}
}
