package table

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// decoder reads one file, once.
type decoder interface {
	// describe returns what the file says of itself, or nil if it is another program's.
	describe() (*header, error)
	// scan yields the given columns of each row, until yield returns false.
	scan(columns []Column, yield func(Row) bool) error
}

func errNoColumn(name string) error { return fmt.Errorf("the file has no column %q", name) }

func errWrongType(c Column, stored any) error {
	return fmt.Errorf("the column %s is stored as %v, not as %s", c.Name, stored, c.Type)
}

// Results is a folder of tables. It holds no file open, and is safe for concurrent use.
type Results struct {
	Metadata
	Format Format
	dir    string
	tables map[string][]Column
	files  map[string]os.FileInfo // of the tables, as they were at Open
}

// Open opens a folder of results. Its tables are those of the manifest whose
// files are there. With no manifest they are its Parquet files, or else its Arrow
// files, or else its CSV files, whose types are then inferred and which have no
// metadata, units or keys.
//
// All that is read is of one run. A folder whose tables are being replaced, or were
// when a run died, is an error, and so is a table that has changed since Open.
func Open(dir string) (*Results, error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, fmt.Errorf("%s: %w; name the folder that a run wrote", dir, errors.Unwrap(err))
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name the folder that holds the tables", dir)
	}
	r := &Results{dir: dir, tables: map[string][]Column{}, files: map[string]os.FileInfo{}}
	before, _ := os.Stat(filepath.Join(dir, ManifestName))
	if err := r.checkWhole(before); err != nil {
		return nil, err
	}
	m, err := ReadManifest(dir)
	switch {
	case errors.Is(err, os.ErrNotExist):
		err = r.discover()
	case err == nil:
		err = r.adopt(m)
	}
	if err = cmp.Or(r.checkWhole(before), err); err != nil {
		return nil, err
	}
	if len(r.tables) == 0 {
		return nil, fmt.Errorf("%s holds no result tables; name the folder that a run wrote", dir)
	}
	return r, nil
}

func (r *Results) adopt(m *Manifest) error {
	r.Metadata, r.Format = m.Metadata, m.Format
	for name, columns := range m.Tables {
		info, err := os.Stat(r.path(name))
		if errors.Is(err, os.ErrNotExist) {
			continue
		}
		r.files[name] = info
		if err := checkColumns(columns); err != nil {
			return fmt.Errorf("%s: table %s: %w", filepath.Join(r.dir, ManifestName), name, err)
		}
		r.tables[name] = columns
	}
	return nil
}

func (r *Results) discover() error {
	entries, err := os.ReadDir(r.dir)
	if err != nil {
		return err
	}
	for _, r.Format = range []Format{Parquet, Arrow, CSV} {
		for _, entry := range entries {
			name, ok := strings.CutSuffix(entry.Name(), "."+string(r.Format))
			if !ok || entry.IsDir() || strings.HasPrefix(name, ".") {
				continue
			}
			r.files[name], _ = os.Stat(r.path(name)) // decode reports any failure
			if err := r.decode(name, func(d decoder, _ *bool) error { return r.include(name, d) }); err != nil {
				return err
			}
		}
		if len(r.tables) > 0 {
			break
		}
	}
	return nil
}

func (r *Results) include(name string, d decoder) error {
	h, err := d.describe()
	if h == nil || err != nil {
		return err
	}
	if len(r.tables) > 0 && h.Scenario != r.Scenario {
		return fmt.Errorf("it is from the scenario %q, but the tables beside it are from %q; keep each run in its own folder", h.Scenario, r.Scenario)
	}
	if len(r.tables) == 0 {
		r.Metadata = h.Metadata
	}
	r.tables[name] = h.Columns
	return checkColumns(h.Columns)
}

func (r *Results) path(table string) string { return filepath.Join(r.dir, table+"."+string(r.Format)) }

// Tables returns the names of the tables, sorted.
func (r *Results) Tables() []string { return slices.Sorted(maps.Keys(r.tables)) }

// Columns returns the columns of a table, or nil if there is no such table.
func (r *Results) Columns(table string) []Column { return slices.Clone(r.tables[table]) }

// Rows streams the named columns of a table in that order, or all if none is named.
// A row is valid until the next one; its values may be kept. An error ends the rows.
func (r *Results) Rows(table string, columns ...string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		chosen, err := r.choose(table, columns)
		if err != nil {
			yield(nil, err)
			return
		}
		if err := r.decode(table, func(d decoder, inCaller *bool) error {
			if err := r.checkOrigin(d); err != nil {
				return err
			}
			return d.scan(chosen, func(row Row) bool {
				*inCaller = true
				more := yield(row, nil)
				*inCaller = false
				return more
			})
		}); err != nil {
			yield(nil, err)
		}
	}
}

func (r *Results) choose(table string, names []string) ([]Column, error) {
	all, ok := r.tables[table]
	if !ok {
		return nil, fmt.Errorf("%s has no table %q", r.dir, table)
	}
	if len(names) == 0 {
		return all, nil
	}
	chosen := make([]Column, len(names))
	for i, name := range names {
		at := Index(all, name)
		if at < 0 {
			return nil, fmt.Errorf("%s: %w", r.path(table), errNoColumn(name))
		}
		chosen[i] = all[at]
	}
	return chosen, nil
}

// decode opens a table's file for use. Arrow panics on many a damaged file, so a
// panic becomes an error, except while use has set *inCaller to run its caller's code.
func (r *Results) decode(table string, use func(d decoder, inCaller *bool) error) (err error) {
	f, err := os.Open(r.path(table))
	if err != nil {
		return err
	}
	defer f.Close()
	inCaller := false
	defer func() {
		if inCaller {
			return
		}
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the file is damaged: %v", fault)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", f.Name(), err)
		}
	}()
	if now, _ := f.Stat(); !unchanged(r.files[table], now) {
		return errReplaced
	}
	d, err := codecs[r.Format].decode(f)
	if err != nil {
		return err
	}
	return use(d, &inCaller)
}
