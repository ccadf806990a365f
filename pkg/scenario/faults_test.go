package scenario

import (
	"errors"
	"io/fs"
	"strings"
	"testing"

	"github.com/hashicorp/go-multierror"

	"lindley/scenarios"
)

func TestAllFaultsComeAtOnceInOrder(t *testing.T) {
	_, err := Parse("study.toml", []byte(`replicatons = 3
engines = ["lindly"]
[source.real]
kind = "trace"
[source.model]
kind = "clegg_dodson"
fit = "rael"
hurst = [0.7,
  1.2]
[source.plain]
kind = "poisson"
size = 100
packets = 10
[link]
sped = "10 Mbit/s"
[queue.fifo]
buffer = 20
[[expect]]
column = "wait_mean"
max = 1
`), Options{})
	want := []string{
		`study.toml:1: replicatons: unknown key; did you mean "replications"?`,
		`study.toml:2: engines: "lindly" is not known; did you mean "lindley"?`,
		`study.toml:3: source.real.path: is missing`,
		`study.toml:7: source.model.fit: there is no source "rael"; did you mean "real"?`,
		`study.toml:9: source.model.hurst: 1.2 is outside (0.5, 1)`,
		`study.toml:10: source.plain.rate: is missing`,
		`study.toml:15: link.sped: unknown key; did you mean "speed"?`,
		`study.toml:17: queue.fifo.buffer: 20 could mean packets or bytes; write "20 packets" or "20 B"`,
		`study.toml:19: expect.column: cells has no column "wait_mean"; did you mean "wait_mean_s"?`,
	}
	var all *multierror.Error
	if !errors.As(err, &all) || all.Len() != len(want) {
		t.Fatalf("got\n%v", err)
	}
	for i, line := range strings.Split(err.Error(), "\n") {
		if !strings.HasPrefix(line, want[i]) {
			t.Errorf("got  %s\nwant %s", line, want[i])
		}
	}
}

func TestFaults(t *testing.T) {
	expect := base + "[[expect]]\ncolumn = 'wait_mean_s'\n"
	for text, want := range map[string]string{
		"":                                     "source: none is declared",
		"load = 0.5" + base:                    `did you mean "link.load"?`,
		"replications = [1, 2]" + base:         "cannot be swept",
		"replications = 1.5" + base:            "not a whole number",
		"seed = 1e30" + base:                   "out of range",
		"warmup = '-1s'" + base:                "negative",
		"sources = []" + base:                  "is empty",
		"engines = []" + base:                  "nothing to run",
		"[source.x]\nknd = 'poisson'":          `source.x.knd: unknown key; did you mean "kind"?`,
		"[source.x]\nkind = 'poison'":          `did you mean "poisson"?`,
		"[source]\nkind = 'poisson'":           "needs a name",
		"[[source]]\nkind = 'poisson'":         "none is declared",
		base + "Hurst = 0.7":                   `did you mean "hurst"?`,
		base + "hurst = nan":                   "not a finite number",
		base + "hurst = true":                  "got true; write a number",
		base + "hurst = []":                    "the list is empty",
		base + "[link]\nload = 1\nspeed = 1":   "keep one",
		base + "[link]\nspeed = '10 MB'":       "is a size",
		base + "[queue.q]\ndiscipline = 'red'": `write overflow = "red"`,
		base + "[queue.priority]":              `did you mean discipline = "priority"?`,
		base + "[queue.q]\nbuffer = '0 B'":     `write "inf" for no limit`,
		base + "[[sweep]]\nsource.modle.x = 1": `did you mean "model"?`,
		base + "[[sweep]]\nname = 'x'":         "sweep.name: unknown key",

		base + "[link]\nload = {from = 0.1, to = 0.9}":                "either count or step",
		base + "[link]\nload = {from = 0.1, to = 0.9, step = 0}":      "goes nowhere",
		base + "[link]\nload = {from = 0, to = 0.9, count = 2}":       "0 is outside",
		base + "[link]\nload = {from = 0.1, to = 0.9, cuont = 2}":     `did you mean "count"?`,
		base + "[link]\nload = {from = 0.1, to = 0.9, count = 1e15}":  "the grid has 2000000000000000 cells, and the limit is 1000000",
		base + "[link]\nload = {from = 0.1, to = 0.9, step = 1e-300}": "over 10^18",
		"max_cells = 1" + base:      "the grid has 2 cells",
		"replications = 1e9" + base: "the grid has 1000000001 cells",
		base + "[[sweep]]\nlink.load = [1, 2]\nzip = [['link.load', 'source.model.hurst']]":                             "is not an axis",
		base + "[[sweep]]\nlink.load = [1, 2]\nsource.model.hurst = [0.7]\nzip = [['link.load', 'source.model.hurst']]": "link.load has 2 values and source.model.hurst has 1",
		base + "[[sweep]]\nexclude = [{engine = 'lindley'}]":                                                            "leaves no cell",
		"source.a = {kind='shuffle', of='b', block=1}\nsource.b = {kind='departures', of='a'}":                          "cycle, a -> b -> a",

		base + "[[sweep]]\nlink.load = [1, 2]\nqueue.a = {discipline = 'fifo', buffer = ['1 B']}\nqueue.fifo.buffer = ['1 B', '2 B']\nzip = [['link.load', 'queue.buffer']]": "queue.a.buffer has 1",
		base + "[[sweep]]\nqueue.buffer = ['1 B', '2 B']\nzip = [['queue.buffer'], ['queue.fifo.buffer']]":                                                                   "named twice",
		base + "[[sweep]]\nexclude = [{queue.bufer = 'inf'}]":                                                                                                                `did you mean "queue.buffer"?`,
		"max_cells = 9\nengines = []" + base + "[link]\nload = [1, 2, 3, 4, 5]\n[capacity]\nvary = 'queue.buffer'\ntarget.loss_bytes = 0":                                    "the grid has 10 cells",
		base + "[[figure]]\nx = 'load'\ny = 'wait_mean_s'\nwhere = {queue.buffer = 'inf', source = 'rael'}":                                                                  `figure.where.source: "rael" is not known`,

		expect:                      "give either min and/or max, or value",
		expect + "min = 2\nmax = 1": "nothing could pass",
		expect + "max = '1 Mbit/s'": "unknown unit",
		expect + "max = 1\nwhere = {sorce = 'real'}":          `did you mean "source"?`,
		expect + "max = 1\nwhere = {source = 'rael'}":         `did you mean "real"?`,
		expect + "max = 1\nwhere = {queue.bufer = 'inf'}":     `did you mean "queue.buffer"?`,
		expect + "max = 1\nwhere = {queue.buffer = 3}":        "packets or bytes",
		expect + "max = 1\ntable = 'hurst'":                   "needs an [analysis]",
		base + "[compare]\nreference = 'rael'":                `did you mean "real"?`,
		base + "[capacity]\ntarget = {wait_p95_s = 1}":        "did you mean",
		base + "[[figure]]\nx = 'lod'\ny = 'wait_mean_s'":     "figure.x",
		base + "[analysis]\nbins = ['1s']\nmeasure = 'bites'": `did you mean "bytes"?`,
	} {
		if _, err := Parse("s.toml", []byte(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot  %v\nwant %s", strings.TrimPrefix(text, base), err, want)
		}
	}
}

func TestFaultsOfOverridesNameTheFlag(t *testing.T) {
	for set, want := range map[string]string{
		"link.load=-1":     "--set: link.load: -1 is outside",
		"link.load":        "write key=value",
		"link.load=1,5":    "comma",
		"source.rael.x=1":  `--set: source.rael: there is no such source; did you mean "real"?`,
		"source.real.pth=": `--set: source.real.pth: is not given, so an empty value has nothing to lift; did you mean "path"?`,
		"replicatons=1":    `--set: replicatons: unknown key`,
		"seed=1\nname='x'": "write key=value",
	} {
		if _, err := Parse("s.toml", []byte(base), Options{Set: []string{set}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", set, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	files, _ := fs.Glob(scenarios.Files, "*.toml")
	for _, file := range files {
		text, _ := scenarios.Files.ReadFile(file)
		f.Add(text, "seed=2")
	}
	f.Add([]byte(base+"[[sweep]]\nlink.load={from=1,to=2,count=2}\nseed=[1,2]\nzip=[['seed','link.load']]\nexclude={load=1}"), "queue.buffer=inf")
	f.Fuzz(func(t *testing.T, text []byte, set string) {
		const limit = 5000
		if s, err := Parse("s.toml", text, Options{Set: []string{set}, MaxCells: limit}); err == nil && s.Cells() > limit {
			t.Errorf("%d cells passed a limit of %d", s.Cells(), limit)
		}
	})
}
