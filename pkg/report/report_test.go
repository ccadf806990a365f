package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"image/png"
	"io"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

func render(t *testing.T, results *table.Results, formats ...string) (names []string, files map[string]string) {
	t.Helper()
	rendered, err := Render(results, Options{Formats: formats})
	must(t, err)
	files = map[string]string{}
	for _, f := range rendered {
		names, files[f.Name] = append(names, f.Name), string(f.Data)
	}
	return names, files
}

func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		var found bool
		if _, text, found = strings.Cut(text, part); !found {
			t.Fatalf("%q is missing, or out of order", part)
		}
	}
}

// texts returns what an SVG file says, and fails unless it is XML of harmless elements.
func texts(t *testing.T, svg string) (all []string) {
	t.Helper()
	for d := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return all
		}
		must(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "title", "g", "path", "text"}, token.Name.Local) {
				t.Fatalf("there is a <%s>", token.Name.Local)
			}
		case xml.CharData:
			all = append(all, string(token))
		}
	}
}

func TestEveryTableGetsItsFigures(t *testing.T) {
	var want []string
	for name := range strings.FieldsSeq("ranking capacity wait_mean_s_vs_load tail_wait_s series_rate_bps series_running_wait_mean_s series_wait_mean_s tail_gap_s acf hurst hurst_fits") {
		want = append(want, "figures/"+name+".svg")
	}
	for _, format := range []table.Format{table.Parquet, table.CSV} {
		names, files := render(t, wholeStudy("real", "poisson").store(t, format))
		if !slices.Equal(names[1:], want) || strings.Contains(files["report.html"], "could not be drawn") {
			t.Errorf("%s gives %q", format, names)
		}
		for name, label := range map[string]string{"capacity": "Link speed needed (Mbit/s)", "wait_mean_s_vs_load": "poisson", "tail_gap_s": "exponential"} {
			if !slices.Contains(texts(t, files["figures/"+name+".svg"]), label) {
				t.Errorf("%s: %s does not say %q", format, name, label)
			}
		}
	}
}

func TestPageOpensWithTheFindings(t *testing.T) {
	f := wholeStudy("real", "poisson")
	f.add(result.Cells, record{"source": "real", "queue": "fifo", "engine": "lindley", "stand_in": true, "load": 0.95, "wait_mean_s": 1.0, "status": "ok"})
	f.add(result.Cells, record{"source": "poisson", "engine": "kingman", "load": 1.5, "status": "unstable", "note": "the load is over 1"})
	_, files := render(t, f.store(t, table.Arrow))
	wantInOrder(t, files["report.html"], "Findings", "Stand-in data.", "needs a link of 20 Mbit/s", "A check failed:", "Broken", "the load is over 1",
		"1 check failed", "1 check passed", "21 cells ok", "1 cell unstable", "<svg",
		"<h2>Checks", "Broken", "0.3", "at most 0.1", "Held", "1.2 ms", "1.25 ms", "1 ms to 1.5 ms", "published")
	if !strings.Contains(files["figures/wait_mean_s_vs_load.svg"], "Stand-in") || strings.Contains(files["figures/acf.svg"], "Stand-in") {
		t.Error("the stand-in is not marked on just the figures that use it")
	}
}

const markup = `</text></svg><script>document.title="ran"</script>&"'`

func markedUpStudy(t *testing.T, declare bool) *table.Results {
	t.Helper()
	f := wholeStudy("real\x01", markup)
	f.Scenario, f.Description, f.Text, f.Notices, f.Set = markup, markup, markup, []string{markup}, []string{markup}
	if declare {
		f.declare(t, Figure{Name: "../../" + markup, Title: markup, X: "load", Y: []string{"wait_mean_s"}, XLabel: markup, YLabel: "<text"})
	}
	return f.store(t, table.Parquet)
}

func TestNamesStayText(t *testing.T) {
	names, files := render(t, markedUpStudy(t, true))
	if names[1] != "figures/text_svg_script_document_title_ran_script.svg" || !slices.Contains(texts(t, files[names[1]]), markup) {
		t.Errorf("%s says %q", names[1], texts(t, files[names[1]]))
	}
	names, automatic := render(t, markedUpStudy(t, false))
	for _, name := range names[1:] {
		texts(t, automatic[name])
	}
	if strings.Contains(files["report.html"]+automatic["report.html"], "<script") {
		t.Error("the page has a script")
	}
}

func TestFileNames(t *testing.T) {
	g := &gallery{names: map[string]bool{}}
	var got []string
	for _, name := range []string{"Mean wait", "mean_wait", "NUL", "com1", "待ち", "-rf"} {
		got = append(got, g.claim(name))
	}
	if want := []string{"mean_wait", "mean_wait_2", "figure_nul", "figure_com1", "figure", "rf"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestFormatsAreDeterministic(t *testing.T) {
	f := newFixture("load")
	f.addCurves(2, "real", "ρ ≤ τ 待😀")
	results := f.store(t, table.Parquet)
	_, first := render(t, results, "png", "pdf", "svg")
	if _, second := render(t, results, "png", "pdf"); !reflect.DeepEqual(first, second) || len(first) != 4 {
		t.Errorf("two renderings of %d files differ", len(first))
	}
	wantInOrder(t, first["figures/wait_mean_s_vs_load.pdf"], "%PDF-", "/CreationDate (D:20000101000000")
	_, err := png.DecodeConfig(bytes.NewReader([]byte(first["figures/wait_mean_s_vs_load.png"])))
	must(t, err)
	if _, err := Render(results, Options{Formats: []string{"pfd"}}); err == nil || !strings.Contains(err.Error(), `"pfd" is not a format`) {
		t.Errorf("got %v", err)
	}
}

func TestUndrawableFigureSaysWhy(t *testing.T) {
	f := newFixture("load")
	f.addCurves(1, "real")
	wait := []string{"wait_mean_s"}
	f.declare(t, Figure{X: "load", Y: wait, Where: map[string]any{"source": "other"}}, Figure{X: "load", Y: []string{"blocking"}},
		Figure{X: "load", Y: []string{"loss_packets"}, YScale: "log"}, Figure{Table: "acf", X: "lag", Y: []string{"acf"}})
	names, files := render(t, f.store(t, table.Parquet))
	wantInOrder(t, files["report.html"], "no row of cells matches", "blocking is null in every row", "no value can be placed", "writes no table")
	if len(names) != 1 {
		t.Errorf("got %q", names)
	}
}

// BenchmarkRender draws 100,000 cells: 10 sources, 100 loads and 100 buffers.
func BenchmarkRender(b *testing.B) {
	f := newFixture("load", figure.BufferPackets)
	for i := range 100_000 {
		load, wait := float64(i/100%100+1)/101, float64(i+1)
		f.add(result.Cells, record{
			"source": fmt.Sprint("model", i/10_000), "queue": "fifo", "engine": "lindley", "load": load, figure.BufferPackets: i%100 + 1, "status": "ok",
			"wait_mean_s": wait, "wait_p99_s": wait, "queue_mean_bytes": wait, "loss_packets": load, "loss_bytes": load / 2,
		})
	}
	results := f.store(b, table.Parquet)
	for b.Loop() {
		files, err := Render(results, Options{})
		must(b, err)
		b.ReportMetric(float64(len(files[0].Data))/1e3, "kB/page")
	}
}

// Results may come from an older release, a failed run or a user's own filter.
func TestAnyTablesGiveAPage(t *testing.T) {
	words := map[string][]any{
		"source": {"real", "model"}, "status": {"ok", "failed", "unresolved", "not_applicable", "passed"}, "unit": {"bit/s", "packets"},
		"target": {target, "wait_mean_s <= 0", "odd"}, "quantity": {"wait_s", "size_bytes"}, "origin": {"published"}, "engine": {"lindley", "kingman"},
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range *anyTables {
		f, blank := newFixture("load"), random.Float64()*0.7
		for _, kind := range result.Tables {
			for range random.IntN(2) * random.IntN(7) {
				r := record{}
				for _, c := range columnsOf(kind) {
					values := map[table.Type][]any{table.String: {"a", "b"}, table.Bool: {false, true}, table.Int64: {0, 1, 2}, table.Float64: {0.0, 0.5, 1.0, 1e6}}[c.Type]
					if words[c.Name] != nil && c.Type == table.String {
						values = words[c.Name]
					}
					if random.Float64() > blank || c.Name == "source" {
						r[c.Name] = values[random.IntN(len(values))]
					}
				}
				f.add(kind, r)
			}
		}
		if len(f.rows) > 0 {
			if _, files := render(t, f.store(t, table.Arrow)); strings.Contains(files["report.html"], "runtime error") || strings.Contains(files["report.html"], "NaN") {
				t.Fatalf("%s", regexp.MustCompile(`.{0,200}(runtime error|NaN).{0,100}`).FindString(files["report.html"]))
			}
		}
	}
}

var anyTables = flag.Int("runs", 25, "sets of tables in TestAnyTablesGiveAPage")
