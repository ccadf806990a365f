package scenario

import (
	"slices"
	"strings"
	"testing"
)

const twoHops = `
[source.voice]
kind = "trace"
path = "t.txt"
[source.web]
kind = "poisson"
rate = 10
size = 100
packets = 10
[[hop]]
name = "access"
speed = "8M"
cross = ["web"]
[[hop]]
name = "core"
`

func TestPathGrids(t *testing.T) {
	const linked = twoHops + "[link]\nspeed = 1e6\n"
	for _, c := range []struct {
		name, text    string
		set           []string
		columns, want string
	}{
		{"cross traffic makes no cells, but brings replications", "replications = 3" + linked, nil, "source queue link_bps", "voice fifo 1000000 x3"},
		{"a hop's key is an axis", linked, []string{"hop.access.speed=[1M, 2M]"}, "hop_access_speed", "1000000; 2000000"},
		{"load displaces a hop's speed", linked, []string{"hop.access.load=[0.5]"}, "hop_access_load hop_access_speed", "0.5 no hop_access_speed"},
		{
			"a key without a hop's name is that of every hop",
			linked + "[[sweep]]\nhop.delay = [1, 2]\nzip = ['hop.delay']", nil, "hop_access_delay hop_core_delay", "1 1; 2 2",
		},
		{
			"an axis of cross traffic multiplies only the cells that it crosses",
			linked, []string{"source.web.rate=[1, 2]", "hop.access.cross=[[], ['web']]"}, "hop_access_cross source_web_rate", "[]; web 1; web 2",
		},
		{
			"cross traffic has one variant wherever it joins",
			linked, []string{"source.web.rate=[1, 2]", "hop.core.cross=web"}, "source_web_rate", "1; 2",
		},
		{
			"a link and queues that no hop has make no more cells",
			twoHops + "speed = 1e6\n[link]\nload = [0.1, 0.2]\n[queue.a]\n[queue.b]", []string{"hop.queue={buffer='5 packets'}"}, "source queue load", "voice",
		},
		{
			"a queue that every hop names is the cell's",
			linked + "[queue.a]\n[queue.b]\nbuffer = ['1 packet', '2 packets']", []string{"hop.queue=b"}, "queue queue_buffer_packets", "b 1; b 2",
		},
		{
			"a queue has one variant wherever it stands",
			"queues = 'b'" + linked + "[queue.b]\nbuffer = ['1 packet', '2 packets']", []string{"hop.core.queue=b"},
			"queue_buffer_packets hop_core_queue_buffer", "1 1 packets; 2 2 packets",
		},
		{
			"queues are swept by name at one hop",
			"queues = 'a'\nreplications = 2" + linked + "[queue.a]\n[queue.b]\noverflow = 'red'", []string{"hop.core.queue=[a, b]", "hop.access.cross="},
			"source hop_core_queue hop_core_queue_overflow", "voice a no hop_core_queue_overflow; voice b no hop_core_queue_overflow x2; web a no hop_core_queue_overflow x2; web b no hop_core_queue_overflow x2",
		},
		{
			"a key inside a named queue changes a copy",
			"queues = 'a'" + twoHops + "queue = 'b'\n[link]\nspeed = 1e6\n[queue.a]\n[queue.b]\ndiscipline = 'drr'\n[[sweep]]\n[[sweep]]\nhop.core.queue.buffer = '5 packets'", nil,
			"hop_core_queue_buffer hop_core_queue_discipline", "inf no hop_core_queue_discipline; 5 packets no hop_core_queue_discipline",
		},
		{
			"a sweep brings a path of its own, or none",
			"sources = 'voice'" + linked + "[[sweep]]\n[[sweep]]\nhop = [{}, {delay = 1}, {}]\n[[sweep]]\nhop = []", nil, "source hop_names", "voice access, core; voice 1, 2, 3; voice",
		},
		{
			"exclusions name the keys of hops and of cross traffic",
			linked + "[[sweep]]\nhop.core.delay = [1, 2]\nsource.web.rate = [3, 4]\nexclude = [{hop.core.delay = 1, source.web.rate = 4}]", nil,
			"hop_core_delay source_web_rate", "1 3; 2 3; 2 4",
		},
		{
			"a name may be a number, or hold dots",
			linked + "[[hop]]\nname = 7\n[[hop]]\nname = '10.0.0.1'", []string{"hop.7.delay=[1]", `hop."10.0.0.1".delay=[2]`}, "hop_7_delay hop_10_0_0_1_delay", "1 2",
		},
		{"a schedule is an axis", linked, []string{"link.schedule=[a, b]"}, "link_schedule link_bps", "a 1000000; b 1000000"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := listed(parse(t, c.text, c.set...), strings.Fields(c.columns)...); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestEveryKeyOfAPathCountsInTheCellID(t *testing.T) {
	var ids []string
	for _, set := range []string{
		"name=x", "hop.core.speed=8M", "hop.core.delay=1", "hop.core.queue={}", "hop.core.cross=web", "hop.access.until=core",
		"hop.access.schedule=a", "link.schedule=a", "source.web.rate=11", "source.web.offset=1",
	} {
		id := listed(parse(t, twoHops, set), "cell_id")
		if slices.Contains(ids, id) {
			t.Errorf("%s gives the id of another cell", set)
		}
		ids = append(ids, id)
	}
}

func TestPathFaults(t *testing.T) {
	for text, want := range map[string]string{
		twoHops + "cross = 'web'\nuntil = 'access'":                           `s.toml:17: hop.core.until: "access" comes before this hop`,
		twoHops + "cross = 'web'\nuntil = 'cor'":                              `hop.core.until: there is no hop "cor"; did you mean "core"?`,
		twoHops + "until = 'core'":                                            "hop.core.until: says where cross traffic leaves, but none joins here",
		twoHops + "cross = 'voice'":                                           "hop: every source is cross traffic",
		twoHops + "cross = 'wbe'":                                             `hop.core.cross: there is no source "wbe"`,
		twoHops + "queue = 'fiof'":                                            `hop.core.queue: there is no queue "fiof"; did you mean "fifo"?`,
		twoHops + "speed = 1\nload = 1":                                       "hop.core.load: is given as well as speed",
		twoHops + "[[hop]]\nname = 'core'":                                    `s.toml:17: hop.name: an earlier hop is named "core" too`,
		twoHops + "[[hop]]\nname = 'delay'":                                   `hop.name: "delay" is also a key`,
		twoHops + "[[hop]]\nname = ['a', 'b']":                                "hop.name: got a list",
		twoHops + strings.Repeat("[[hop]]\n", 300):                            "hop: a path has at most 255 hops",
		twoHops + "[[sweep]]\nhop.acess.speed = 1":                            `hop.acess: there is no such hop; did you mean "access"?`,
		twoHops + "speed = 1\n[capacity]\ntarget.loss_packets = 0":            "capacity: every hop has a link of its own",
		twoHops + "delay = {from = 0, to = 1, count = 2e6}":                   "the grid has 2000000 cells",
		"sources = ['voice', 'web']" + twoHops:                                `sources: "web" is also cross traffic`,
		"hop = 3" + base:                                                      "hop: got 3; write a table of keys",
		base + "[capacity]\ntarget.delay_p99_s = 1":                           "capacity.target.delay_p99_s: is measured only on a path",
		twoHops + "[[expect]]\ncolumn = 'load'\nmax = 1\nwhere.hop.cor.x = 1": "is neither a column here nor a key of a source, queue or hop",
	} {
		if _, err := Parse("s.toml", []byte(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}
