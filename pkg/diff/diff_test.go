package diff

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

var cellColumns = []table.Column{
	result.Word("scenario", ""), result.Key(result.Word("cell_id", "")), result.Word("source", ""), result.Key(result.Count("replication", "", "")),
	result.Number("load", "", ""), result.Count("packets", "packets", ""), result.Number("wait_mean_s", "s", ""),
}

func cell(id, source string, load, wait float64) table.Row {
	return table.Row{table.Text("study"), table.Text(id), table.Text(source), table.Int(0), table.Float(load), table.Int(100), table.Float(wait)}
}

type fataler interface{ Fatal(...any) }

func must(t fataler, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

// store writes the table cells into a folder, with a manifest.
func store(t fataler, dir string, f table.Format, columns []table.Column, rows ...table.Row) string {
	m := table.Manifest{Format: f, Tables: map[string][]table.Column{"cells": columns}}
	m.Metadata = table.Metadata{FormatVersion: 1, Axes: []string{"load"}}
	file, err := os.Create(filepath.Join(dir, "cells."+string(f)))
	must(t, err)
	w, err := table.NewWriter(file, f, columns, &m.Metadata)
	must(t, err)
	for _, row := range rows {
		must(t, w.Write(row[:len(columns)]))
	}
	must(t, w.Close())
	must(t, file.Close())
	manifest, err := json.Marshal(m)
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, table.ManifestName), manifest, 0o600))
	return dir
}

func TestReports(t *testing.T) {
	base := []table.Row{cell("a", "real", 0.5, 2), cell("b", "real", 0.7, 4), cell("c", "my model", 0.5, 1)}
	for name, c := range map[string]struct {
		after   []table.Row
		options Options
		same    bool
		want    string
	}{
		"reordered": {[]table.Row{base[2], base[0], base[1]}, Options{}, true, "cells: 3 of 3 rows agree\n"},
		"within the tolerances": {
			[]table.Row{cell("a", "real", 0.5, 2.25), cell("b", "real", 0.7, 3.625), base[2]},
			Options{Relative: 0.0625, Absolute: 0.125}, true, "cells: 3 of 3 rows agree\n",
		},
		"moved, missing and added": {
			[]table.Row{cell("a", "real", 0.5, 2.5), cell("d", "real", 0.9, 9), cell("c", "my model", 0.5, math.NaN())},
			Options{Relative: 0.1}, false, `cells: 0 of 4 rows agree, 2 moved, 1 missing, 1 added
  moved: source=real replication=0 load=0.5 cell_id=a
    wait_mean_s: 2 -> 2.5 (+25%)
  moved: source="my model" replication=0 load=0.5 cell_id=c
    wait_mean_s: 1 -> null
  missing: source=real replication=0 load=0.7 cell_id=b
  added: source=real replication=0 load=0.9 cell_id=d
`,
		},
		"the largest move is listed": {
			[]table.Row{cell("a", "real", 0.5, 2.5), cell("b", "real", 0.7, 2), base[2]},
			Options{Limit: 1}, false, `cells: 1 of 3 rows agree, 2 moved
  columns that moved: wait_mean_s (2)
  moved: source=real replication=0 load=0.7 cell_id=b
    wait_mean_s: 4 -> 2 (-50%)
  and 1 more moved; --limit 0 lists all
`,
		},
		"new hashes": {
			[]table.Row{cell("x", "real", 0.5, 2), cell("y", "real", 0.7, 4), base[2]},
			Options{}, true, "cells: 3 of 3 rows agree (2 matched by name, as their keys differ)\n",
		},
		"an ambiguous name is not guessed": {
			[]table.Row{cell("x", "real", 0.5, 2), cell("y", "real", 0.5, 2), base[1], base[2]},
			Options{}, false, "cells: 2 of 5 rows agree, 1 missing, 2 added\n",
		},
	} {
		before := store(t, t.TempDir(), table.CSV, cellColumns, base...)
		for _, f := range []table.Format{table.Parquet, table.Arrow, table.CSV} {
			r, err := Compare(before, store(t, t.TempDir(), f, cellColumns, c.after...), c.options)
			must(t, err)
			if r.Same() != c.same || !strings.HasPrefix(r.String(), c.want) {
				t.Errorf("%s, in %s: same is %t, and the report is\n%s", name, f, r.Same(), r)
			}
		}
	}
}

func TestColumnsAndTables(t *testing.T) {
	before := store(t, t.TempDir(), table.CSV, cellColumns, cell("12", "007", 1, 2))
	must(t, os.Remove(filepath.Join(before, table.ManifestName)))
	must(t, os.WriteFile(filepath.Join(before, "checks.csv"), []byte("name\nx\n"), 0o600))
	after := store(t, t.TempDir(), table.Parquet, cellColumns[:6], cell("12", "007", 1, 2))
	r, err := Compare(before, after, Options{})
	must(t, err)
	if want := "cells: 1 of 1 rows agree\n  missing columns: wait_mean_s\nchecks: only in " + before + "\n"; r.Same() || r.String() != want {
		t.Errorf("got\n%s", r)
	}
	if r, err := Compare(before, before, Options{Tables: []string{"checks", "ranking"}}); err != nil || r.String() != "checks: 1 of 1 rows agree\n" {
		t.Errorf("got %v, %v", r, err)
	}
	for want, o := range map[string]Options{
		`did you mean "cells"`: {Tables: []string{"cell"}}, "nothing to compare": {Tables: []string{"ranking"}},
		"NaN is not a tolerance": {Relative: math.NaN()}, "-1 is not a tolerance": {Absolute: -1}, "not a limit": {Limit: -1},
	} {
		if _, err := Compare(before, after, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLargeIntegersDiffer(t *testing.T) {
	if (Options{}).gap(table.Int(int64(1<<60)), table.Int(int64(1<<60+1))) == 0 {
		t.Error("2^60 and 2^60 + 1 agree")
	}
}

func TestCountsFollowFromTheEdits(t *testing.T) {
	a, b := t.TempDir(), t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		var before, after []table.Row
		var want [4]int // kept, moved, missing, added
		for i, edit := range rapid.SliceOfN(rapid.IntRange(0, 3), 0, 30).Draw(t, "edits") {
			row := cell(strings.Repeat("x", i+1), "real", float64(i), 1)
			if want[edit]++; edit != 3 {
				before = append(before, slices.Clone(row))
			}
			if row[6] = table.Float(float64(1 + edit)); edit != 2 {
				after = append(after, row)
			}
		}
		after = rapid.Permutation(after).Draw(t, "order")
		r, err := Compare(store(t, a, table.CSV, cellColumns, before...), store(t, b, table.CSV, cellColumns, after...), Options{Limit: 2})
		must(t, err)
		if o := r.tables[0]; want != [4]int{o.rows - o.moved.count, o.moved.count, o.missing.count, o.added.count} {
			t.Fatalf("want %v, got\n%s", want, r)
		}
	})
}

func TestRowsSetAsideOnDiskGiveTheSameReport(t *testing.T) {
	var before, after []table.Row
	for i := range 3000 {
		row := cell(strconv.Itoa(i), "s"+strconv.Itoa(i%700), float64(i), 1)
		if before = append(before, row); i%1000 == 7 {
			after = append(after, cell("other"+strconv.Itoa(i), "s", -float64(i), 1))
		} else if i%100 == 0 {
			after = append(after, cell(strconv.Itoa(i), row[2].String(), float64(i), float64(2+i)))
		} else {
			after = append(after, row)
		}
	}
	slices.Reverse(after[5:])
	a, b := store(t, t.TempDir(), table.Parquet, cellColumns, before...), store(t, t.TempDir(), table.CSV, cellColumns, after...)
	defer func(was int) { heldBytes = was }(heldBytes)
	var reports []string
	for _, heldBytes = range []int{heldBytes, 10_000} {
		r, err := Compare(a, b, Options{Limit: 5})
		must(t, err)
		reports = append(reports, r.String())
	}
	if reports[0] != reports[1] || !strings.HasPrefix(reports[1], "cells: 2967 of 3003 rows agree, 30 moved, 3 missing, 3 added\n") {
		t.Error(strings.Join(reports, "\n"))
	}
}
