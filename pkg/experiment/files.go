package experiment

import (
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// tableFiles writes tables to a stage, each from its first row. Rows are encoded on
// a goroutine of its own. After an error it does nothing, and close returns it.
type tableFiles struct {
	grid     *grid.Grid
	stage    *outdir.Stage
	manifest *table.Manifest
	files    []*tableFile
	failure  atomic.Pointer[error]
	stored   func(rows int) // as in a publication

	// Bundles go round from free to current to full.
	current    *bundle
	free, full chan *bundle
	encoding   sync.WaitGroup
}

type tableFile struct {
	layout *grid.Layout
	file   *os.File
	writer *table.Writer
	lead   table.Row // that the writer has
}

// bundle is rows of any tables, end to end.
type bundle struct {
	runs   []run
	values table.Row
}

// run is rows of one table. The values that lead them all come first.
type run struct {
	file          *tableFile
	leading, rows int
}

const bundles, bundleValues = 8, 16 << 10

func newTableFiles(g *grid.Grid, stage *outdir.Stage, m *table.Manifest) *tableFiles {
	ts := &tableFiles{grid: g, stage: stage, manifest: m, current: new(bundle), free: make(chan *bundle, bundles), full: make(chan *bundle, bundles)}
	for range bundles - 1 {
		ts.free <- new(bundle)
	}
	ts.encoding.Go(func() {
		for b := range ts.full {
			values := b.values
			for i := 0; i < len(b.runs) && ts.err() == nil; i++ {
				values = ts.encode(b.runs[i], values)
			}
			b.runs, b.values = b.runs[:0], b.values[:0]
			ts.free <- b
		}
	})
	return ts
}

// encode writes a run, and returns the values after its own.
func (ts *tableFiles) encode(r run, values table.Row) table.Row {
	f, width := r.file, len(r.file.layout.All)-r.leading
	if lead := values[:r.leading]; !slices.Equal(lead, f.lead) {
		f.lead = append(f.lead[:0], lead...)
		ts.check(f.writer.Lead(lead))
	}
	values = values[r.leading:]
	for range r.rows {
		ts.check(f.writer.Write(values[:width]))
		values = values[width:]
	}
	return values
}

func (ts *tableFiles) check(err error) {
	if err != nil {
		ts.failure.CompareAndSwap(nil, new(err))
	}
}

// err returns the first error so far.
func (ts *tableFiles) err() error {
	if err := ts.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (ts *tableFiles) open(t *result.Table) *tableFile {
	for _, f := range ts.files {
		if f.layout.Table == t {
			return f
		}
	}
	f := &tableFile{layout: ts.grid.Layout(t)}
	ts.files, ts.manifest.Tables[t.Name] = append(ts.files, f), f.layout.All
	var err error
	if f.file, err = ts.stage.Create(t.Name + "." + string(ts.manifest.Format)); err == nil {
		f.writer, err = table.NewWriter(f.file, ts.manifest.Format, f.layout.All, &ts.manifest.Metadata)
	}
	ts.check(err)
	return f
}

func (ts *tableFiles) write(f *tableFile, row table.Row) {
	ts.writeRun(f, nil, result.Rows{{Values: row}})
}

// writeRun writes rows that all start with the same values, given the rest of each.
func (ts *tableFiles) writeRun(f *tableFile, lead table.Row, rows result.Rows) {
	b := ts.current
	b.runs, b.values = append(b.runs, run{f, len(lead), len(rows)}), append(b.values, lead...)
	for _, row := range rows {
		b.values = append(b.values, row.Values...)
	}
	if len(b.values) >= bundleValues {
		ts.full <- b
		ts.current = <-ts.free
	}
}

func (ts *tableFiles) close() error {
	ts.full <- ts.current
	close(ts.full)
	ts.encoding.Wait()
	for _, f := range ts.files {
		if ts.err() == nil {
			ts.check(f.writer.Close())
		}
		if f.file != nil {
			ts.check(f.file.Close())
		}
	}
	return ts.err()
}

// emitMany is emit for the rows of a spool. Those that no check reads are written
// without a copy of their cell's columns for each.
func (a *assembler) emitMany(rows ...result.TableRow) {
	if a.tables.stored != nil {
		a.tables.stored(len(rows))
	}
	for len(rows) > 0 {
		t, n := rows[0].Table, 1
		for n < len(rows) && rows[n].Table == t {
			n++
		}
		if slices.ContainsFunc(a.grid.Expects, func(x grid.Expect) bool { return x.Table == t }) {
			a.emit(rows[:n]...)
		} else {
			f := a.tables.open(t)
			a.subject.Values = f.layout.Row(a.subject.Values[:0], &a.id, a.swept, nil)
			a.tables.writeRun(f, a.subject.Values, rows[:n])
		}
		rows = rows[n:]
	}
}
