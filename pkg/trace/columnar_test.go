package trace_test

import (
	"bytes"
	"compress/gzip"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/table"
	"lindley/pkg/trace"
)

func readTrace(path string, o trace.Options) (*packet.Batch, trace.Summary, error) {
	r, err := trace.Open([]string{path}, o)
	if err != nil {
		return nil, trace.Summary{}, err
	}
	all, err := packet.Collect(r)
	return all, r.Summary(), err
}

func saveTrace(t testing.TB, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trace")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// traceFixtures returns what tools/trace_fixtures.py wrote, by name.
func traceFixtures(t testing.TB) map[string][]byte {
	t.Helper()
	paths, _ := filepath.Glob("testdata/columnar/*")
	if len(paths) == 0 {
		t.Fatal("there are no fixtures")
	}
	files := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = data
	}
	return files
}

func TestTracesFromPandasAndDuckDB(t *testing.T) {
	_, want, err := readTrace(saveTrace(t, []byte("0.002340 1070 voice\n0.002508 194 data\n0.005900 148 voice\n314.159265 64 other\n")), trace.Options{ClassColumn: "3"})
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range traceFixtures(t) {
		var packed bytes.Buffer
		z := gzip.NewWriter(&packed)
		if _, err := z.Write(data); err != nil || z.Close() != nil {
			t.Fatal(err)
		}
		for _, form := range [][]byte{data, packed.Bytes()} {
			got, summary, err := readTrace(saveTrace(t, form), trace.Options{ClassColumn: "class", OpenColumns: table.OpenTrace})
			if err != nil || summary.Fingerprint != want.Fingerprint || len(summary.Warnings) > 0 || "."+summary.Format != filepath.Ext(name) {
				t.Errorf("%s: %v, %v, %+v", name, err, got, summary)
			}
		}
		if _, _, err := readTrace(saveTrace(t, data[:len(data)-20]), trace.Options{}); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%s, cut: %v", name, err)
		}
	}
}

func TestTraceFaultsNameTheRowOrKey(t *testing.T) {
	for _, c := range []struct {
		file    string
		options trace.Options
		want    string
	}{
		{"pandas_gaps.parquet", trace.Options{Gaps: new(false)}, "row 1: the time is missing"},
		{"pandas_float.arrow", trace.Options{SizeColumn: "class"}, `row 1: the size "voice" is not a number`},
		{"pandas_timedelta.parquet", trace.Options{TimeUnit: "s"}, "the column's type says"},
		{"duckdb_decimal.parquet", trace.Options{SizeColumn: "lenght"}, `did you mean "length"?`}, //nolint:misspell // on purpose
	} {
		if _, _, err := readTrace("testdata/columnar/"+c.file, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.file, err, c.want)
		}
	}
}

func TestDamagedTracesAreErrorsNotCrashes(t *testing.T) {
	files := traceFixtures(t)
	for _, name := range []string{"pandas_gaps.arrow", "duckdb_stream.arrow", "duckdb_decimal.parquet"} {
		refused := 0
		for at := 8; at+4 < len(files[name]); at += 8 {
			damaged := slices.Clone(files[name])
			copy(damaged[at+at/8%2*4:], "\xf0\xff\xff\xff") // an enormous length, wherever one stood
			if _, _, err := readTrace(saveTrace(t, damaged), trace.Options{}); err != nil {
				refused++
			}
		}
		if refused == 0 {
			t.Errorf("%s: no damage was noticed", name)
		}
	}
}

// randomPackets has gaps that are multiples of a tick, and lasts over 9000 s.
func randomPackets(n int, tick packet.Time) *packet.Batch {
	random, all := rand.New(rand.NewPCG(1, 2)), new(packet.Batch)
	for i := range n {
		all.Add(packet.Time(random.Int64N(int64(packet.Second/tick)))*tick, 40+random.Uint32N(1461))
		all.Class = append(all.Class, uint16(i%2))
	}
	all.Gap[0] = 0
	return all
}

func TestWrittenTracesReadBack(t *testing.T) {
	classes := []string{"voice", "best effort"}
	for _, format := range []table.Format{table.Parquet, table.Arrow, table.CSV} {
		for column, tick := range map[trace.Ref]packet.Time{"": packet.Nanosecond, "gap_ps": packet.Picosecond} {
			want := randomPackets(20_000, tick)
			var file bytes.Buffer
			if err := table.WriteTrace(&file, format, packet.Replay(want), classes); err != nil {
				t.Fatal(err)
			}
			got, summary, err := readTrace(saveTrace(t, file.Bytes()), trace.Options{TimeColumn: column, ClassColumn: "class"})
			if err != nil || !slices.Equal(got.Gap, want.Gap) || !slices.Equal(got.Size, want.Size) || !slices.Equal(got.Class, want.Class) || !slices.Equal(summary.Classes, classes) {
				t.Errorf("%s by %q: %v, %+v", format, column, err, summary)
			}
		}
	}
}

func BenchmarkParquetTrace(b *testing.B) {
	const n = 1_000_000
	var file bytes.Buffer
	if err := table.WriteTrace(&file, table.Parquet, packet.Replay(randomPackets(n, packet.Microsecond)), nil); err != nil {
		b.Fatal(err)
	}
	path := saveTrace(b, file.Bytes())
	for b.Loop() {
		if _, _, err := readTrace(path, trace.Options{}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(n*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mpackets/s")
}
