package scenario

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

const base = `
[source.real]
kind = "trace"
path = "t.txt"
[source.model]
kind = "wang"
fit = "real"
`

func parse(t *testing.T, text string, set ...string) *Scenario {
	t.Helper()
	s, err := Parse("s.toml", []byte(text), Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// listed returns each cell as some of its columns, with "xN" for N replications.
func listed(s *Scenario, columns ...string) string {
	g, layout := s.grid, s.grid.Layout(result.Cells)
	var cells []string
	var swept grid.SweptRow
	for _, c := range g.Cells {
		id := g.Identity(c.Source, &c)
		row := layout.Row(nil, &id, swept.Of(g, c.Source, &c), nil)
		var fields []string
		for _, name := range columns {
			if i := table.Index(layout.All, name); i < 0 {
				fields = append(fields, "no "+name)
			} else if !row[i].IsNull() {
				fields = append(fields, row[i].String())
			}
		}
		if c.Replications > 1 {
			fields = append(fields, fmt.Sprint("x", c.Replications))
		}
		cells = append(cells, strings.Join(fields, " "))
	}
	return strings.Join(cells, "; ")
}

func TestGrids(t *testing.T) {
	for _, c := range []struct {
		name, text    string
		set           []string
		columns, want string
	}{
		{
			"an axis multiplies only the cells that it affects",
			"replications = 3\nengines = ['lindley', 'kingman']" + base + "hurst = [0.7, 0.8]\n[link]\nload = 0.5", nil,
			"source source_hurst engine",
			"real lindley; real kingman; model 0.7 lindley x3; model 0.7 kingman; model 0.8 lindley x3; model 0.8 kingman",
		},
		{
			"an axis reaches the sources that need it",
			base + "[link]\nload = 0.5", []string{"source.real.limit=[10, 20]"},
			"source source_limit", "real 10; real 20; model 10; model 20",
		},
		{
			"a source needed twice has one variant at a time",
			"sources = ['both']" + base + "[source.both]\nkind = 'merge'\nof = ['real', 'model']\n[link]\nload = 0.5", []string{"source.real.limit=[10, 20]"},
			"source source_limit", "both 10; both 20",
		},
		{
			"one key swept in two members gets two columns",
			"sources = 'm'\nsource.m = {kind='merge', of=['a','b']}\nsource.a = {kind='poisson', rate=[1,2]}\nsource.b = {kind='poisson', rate=[3,4]}", nil,
			"source_a_rate source_b_rate", "1 3; 1 4; 2 3; 2 4",
		},
		{
			"further seeds skip what is not random",
			"seed = [0, 7]" + base + "[link]\nload = 0.5", nil, "source seed", "real 0; model 0; model 7",
		},
		{
			"warm-up is an axis", "warmup = ['1s', '10 packets']\nsources = 'real'" + base, nil, "warmup_s warmup_packets", "1; 10",
		},
		{
			"ranges have no rounding error",
			"sources = 'real'" + base + "[link]\nload = {from = 0.1, to = 0.5, step = 0.1}", nil, "load", "0.1; 0.2; 0.3; 0.4; 0.5",
		},
		{
			"log ranges take units",
			"sources = 'real'" + base + "[link]\nspeed = [{from = '1M', to = '100 Mbit/s', count = 3, scale = 'log'}, 'OC-3']", nil,
			"link_bps", "1000000; 10000000; 100000000; 155520000",
		},
		{
			"buffers take ranges",
			"sources = 'real'" + base + "[queue.q]\nbuffer = [inf, {from = '1 packet', to = '4 packets', step = 2, scale = 'log'}, {from = '1 kB', to = '2 kB', count = 2}]", nil,
			"queue queue_buffer_packets queue_buffer_bytes", "q; q 1; q 2; q 4; q 1000; q 2000",
		},
		{
			"each swept kind takes the keys that it knows",
			"sources = 'real'" + base + "[queue.q]\ndiscipline = ['fifo', 'priority']\norder = [['a', 'b'], ['b', 'a']]", nil,
			"queue_discipline queue_order", "fifo; priority [a, b]; priority [b, a]",
		},
		{
			"distributions are swept inside and out",
			"source.g = {kind='geo', offered=0.5, size=[{dist='uniform', min=1, max=9}, {dist='binomial', min=1, max=9, mean=[3,4]}]}", nil,
			"source_size_dist source_size_mean source_size_min", "uniform no source_size_min; binomial 3 no source_size_min; binomial 4 no source_size_min",
		},
		{
			"sweeps are a union, and a cell runs once",
			base + "[link]\nload = 0.5\n[[sweep]]\nlink.load = [0.1, 0.2]\nsources = ['real']\n[[sweep]]\n'link.load' = [0.2, 0.3]\nreplications = 2\n[[sweep]]\nlink.speed = '1k'\nsources = ['real']", nil,
			"source load link_bps", "real 0.1; real 0.2; real 0.3; model 0.2 x2; model 0.3 x2; real 1000",
		},
		{
			"a default given is the default",
			"sources = 'real'" + base + "[[sweep]]\n[[sweep]]\nqueue.fifo.overflow = 'drop'\n[[sweep]]\nqueue.overflow = 'truncate'", nil,
			"queue_overflow", "drop; truncate",
		},
		{
			"zipped axes move together",
			base + "[[sweep]]\nlink.load = {from = 0.1, to = 0.2, count = 2}\nsource.model.hurst = [0.6, 0.7]\nzip = [['link.load', 'source.model.hurst']]", nil,
			"source load source_hurst", "real 0.1; model 0.1 0.6; real 0.2; model 0.2 0.7",
		},
		{
			"exclusions name columns or keys",
			base + "[[sweep]]\nlink.load = [0.1, 0.2]\nsource.model.hurst = [0.6, 0.7]\nexclude = [{source = 'real', load = 0.1}, {source.model.hurst = 0.7, link.load = {from = 0.15}}]", nil,
			"source load source_hurst", "real 0.2; model 0.1 0.6; model 0.2 0.6; model 0.1 0.7",
		},
		{
			"--set wins over sweeps, and speed displaces load",
			base + "[link]\nload = 0.5\n[[sweep]]\nlink.load = [0.1, 0.2]", []string{"link.speed=[10 Mbit/s, 20M]", "sources=real", "queue.buffer=5 packets"},
			"source load link_bps queue_buffer_packets", "real 10000000 5; real 20000000 5",
		},
		{
			"--set reaches what only a sweep declares",
			"sources = 'real'" + base + "[[sweep]]\nqueue.extra = {discipline = 'fifo', buffer = '5 packets'}\nsource.p = {kind = 'poisson', rate = [1, 2]}\nsources = 'p'",
			[]string{"queue.buffer=50 packets", "source.p.rate=[3]", "name=123"}, "scenario source_rate queue queue_buffer_packets", "123 3 fifo 50; 123 3 extra 50",
		},
		{
			"a queue in braces that names its kind is a new one",
			"sources = 'real'" + base + "[queue.q]\nbuffer = '5 packets'\n[[sweep]]\nqueue.q = {overflow = 'drop'}\n[[sweep]]\nqueue.q = {discipline = 'fifo'}", nil,
			"queue queue_buffer_packets", "q 5; q",
		},
		{
			"a range in a list is zipped value by value",
			"sources = 'real'" + base + "[[sweep]]\nlink.load = [0.1, {from = 0.5, to = 0.6, count = 2}]\nwarmup = {from = 0, to = 0.5, count = 3}\nzip = [['link.load', 'warmup']]", nil,
			"load warmup_s", "0.1 0; 0.5 0.25; 0.6 0.5",
		},
		{
			"what a seed or warm-up does not affect runs once, under the first that is left",
			"engines = ['lindley', 'kingman']\nsources = 'real'" + base + "[[sweep]]\nseed = [1, 2]\nwarmup = [1, 2, 3]\nexclude = [{seed = 1}, {warmup = '1s'}]\n[[sweep]]\nseed = 3\nwarmup = 3", nil,
			"engine seed warmup_s", "lindley 2 2; kingman 2 2; lindley 2 3",
		},
		{
			"an empty value lifts a key, from the sweeps too",
			"sources = 'real'" + base + "[link]\nload = 0.5\n[queue.q]\nbuffer = '5 packets'\n[[sweep]]\nsource.real.limit = [10, 20]",
			[]string{"source.real.limit=", "queue.buffer="}, "source source_limit load queue_buffer_packets", "real no source_limit 0.5",
		},
		{
			"any source has an offset",
			base + "offset = [0, '7ns']", []string{"source.real.offset=1"}, "source source_offset", "real 1; model 0; model 7e-09",
		},
		{
			"--set reaches inside a range",
			"sources = 'real'" + base + "[[sweep]]\nlink.load = {from = 0.1, to = 0.9, step = 0.1}", []string{"link.load.count=2"}, "load", "0.1; 0.9",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := listed(parse(t, c.text, c.set...), strings.Fields(c.columns)...); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestEachListedEngineSearches(t *testing.T) {
	for engines, want := range map[string]string{"['mm1k', 'lindley', 'erlang_b']": "mm1k lindley", "['mm1k']": "mm1k", "[]": "lindley"} {
		var got []string
		for _, c := range parse(t, "sources = 'real'\nengines = "+engines+base+"[capacity]\ntarget.loss_packets = 0").grid.Searches {
			got = append(got, c.Engine.Name)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("engines = %s searches under %v, want %s", engines, got, want)
		}
	}
}

func TestCellIDFollowsMeaningNotSpelling(t *testing.T) {
	ids := func(text string, set ...string) []string {
		return strings.Split(listed(parse(t, text, set...), "cell_id"), "; ")
	}
	want := ids(base + "[link]\nspeed = 1e7")
	if got := ids("name = 'x'\nseed = 1" + base + "offset = 0\n[link]\nspeed = ['10 Mbit/s', 5]\n[queue.fifo]\nbuffer = 'inf'"); !slices.Contains(got, want[0]) || !slices.Contains(got, want[1]) {
		t.Errorf("got %v, which lacks some of %v", got, want)
	}
	if got := ids(base+"[link]\nspeed = 1e7", "source.real.limit=5"); got[0] == want[0] || got[1] == want[1] {
		t.Error("a key of the trace left an id as it was")
	}
	// Stored results are matched by these, so they hold from one release to the next.
	if got := strings.Join(want, " "); got != "d6449533df673f8f 6ce3d6dd4ae01c78" {
		t.Errorf("the ids have changed to %s", got)
	}
}
