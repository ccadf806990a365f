package table_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// syntheticRows returns rows like a run's: random measures, and null intervals.
func syntheticRows(t *result.Table, n int) ([]table.Column, []table.Row) {
	columns := slices.Concat([]table.Column{
		result.Word("scenario", ""), result.Word("cell_id", ""), result.Word("source", ""), result.Word("queue", ""),
		result.Word("engine", ""), result.Count("replication", "", ""), result.Count("seed", "", ""), result.Flag("stand_in", ""),
		result.Number("link_bps", "bit/s", ""), result.Number("load", "", ""), result.Number("source_hurst", "", ""),
	}, t.Columns)
	random := rand.New(rand.NewPCG(1, 2))
	rows := make([]table.Row, n)
	for r := range rows {
		rows[r] = make(table.Row, len(columns))
		for i, c := range columns {
			switch {
			case c.Name == "note" || c.Name[:3] == "ci_":
			case c.Name == "cell_id":
				rows[r][i] = table.Text(fmt.Sprintf("%016x", random.Uint64()))
			case c.Type == table.String:
				rows[r][i] = table.Text(c.Name)
			case c.Type == table.Int64:
				rows[r][i] = table.Int(random.IntN(1000))
			case c.Type == table.Float64:
				rows[r][i] = table.Float(random.ExpFloat64())
			}
		}
	}
	return columns, rows
}

// BenchmarkWrite stores cells and summary together.
func BenchmarkWrite(b *testing.B) {
	for _, f := range []table.Format{table.Parquet, table.Arrow, table.CSV} {
		for _, cells := range []int{64, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", f, cells), func(b *testing.B) {
				b.ReportAllocs()
				// More rows than the compressor's window holds, so that it gains nothing from their repeating.
				columns, rows := syntheticRows(result.Cells, min(cells, 20_000))
				wide, summary := syntheticRows(result.Summary, len(rows))
				for b.Loop() {
					writeRows(b, f, columns, rows, cells)
					writeRows(b, f, wide, summary, cells)
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*cells), "µs/cell")
			})
		}
	}
}

func writeRows(b *testing.B, f table.Format, columns []table.Column, rows []table.Row, n int) {
	b.Helper()
	w, err := table.NewWriter(io.Discard, f, columns, nil)
	for i := 0; i < n && err == nil; i++ {
		err = w.Write(rows[i%len(rows)])
	}
	if err != nil || w.Close() != nil {
		b.Fatal(err)
	}
}
