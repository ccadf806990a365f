package experiment_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"lindley/pkg/experiment"
	"lindley/pkg/scenario"
	"lindley/pkg/table"
)

// row is a row of a table, by column.
type row map[string]table.Value

func (r row) float(name string) float64 { return r[name].Float() }
func (r row) text(name string) string   { return r[name].String() }

// study is a folder with a scenario's data, and its results in out.
type study struct {
	*testing.T
	dir, out string
}

func newStudy(t *testing.T) *study {
	dir := t.TempDir()
	return &study{t, dir, filepath.Join(dir, "out")}
}

func (s *study) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *study) write(name, text string) {
	s.must(os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o666))
}

func (s *study) parse(text string, set ...string) *scenario.Scenario {
	s.Helper()
	parsed, err := scenario.Parse(filepath.Join(s.dir, "study.toml"), []byte(text), scenario.Options{Set: set})
	s.must(err)
	return parsed
}

func (s *study) run(text string, o experiment.Options, set ...string) *experiment.Result {
	s.Helper()
	o.Out, o.NoReport = s.out, true
	r, err := experiment.Run(s.Context(), s.parse(text, set...), o)
	s.must(err)
	return r
}

func (s *study) table(name string) (rows []row) {
	s.Helper()
	results, err := table.Open(s.out)
	s.must(err)
	for values, err := range results.Rows(name) {
		s.must(err)
		r := row{}
		for i, c := range results.Columns(name) {
			r[c.Name] = values[i]
		}
		rows = append(rows, r)
	}
	return rows
}

// files returns what the folder of results shows.
func (s *study) files() map[string]string {
	manifest, err := table.ReadManifest(s.out)
	s.must(err)
	files := map[string]string{}
	for _, name := range append(manifest.Files, table.ManifestName) {
		data, err := os.ReadFile(filepath.Join(s.out, name))
		s.must(err)
		files[name] = string(data)
	}
	return files
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }
