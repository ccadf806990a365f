package table

import (
	"bytes"
	"slices"
	"testing"
)

func TestLeadStoresTheSameBytes(t *testing.T) {
	// Runs that start and end within groups, and one that fills several of a few rows each.
	long := slices.Clone(sampleRows[0])
	long[0] = Text(string(bytes.Repeat([]byte{'x'}, groupBytes/4)))
	runs := []struct {
		row           Row
		leading, rows int
	}{{sampleRows[0], 2, 3}, {sampleRows[1], 0, 2}, {long, 4, 13}, {sampleRows[2], len(sampleColumns), 9}, {make(Row, len(sampleColumns)), 1, 2}}
	for _, f := range allFormats {
		var got bytes.Buffer
		var rows []Row
		w, err := NewWriter(&got, f, sampleColumns, &sampleMetadata)
		must(t, err)
		for _, run := range runs {
			must(t, w.Lead(run.row[:run.leading]))
			for range run.rows {
				must(t, w.Write(run.row[run.leading:]))
				rows = append(rows, run.row)
			}
		}
		if must(t, w.Close()); !bytes.Equal(got.Bytes(), encodeTable(t, f, sampleColumns, rows)) {
			t.Errorf("%s differs", f)
		}
	}
}
