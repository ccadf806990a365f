package report

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// record is a row by column name. What it does not name is null.
type record map[string]any

// fixture is a run made by hand.
type fixture struct {
	table.Metadata
	rows map[*result.Table][]record
}

func newFixture(axes ...string) *fixture {
	return &fixture{table.Metadata{FormatVersion: 1, Scenario: "study", Reference: "real", Axes: axes}, map[*result.Table][]record{}}
}

func (f *fixture) add(t *result.Table, r record) { f.rows[t] = append(f.rows[t], r) }

func (f *fixture) declare(tb testing.TB, figures ...Figure) {
	tb.Helper()
	var err error
	f.Figures, err = json.Marshal(figures)
	must(tb, err)
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func columnsOf(t *result.Table) []table.Column {
	lead := []table.Column{result.Word("scenario", "")}
	if t.Scope != result.PerRun {
		lead = append(lead, result.Word("source", ""), result.Flag("stand_in", ""), result.Number("source_hurst", "", ""))
	}
	if t.Scope != result.PerRun && !t.Pooled {
		lead = append(lead, result.Count("replication", "", ""))
	}
	if t.Scope == result.PerCell {
		lead = append(lead, result.Word("queue", ""), result.Word("engine", ""), result.Number("link_bps", "bit/s", ""),
			result.Number("load", "", ""), result.Count(figure.BufferPackets, "packets", ""), result.Count(figure.BufferBytes, "B", ""), result.Word("cell_id", ""))
	}
	return slices.Concat(lead, t.Columns)
}

func (r record) row(columns []table.Column) table.Row {
	row := make(table.Row, len(columns))
	for i, c := range columns {
		switch v := r[c.Name].(type) {
		case string:
			row[i] = table.Text(v)
		case bool:
			row[i] = table.Flag(v)
		case int:
			row[i] = table.Int(v)
		case float64:
			row[i] = table.Float(v)
		}
	}
	return row
}

// store writes the run to a new folder, with no manifest.
func (f *fixture) store(tb testing.TB, format table.Format) *table.Results {
	tb.Helper()
	dir := tb.TempDir()
	for t, records := range f.rows {
		file, err := os.Create(filepath.Join(dir, t.Name+"."+string(format)))
		must(tb, err)
		columns := columnsOf(t)
		w, err := table.NewWriter(file, format, columns, &f.Metadata)
		must(tb, err)
		for _, r := range records {
			must(tb, w.Write(r.row(columns)))
		}
		must(tb, w.Close())
		must(tb, file.Close())
	}
	results, err := table.Open(dir)
	must(tb, err)
	return results
}

// addCurves adds M/M/1 waits over five loads, scaled for each source and replication.
func (f *fixture) addCurves(replications int, sources ...string) {
	for i, source := range sources {
		for step := range 5 {
			for r := range replications {
				load := 0.1 + 0.2*float64(step)
				f.add(result.Cells, record{
					"source": source, "queue": "fifo", "engine": "lindley", "replication": r, "load": load, "link_bps": float64(i+1) * 1e6 / load,
					"status": "ok", "wait_mean_s": 1e-3 * float64((i+1)*(r+1)) * load / (1 - load), "loss_packets": 0.0,
				})
			}
		}
	}
}

// wholeStudy has every table that the report draws, for two sources of these names.
func wholeStudy(reference, model string) *fixture {
	f := newFixture("load")
	f.Reference = reference
	f.addCurves(2, reference, model)
	f.add(result.Checks, record{"name": "Held " + model, "status": "passed", "observed": 0.0012, "expected": 0.00125, "min": 0.001, "max": 0.0015, "unit": "s", "origin": "published"})
	f.add(result.Checks, record{"name": "Broken", "status": "failed", "observed": 0.3, "max": 0.1, "cite": model})
	for i, source := range []string{reference, model} {
		k := float64(i + 1)
		f.add(result.Ranking, record{"source": source, "rank": i + 1, "distance": k, "distance_min": k / 2, "distance_max": 2 * k, "reference": reference, "column": "wait_mean_s"})
		f.add(result.Capacity, record{"source": source, "value": k * 1e7, "link_bps": k * 1e7, "unit": "bit/s", "target": "wait_mean_s <= 0.002", "status": "ok", "queue": "fifo", "engine": "lindley", "load": 0.5 / k})
		for n := 1; n <= 20; n++ {
			x := float64(n)
			f.add(result.Distributions, record{"source": source, "engine": "lindley", "load": 0.5, "quantity": "wait_s", "value": x / 1e3, "tail": math.Exp(-x / k)})
			f.add(result.Distributions, record{"source": source, "quantity": "gap_s", "value": x / 1e6, "tail": math.Pow(x, -k), "exponential_tail": math.Exp(-x)})
			f.add(result.Series, record{"source": source, "load": 0.5, "start_s": x - 1, "bytes": 1000 * n, "wait_mean_s": k + math.Sin(x), "running_wait_mean_s": k + 1/x})
			f.add(result.ACF, record{"source": source, "bin_s": 0.01, "measure": "bytes", "lag": n, "acf": math.Pow(x+1, -k)})
			f.add(result.HurstPoints, record{"source": source, "bin_s": 0.01, "estimator": "rs", "x": x / 5, "y": x/6 + math.Sin(x)/9, "y_fit": x / 6})
		}
		for _, estimator := range []string{"rs", "wavelet"} {
			f.add(result.Hurst, record{"source": source, "bin_s": 0.01, "estimator": estimator, "hurst": 0.8 / k, "hurst_low": 0.7 / k, "hurst_high": 0.9 / k})
		}
	}
	return f
}
