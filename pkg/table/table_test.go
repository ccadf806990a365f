package table

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var (
	allFormats    = []Format{Parquet, Arrow, CSV}
	sampleColumns = []Column{
		{Name: "cell_id", Type: String, Key: true, Help: "Identity."},
		{Name: "packets", Type: Int64, Unit: "packets"},
		{Name: "wait_mean_s", Type: Float64, Unit: "s"},
		{Name: "stand_in", Type: Bool},
		{Name: "note", Type: String},
	}
	sampleRows = []Row{
		{Text("0012"), Int(int64(math.MinInt64)), Float(0.1), Flag(true), Text("=1+1")},
		{Text("1e10"), Int(int64(math.MaxInt64)), Float(5e-324), Flag(false), Text("a, \"b\"\nµ")},
		{Text("77"), {}, {}, {}, {}},
		{Text("78"), Int(0), Float(-2), Flag(true), Text("'-1")},
	}
	sampleMetadata = Metadata{
		FormatVersion: 1, Program: "1.0.0", Scenario: "123", Description: "A <small> study.",
		Text: "seed = 1\n", Set: []string{"link.load=0.5"}, Notices: []string{"A notice."},
		Inputs:  []Input{{Source: "real", Path: "a.txt", Digest: "xxh3:00", StandIn: true}},
		Figures: json.RawMessage(`[{"x":"load"}]`), Axes: []string{"load"}, Reference: "real",
	}
)

type fataler interface {
	Helper()
	Fatal(...any)
}

func must(t fataler, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func encodeTable(t fataler, f Format, columns []Column, rows []Row) []byte {
	t.Helper()
	var b bytes.Buffer
	w, err := NewWriter(&b, f, columns, &sampleMetadata)
	must(t, err)
	for _, row := range rows {
		must(t, w.Write(row))
	}
	must(t, w.Close())
	return b.Bytes()
}

// storeCells writes a folder with one table, and its manifest.
func storeCells(t fataler, dir string, f Format, columns []Column, rows []Row) {
	t.Helper()
	must(t, os.WriteFile(filepath.Join(dir, "cells."+string(f)), encodeTable(t, f, columns, rows), 0o600))
	manifest, err := json.MarshalIndent(Manifest{Metadata: sampleMetadata, Format: f, Tables: map[string][]Column{"cells": columns}}, "", " ")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, ManifestName), manifest, 0o600))
}

func loadCells(dir string, columns ...string) (*Results, []Row, error) {
	r, err := Open(dir)
	if err != nil {
		return nil, nil, err
	}
	var rows []Row
	for row, err := range r.Rows("cells", columns...) {
		if err != nil {
			return nil, nil, err
		}
		rows = append(rows, slices.Clone(row))
	}
	return r, rows, nil
}

func equalRows(a, b []Row) bool { return slices.EqualFunc(a, b, slices.Equal) }

func drawValue(t *rapid.T, kind Type) Value {
	switch {
	case rapid.IntRange(0, 3).Draw(t, "null") == 0:
		return Value{}
	case kind == Int64:
		return Int(rapid.Int64().Draw(t, "int"))
	case kind == Float64:
		return Float(rapid.Float64().Draw(t, "float"))
	case kind == Bool:
		return Flag(rapid.Bool().Draw(t, "bool"))
	}
	// encoding/csv reads CR LF as LF, which keeps a file the same after git has converted it.
	text := rapid.StringOf(rapid.RuneFrom([]rune("'=+-@ \t\r\n\",;aµ1"))).Draw(t, "text")
	return Text(strings.ReplaceAll(text, "\r\n", "\r \n"))
}

func TestAnyTableReadsBackUnchanged(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		columns := sampleColumns[rapid.IntRange(0, 4).Draw(t, "first"):]
		rows := make([]Row, rapid.IntRange(0, 20).Draw(t, "rows"))
		for i := range rows {
			for _, c := range columns {
				rows[i] = append(rows[i], drawValue(t, c.Type))
			}
		}
		for _, f := range allFormats {
			storeCells(t, dir, f, columns, rows)
			if _, got, err := loadCells(dir); err != nil || !equalRows(got, rows) {
				t.Fatalf("%s: wrote %q, read %q, %v", f, rows, got, err)
			}
		}
	})
}

func TestLongTableAndChosenColumns(t *testing.T) {
	columns := sampleColumns[1:4]
	rows := make([]Row, groupRows+readRows+3)
	for i := range rows {
		rows[i] = Row{Int(i), {}, Flag(i%3 == 0)}
		if i%5 == 0 && i < 1000 {
			rows[i][1] = Float(float64(i) / 7)
		}
	}
	for _, f := range allFormats {
		dir := t.TempDir()
		storeCells(t, dir, f, columns, rows)
		_, got, err := loadCells(dir, "stand_in", "wait_mean_s", "packets")
		must(t, err)
		for _, row := range got {
			slices.Reverse(row)
		}
		if !equalRows(got, rows) {
			t.Errorf("%s: the rows differ", f)
		}
	}
}

// The folders in testdata/v1 were stored by the first release. Never rewrite them.
func TestFirstReleaseOpensWhole(t *testing.T) {
	for _, f := range allFormats {
		checkSample(t, filepath.Join("testdata", "v1", string(f)))
	}
}

func checkSample(t *testing.T, dir string) {
	t.Helper()
	r, rows, err := loadCells(dir)
	must(t, err)
	var figures bytes.Buffer
	must(t, json.Compact(&figures, r.Figures))
	r.Figures = figures.Bytes()
	if !reflect.DeepEqual(r.Metadata, sampleMetadata) || !slices.Equal(r.Columns("cells"), sampleColumns) || !equalRows(rows, sampleRows) {
		t.Errorf("%s: read %+v, %+v, %q", dir, r.Metadata, r.Columns("cells"), rows)
	}
}

func TestFilesDescribeThemselves(t *testing.T) {
	for _, f := range []Format{Parquet, Arrow} {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, "cells."+string(f)), encodeTable(t, f, sampleColumns, sampleRows), 0o600))
		must(t, os.WriteFile(filepath.Join(dir, "mine.csv"), []byte("a\n1\n"), 0o600))
		checkSample(t, dir)
	}
}

func TestBareCSVIsInferred(t *testing.T) {
	dir := t.TempDir()
	data := "\uFEFF" + strings.ReplaceAll(string(encodeTable(t, CSV, sampleColumns, sampleRows)), "\n", "\r\n")
	must(t, os.WriteFile(filepath.Join(dir, "cells.csv"), []byte(data), 0o600))
	if _, rows, err := loadCells(dir); err != nil || !equalRows(rows, sampleRows) {
		t.Errorf("read %q, %v", rows, err)
	}
}

func TestCSVText(t *testing.T) {
	got := string(encodeTable(t, CSV, sampleColumns[2:], []Row{
		{Float(-2), Flag(true), Text("=SUM(A1)")}, {Float(1e-7), {}, Text(" @x")}, {Int(3), {}, Text("a;=1")}, {{}, {}, Text("'tis\xff")},
	}))
	want := "wait_mean_s,stand_in,note\n-2.0,true,'=SUM(A1)\n1e-07,,' @x\n3.0,,\"a;=1\"\n,,'tis\uFFFD\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestEqualResultsGiveEqualBytes(t *testing.T) {
	for _, f := range allFormats {
		first := encodeTable(t, f, sampleColumns, sampleRows)
		for range 5 {
			if !bytes.Equal(first, encodeTable(t, f, sampleColumns, sampleRows)) {
				t.Fatalf("%s differs from one writing to the next", f)
			}
		}
	}
}

func TestBadFoldersAreRefused(t *testing.T) {
	const cells = `"tables": {"cells": [{"name": "n", "type": "int64"}]}`
	for want, files := range map[string]map[string]string{
		"holds no result tables":            {"notes.txt": ""},
		"format version 2, and this":        {ManifestName: `{"format_version": 2, "program": "9.0", "tables": 7}`},
		"runner did not write it":           {ManifestName: `{"job": 1}`},
		`"xlsx" is not a table format`:      {ManifestName: `{"format_version": 1, "format": "xlsx"}`},
		`"../x" is not the name of a table`: {ManifestName: `{"format_version": 1, "format": "csv", "tables": {"../x": []}}`},
		`"../x" is outside the folder`:      {ManifestName: `{"format_version": 1, "format": "csv", "files": ["../x"]}`},
		`cells.csv: line 3: n is "1.5"`:     {ManifestName: `{"format_version": 1, "format": "csv", ` + cells + `}`, "cells.csv": "n\n1\n1.5\n"},
		`the file has no column "n"`:        {ManifestName: `{"format_version": 1, "format": "csv", ` + cells + `}`, "cells.csv": "m\n1\n"},
		"n is stored as DOUBLE": {
			ManifestName:    `{"format_version": 1, "format": "parquet", ` + cells + `}`,
			"cells.parquet": string(encodeTable(t, Parquet, []Column{{Name: "n", Type: Float64}}, []Row{{Float(1)}})),
		},
		"wrong number of fields": {"cells.csv": "a,b\n1\n"},
		"the file is empty":      {"cells.csv": ""},
		"cells.parquet: ":        {"cells.parquet": "PAR1"},
		"cells.arrow: ":          {"cells.arrow": "ARROW1"},
	} {
		dir := t.TempDir()
		for name, text := range files {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		}
		if _, _, err := loadCells(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNewerFileIsRefused(t *testing.T) {
	_, err := parseHeader([]string{"lindley.format_version", "lindley.program", "lindley.columns"}, []string{"2", "9.0", "changed"})
	if err == nil || !strings.Contains(err.Error(), "runner 9.0 or later") {
		t.Errorf("got %v", err)
	}
}

func TestBadRowsAreRefused(t *testing.T) {
	for want, row := range map[string]Row{"2 values for 1 columns": {{}, {}}, `holds string, not the int64 "3"`: {Int(3)}} {
		w, err := NewWriter(new(bytes.Buffer), Parquet, sampleColumns[:1], nil)
		must(t, err)
		if err := w.Write(row); err == nil || !strings.Contains(err.Error(), want) || w.Close() == nil {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
