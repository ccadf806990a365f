package experiment

import (
	"os"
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

	// Bundles go round from free to current to full.
	current    *bundle
	free, full chan *bundle
	encoding   sync.WaitGroup
}

type tableFile struct {
	layout *grid.Layout
	file   *os.File
	writer *table.Writer
}

// bundle is rows of any tables, end to end.
type bundle struct {
	files  []*tableFile
	values table.Row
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
			for _, f := range b.files {
				if n := len(f.layout.All); ts.err() == nil {
					ts.check(f.writer.Write(values[:n]))
					values = values[n:]
				}
			}
			b.files, b.values = b.files[:0], b.values[:0]
			ts.free <- b
		}
	})
	return ts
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
	b := ts.current
	if b.files, b.values = append(b.files, f), append(b.values, row...); len(b.values) >= bundleValues {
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
