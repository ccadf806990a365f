package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

var errDiskFull = errors.New("no space left")

// smallDisk takes so many bytes, and then fails.
type smallDisk struct{ room int }

func (d *smallDisk) Write(p []byte) (int, error) {
	n := min(d.room, len(p))
	if d.room -= n; n < len(p) {
		return n, errDiskFull
	}
	return n, nil
}

func TestFullDiskIsAnError(t *testing.T) {
	rows := slices.Repeat(sampleRows, 1000)
	for _, f := range allFormats {
		size := len(encodeTable(t, f, sampleColumns, rows))
		for _, room := range []int{0, 3, size / 2, size - 9, size - 1} {
			w, err := NewWriter(&smallDisk{room}, f, sampleColumns, &sampleMetadata)
			must(t, err)
			for _, row := range rows {
				if w.Write(row) != nil {
					break
				}
			}
			if err := w.Close(); !errors.Is(err, errDiskFull) {
				t.Errorf("%s with room for %d of %d bytes: %v", f, room, size, err)
			}
		}
	}
}

// These faults are why Arrow's own file and column writers are not used. When this
// test fails, a newer Arrow has mended one.
func TestArrowStillHasItsFaults(t *testing.T) {
	root := schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required,
		schema.FieldList{schema.NewInt64Node("n", parquet.Repetitions.Required, -1)}, -1))
	if file.NewParquetWriter(&smallDisk{4}, root).Close() != nil {
		t.Error("Close now reports a lost footer")
	}

	var b bytes.Buffer
	w := file.NewParquetWriter(&b, root)
	column, err := w.AppendRowGroup().NextColumn()
	must(t, err)
	_, err = column.(*file.Int64ColumnChunkWriter).WriteBatch([]int64{1, 2}, nil, nil)
	must(t, errors.Join(err, w.Close()))
	footer, chunk, stats := firstGroup(t, b.Bytes(), 0)
	if chunk.Compression() != compress.Codecs.Uncompressed || footer.KeyValueMetadata().Len() > 0 {
		t.Error("compression or the stored schema is now the default")
	}
	if raw := footer.RowGroups[0].Columns[0].MetaData.Statistics; !raw.IsSetDistinctCount() || stats.DistinctCount() != 0 {
		t.Error("two values no longer count as 0 distinct ones")
	}

	unsigned := metadata.NewInt64Statistics(schema.NewColumn(schema.MustPrimitive(schema.NewPrimitiveNodeLogical(
		"u", parquet.Repetitions.Optional, schema.NewIntLogicalType(64, false), parquet.Types.Int64, -1, -1)), 1, 0), nil)
	unsigned.UpdateSpaced([]int64{5, 0, 7}, []byte{0b101}, 0, 1)
	if unsigned.Min() == 5 {
		t.Error("unsigned columns now have right statistics")
	}

	defer func() {
		if recover() == nil {
			t.Error("a failed first write no longer panics")
		}
	}()
	file.NewParquetWriter(&smallDisk{0}, root)
}

func firstGroup(t *testing.T, data []byte, column int) (*metadata.FileMetaData, *metadata.ColumnChunkMetaData, metadata.TypedStatistics) {
	t.Helper()
	r, err := file.NewParquetReader(bytes.NewReader(data))
	must(t, err)
	chunk, err := r.MetaData().RowGroup(0).ColumnChunk(column)
	must(t, err)
	stats, err := chunk.Statistics()
	must(t, err)
	return r.MetaData(), chunk, stats
}

func TestParquetIsCompressedWithRightStatistics(t *testing.T) {
	data := encodeTable(t, Parquet, sampleColumns, []Row{
		{Text("µ"), Int(3), Float(2.5), Flag(true), {}},
		{Text("a"), {}, Float(0), {}, {}},
		{Text("z"), Int(-4), {}, Flag(false), {}},
	})
	plain := func(bits uint64) string { return string(bound(Int(int64(bits)), 0)) }
	for i, want := range []struct {
		min, max string
		nulls    int64
	}{
		{"a", "µ", 0}, {plain(math.MaxUint64 - 3), plain(3), 1}, {plain(1 << 63), plain(math.Float64bits(2.5)), 1}, {"\x00", "\x01", 1}, {"", "", 3},
	} {
		footer, chunk, _ := firstGroup(t, data, i)
		got := footer.RowGroups[0].Columns[i].MetaData.Statistics
		if string(got.MinValue) != want.min || string(got.MaxValue) != want.max || got.GetNullCount() != want.nulls || got.IsSetDistinctCount() {
			t.Errorf("%s has the statistics %v", sampleColumns[i].Name, got)
		}
		if chunk.Compression() != compress.Codecs.Zstd || chunk.HasDictionaryPage() || footer.KeyValueMetadata().FindValue("ARROW:schema") == nil {
			t.Errorf("%s is not plain zstd with a stored schema", sampleColumns[i].Name)
		}
	}
}

func TestLongTextMakesSmallRowGroups(t *testing.T) {
	row := Row{Text(string(bytes.Repeat([]byte{'x'}, groupBytes/4)))}
	footer, _, stats := firstGroup(t, encodeTable(t, Parquet, sampleColumns[:1], slices.Repeat([]Row{row}, 5)), 0)
	if len(footer.RowGroups) != 2 || footer.NumRows != 5 || stats.HasMinMax() {
		t.Errorf("%d rows in %d groups; bounds kept: %t", footer.NumRows, len(footer.RowGroups), stats.HasMinMax())
	}
}

func TestDamagedPageIsAnError(t *testing.T) {
	dir := t.TempDir()
	data := encodeTable(t, Parquet, sampleColumns, sampleRows)
	data[bytes.Index(data, []byte("0012"))] = '9'
	must(t, os.WriteFile(filepath.Join(dir, "cells.parquet"), data, 0o600))
	if _, rows, err := loadCells(dir); err == nil {
		t.Errorf("read %q", rows)
	}
}

func TestDamagedArrowLengthIsAnError(t *testing.T) {
	dir := t.TempDir()
	data := encodeTable(t, Arrow, sampleColumns[1:3], slices.Repeat([]Row{{Int(1), Float(1)}}, 40))
	data[bytes.Index(data, binary.LittleEndian.AppendUint64(nil, 40*8))+5] = 1 // a terabyte more
	must(t, os.WriteFile(filepath.Join(dir, "cells.arrow"), data, 0o600))
	if _, _, err := loadCells(dir); err == nil || !strings.Contains(err.Error(), "damaged: it claims a buffer") {
		t.Errorf("got %v", err)
	}
}
